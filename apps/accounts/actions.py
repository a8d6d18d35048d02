from collections.abc import Sequence
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import notices, services, users
from apps.accounts.fields import MemberField
from apps.accounts.models import ApiKey, User
from apps.core.access import ADMINS, EVERYONE, MEMBERS, OPERATIONS, STAFF, Role
from apps.core.actions import Action, Fact, Outcome
from apps.core.errors import Refusal
from apps.core.fields import CodeField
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
    password = forms.CharField(
        label=_("First password"),
        widget=NEW_PASSWORD,
        required=False,
        help_text=_("Leave blank to invite the user by email."),
    )

    def perform(self) -> Outcome:
        if not self.cleaned_data["password"] and not self.cleaned_data["email"]:
            raise Refusal(
                _("Give an address to send the invitation to, or a first password."), field="email", code="required"
            )
        user = users.add_user(self.user, **self.cleaned_data)
        text = _("{user} can now sign in.") if user.has_usable_password() else _("{user} is invited.")
        return Outcome(text.format(user=user), reverse("users"), {"id": user.pk})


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

    reset_two_factor = forms.BooleanField(label=_("Set two-factor sign-in up again"), required=False)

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
    valid_days = forms.IntegerField(label=_("Valid for, in days"), min_value=1, max_value=3650, initial=users.KEY_DAYS)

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
