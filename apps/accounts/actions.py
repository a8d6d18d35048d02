from collections.abc import Sequence
from typing import Any

from django import forms
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import imports, notices, services, users
from apps.accounts.fields import MemberField
from apps.accounts.models import ApiKey, User
from apps.core.access import ADMINS, EVERYONE, MEMBERS, OPERATIONS, STAFF, Role
from apps.core.actions import Action, Fact, Outcome
from apps.core.fields import CodeField
from apps.core.files.kinds import FILE_KINDS, Loaded
from apps.core.files.reader import options_from
from apps.core.rows import FileOptions, spell
from apps.core.tables.columns import Cell, Column

ID = Column("id", _("No."), Cell.INTEGER)
NEW_PASSWORD = forms.PasswordInput({"autocomplete": "new-password"})


def _offer_roles(action: Action, roles: frozenset[str]) -> None:
    field: Any = action.fields["role"]
    field.choices = [choice for choice in Role.choices if choice[0] in roles]


class ForOwnMember(Action):
    """A member's admin acts for that member. The staff admin names one, or leaves it blank for staff."""

    roles = ADMINS
    creates = True

    def prepare(self) -> None:
        if self.user.member_id:
            del self.fields["member"]
            _offer_roles(self, MEMBERS)

    def clean(self) -> dict[str, Any]:
        return {"member": self.user.member, **self.cleaned_data}


class NewUser(ForOwnMember):
    route = "users/new"
    heading = _("Add a user")
    back = "users"
    returns = (ID,)

    username = forms.RegexField(r"^[\w.@+-]+\Z", label=_("Sign-in name"), max_length=150, strip=True)
    name = forms.CharField(label=_("Full name"), max_length=200)
    email = forms.EmailField(label=_("Email"), max_length=254, required=False)
    member = MemberField(required=False, help_text=_("Leave blank for clearing staff."))
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices)
    password = forms.CharField(label=_("First password"), widget=NEW_PASSWORD, help_text=_("At least 10 characters."))

    def perform(self) -> Outcome:
        user = users.add_user(self.user, **self.cleaned_data)
        return Outcome(_("{user} can now sign in.").format(user=user), reverse("users"), {"id": user.pk})


class EditUser(Action):
    route = "users/<int:pk>/edit"
    heading = _("Change a user")
    roles = ADMINS
    back = "users"

    name = forms.CharField(label=_("Full name"), max_length=200)
    email = forms.EmailField(label=_("Email"), max_length=254, required=False)
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices)
    is_active = forms.BooleanField(label=_("Can sign in"), required=False)
    password = forms.CharField(
        label=_("New password"),
        widget=NEW_PASSWORD,
        required=False,
        help_text=_("Leave blank to keep the current one."),
    )

    def find(self, pk: int) -> User:
        return get_object_or_404(users.managed_by(self.user), pk=pk, is_service=False)

    def prepare(self) -> None:
        self.initial = {name: getattr(self.target, name) for name in ("name", "email", "role", "is_active")}
        _offer_roles(self, MEMBERS if self.target.member_id else STAFF)

    def background(self) -> Sequence[Fact]:
        return [Fact(_("Sign-in name"), self.target.username), Fact(_("Member"), self.target.member or _("Staff"))]

    def perform(self) -> Outcome:
        users.change_user(self.user, self.target, **self.cleaned_data)
        return Outcome(_("{user} is saved.").format(user=self.target), reverse("users"))


class NewKey(ForOwnMember):
    route = "keys/new"
    heading = _("Issue a key")
    button = _("Issue the key")
    back = "keys"
    returns = (ID, Column("key", _("The key, shown only this once")))

    label = forms.CharField(label=_("Used for"), max_length=200)
    member = MemberField(required=False, help_text=_("Leave blank for a staff key."))
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices)

    def perform(self) -> Outcome:
        key, secret = users.issue_key(self.user, **self.cleaned_data)
        message = _("Copy the key now. It is not stored and cannot be shown again.")
        return Outcome(message, reverse("keys"), {"id": key.pk, "key": secret}, secret=secret)


class RevokeKey(Action):
    route = "keys/<int:pk>/revoke"
    heading = _("Revoke a key")
    intro = _("Programs that use this key stop working at once. This cannot be undone.")
    button = _("Revoke the key")
    roles = ADMINS
    back = "keys"

    def find(self, pk: int) -> ApiKey:
        return get_object_or_404(ApiKey, pk=pk)

    def background(self) -> Sequence[Fact]:
        return [Fact(_("Used for"), self.target.label), Fact(_("Starts with"), self.target.prefix)]

    def perform(self) -> Outcome:
        users.revoke_key(self.user, self.target)
        return Outcome(_("The key is revoked."), reverse("keys"))


class SecondUser(Action):
    route = "second-user"
    heading = _("Second-user approval")
    intro = _("When this is on, each request waits for an approver or admin other than the user who entered it.")
    roles = frozenset({Role.ADMIN})
    back = "users"

    required = forms.BooleanField(label=_("Require a second user"), required=False)

    def prepare(self) -> None:
        self.initial = {"required": self.user.member.second_user}

    def perform(self) -> Outcome:
        services.require_second_user(self.user, self.user.member, self.cleaned_data["required"])
        return Outcome(_("The setting is saved."), reverse("users"))


class NewMember(Action):
    route = "members/new"
    heading = _("Admit a member")
    intro = _("It gets its house and client margin accounts. The staff admin then adds its first admin user.")
    roles = OPERATIONS | {Role.STAFF_ADMIN}
    back = "members"
    creates = True
    returns = (ID,)

    code = CodeField(label=_("Member code"))
    name = forms.CharField(label=_("Name"), max_length=200)

    def perform(self) -> Outcome:
        member = services.admit_member(self.user, **self.cleaned_data)
        return Outcome(_("{member} is admitted.").format(member=member), reverse("members"), {"id": member.pk})


class ReadNotices(Action):
    route = "notices/read"
    heading = _("Mark all as read")
    button = _("Mark all as read")
    roles = EVERYONE
    back = "notices"

    def perform(self) -> Outcome:
        notices.mark_read(self.user)
        return Outcome(_("All notices are marked as read."), reverse("notices"))


class Upload(Action, FileOptions):
    route = "uploads"
    heading = _("Load a file")
    intro = _("CSV or XLSX. A file is loaded whole or not at all, and loading it again changes nothing.")
    button = _("Load the file")
    roles = frozenset().union(*(kind.roles for kind in FILE_KINDS.values()))
    previews = True
    field_order = ["kind", "file", "symbol"]
    returns = (Column("added", _("New rows"), Cell.INTEGER), Column("warnings", _("Warnings")))

    kind = forms.ChoiceField(label=_("Kind"), choices=[(k.name, k.label) for k in FILE_KINDS.values() if k.roles])
    file = forms.FileField(label=_("File"))
    symbol = CodeField(label=_("Symbol"), required=False, help_text=_("For a price file with no symbol column."))

    def prepare(self) -> None:
        field: Any = self.fields["kind"]
        field.choices = [(kind.name, kind.label) for kind in FILE_KINDS.values() if self.user.role in kind.roles]

    def background(self) -> Sequence[Fact]:
        return [
            Fact(kind.label, spell(kind.fields) or "XML", Cell.PROSE)
            for kind in FILE_KINDS.values()
            if self.user.role in kind.roles
        ]

    def load(self) -> tuple[str, Loaded]:
        data = self.cleaned_data
        return imports.load(self.user, data["kind"], data["file"].name, data["file"].read(), options_from(data))

    @transaction.atomic
    def preview(self) -> Sequence[Fact]:
        summary, loaded = self.load()
        transaction.set_rollback(True)
        warnings = [Fact(_("Warning"), text, Cell.PROSE, warning=True) for text in loaded.warnings]
        return [Fact(_("No errors"), summary, Cell.PROSE), *warnings]

    def perform(self) -> Outcome:
        summary, loaded = self.load()
        data = {"added": loaded.added, "warnings": "\n".join(loaded.warnings)}
        return Outcome(f"{summary}.", reverse("uploads"), data, warnings=loaded.warnings)
