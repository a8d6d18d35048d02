"""What users do to a request once it is entered, singly or many at a time."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django import forms
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import lifecycle
from apps.accounts.models import Request
from apps.accounts.request_forms import RETURNS, outcome_of
from apps.core.access import MEMBER_APPROVERS, MEMBERS, OPERATIONS, STAFF, Role
from apps.core.actions import Action, Fact, Outcome
from apps.core.errors import Refusal
from apps.core.fields import RowsField
from apps.core.files import values
from apps.core.files.reader import Field
from apps.core.tables.columns import Cell, Column

DECIDERS = STAFF - {Role.AUDITOR}


class Verb(Action):
    back = "requests"
    returns = RETURNS

    def find(self, pk: int) -> Request:
        return get_object_or_404(Request, pk=pk)

    def background(self) -> Sequence[Fact]:
        return [Fact(str(self.target), self.target.summary, Cell.PROSE)]

    def perform(self) -> Outcome:
        verb = getattr(lifecycle, self.route.rsplit("/", 1)[1])
        return outcome_of(verb(self.user, self.target.pk, **self.cleaned_data))


class Authorise(Verb):
    route = "requests/<int:pk>/authorise"
    heading = button = _("Authorise")
    intro = _("The second user of the member sends the request on to the clearing house.")
    roles = MEMBER_APPROVERS | OPERATIONS


class Approve(Verb):
    route = "requests/<int:pk>/approve"
    heading = button = _("Approve")
    intro = _("The request is checked again, then carried out.")
    roles = DECIDERS


class Reject(Verb):
    route = "requests/<int:pk>/reject"
    heading = button = _("Reject")
    roles = DECIDERS | MEMBER_APPROVERS

    reason = forms.CharField(label=_("Reason"), max_length=500)


class Cancel(Verb):
    route = "requests/<int:pk>/cancel"
    heading = button = _("Cancel the request")
    roles = DECIDERS | (MEMBERS - {Role.VIEWER})


class VerbForMany(Action):
    """Each is decided alone, so one that is refused does not hold up the rest."""

    verb: ClassVar[str]
    roles = DECIDERS
    back = "queue"
    previews = True
    returns = (Column("decided", _("Requests decided"), Cell.INTEGER), Column("refused", _("Those refused, and why")))
    rows = RowsField([Field("id", values.Number(above=0, places=0))], "101\n102", label=_("Request numbers"))

    def chosen(self) -> list[Request]:
        field: Any = self.fields["rows"]
        sheet = field.read(self.cleaned_data["rows"])
        found = Request.objects.in_bulk([row.id for row in sheet.rows])
        for row in sheet.rows:
            if row.id not in found:
                sheet.reject(row, "id", f"there is no request {row.id}")
        sheet.require_clean()
        if not found:
            raise Refusal(_("Tick or type at least one request."), field="rows", code="required")
        return sorted(found.values(), key=lambda request: (request.deadline, request.pk))

    def preview(self) -> Sequence[Fact]:
        obstacles = ((request, lifecycle.obstacle(self.user, request, self.verb)) for request in self.chosen())
        return [
            Fact(f"{request} {request.member or ''}", str(refusal or request.summary), Cell.PROSE, bool(refusal))
            for request, refusal in obstacles
        ]

    def perform(self) -> Outcome:
        chosen, refused = self.chosen(), []
        more = {name: value for name, value in self.cleaned_data.items() if name != "rows"}
        for request in chosen:
            try:
                getattr(lifecycle, self.verb)(self.user, request.pk, **more)
            except Refusal as refusal:
                refused.append(f"{request}: {refusal}")
        data = {"decided": len(chosen) - len(refused), "refused": "\n".join(refused)}
        return Outcome(_("Requests decided: {decided}.").format(**data), reverse("queue"), data, warnings=refused)


class ApproveMany(VerbForMany):
    route = "queue/approve"
    verb = "approve"
    heading = button = _("Approve these")


class RejectMany(VerbForMany):
    route = "queue/reject"
    verb = "reject"
    heading = button = _("Reject these")
    reason = forms.CharField(label=_("Reason"), max_length=500)
