"""The pages and API routes of requests: one set of verbs, and a list and a form for each kind."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _
from rest_framework.response import Response

from apps.accounts import lifecycle, listings
from apps.accounts.kinds import KINDS, Kind
from apps.accounts.models import Request
from apps.core import routes, schema
from apps.core.access import EVERYONE, MEMBER_APPROVERS, MEMBERS, STAFF, Role, allow
from apps.core.actions import Action, Fact, Outcome
from apps.core.errors import Refusal
from apps.core.tables.columns import Cell, Column, Row, member_column
from apps.core.tables.listing import Listing
from apps.core.tables.pages import Table

RETURNS = (listings.REQUEST_ID, listings.REQUEST_STATUS, Column("summary", _("Request")))
HISTORY = [column for column in listings.Audit.columns if column.key in ("at", "user", "action", "detail")]
DECIDERS = STAFF - {Role.AUDITOR}


def _outcome(request: Request) -> Outcome:
    message = f"{request}: {request.get_status_display().lower()}."
    data = {"id": request.pk, "status": request.status, "summary": request.summary}
    return Outcome(message, request.get_absolute_url(), data)


class KindListing(Listing):
    request_kind: ClassVar[Kind[Any]]
    empty = _("Requests of this kind will appear here.")
    ordering = ("-id",)

    def source(self) -> QuerySet[Any]:
        return self.request_kind.model.objects.filter(kind=self.request_kind.name)


class Enter(Action):
    request_kind: ClassVar[Kind[Any]]
    button = _("Submit the request")
    back = "requests"
    returns = RETURNS
    creates = previews = True

    def background(self) -> Sequence[Fact]:
        return self.request_kind.background(self.user)

    def preview(self) -> Sequence[Fact]:
        request = self.request_kind.build(self.user, dict(self.cleaned_data))
        self.request_kind.check(request)
        return self.request_kind.facts(request)

    def perform(self) -> Outcome:
        return _outcome(lifecycle.enter(self.user, self.request_kind.name, **self.cleaned_data))


def listing_of(kind: Kind[Any]) -> type[Listing]:
    columns = (listings.REQUEST_ID, member_column(), *kind.columns, listings.REQUEST_STATUS, *listings.REQUEST_TRAIL)
    members = {
        "request_kind": kind,
        "route": f"{kind.name}-requests",
        "heading": kind.label,
        "roles": EVERYONE if kind.enter_roles & MEMBERS else STAFF,
        "columns": columns,
        "buttons": (f"{kind.name}-requests/new",),
    }
    return type("KindListing", (KindListing,), members)


def form_of(kind: Kind[Any]) -> type[Action]:
    members = {
        "request_kind": kind,
        "route": f"{kind.name}-requests/new",
        "heading": kind.heading,
        "intro": kind.intro,
        "roles": kind.enter_roles,
    }
    return type("Enter", (Enter, kind.form), members)


class Verb(Action):
    back = "requests"
    returns = RETURNS

    def find(self, pk: int) -> Request:
        return get_object_or_404(Request, pk=pk)

    def background(self) -> Sequence[Fact]:
        return [Fact(str(self.target), self.target.summary, Cell.PROSE)]

    def perform(self) -> Outcome:
        verb = getattr(lifecycle, self.route.rsplit("/", 1)[1])
        return _outcome(verb(self.user, self.target.pk, **self.cleaned_data))


class Authorise(Verb):
    route = "requests/<int:pk>/authorise"
    heading = button = _("Authorise")
    intro = _("The second user of the member sends the request on to the clearing house.")
    roles = MEMBER_APPROVERS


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


def _describe(user: Any, pk: int) -> dict[str, Any]:
    request = lifecycle.in_full(get_object_or_404(Request, pk=pk))
    kind = KINDS[request.kind]
    facts: list[Fact] = []
    if request.status in Request.OPEN:
        try:
            kind.check(request)
        except Refusal as refusal:
            facts.append(Fact(_("As things stand"), str(refusal), Cell.PROSE, warning=True))
        facts.extend(kind.facts(request))
    details = listing_of(kind)(user)
    audit = listings.Audit(user)
    return {
        "subject": request,
        "kind": kind,
        "details": details.row(details.records().get(pk=pk)),
        "facts": facts,
        "history": [audit.row(record) for record in audit.records().filter(request=pk).order_by("pk")],
        "obstacles": {verb: lifecycle.obstacle(user, request, verb) for verb in lifecycle.VERBS},
    }


@allow(EVERYONE)
def request_page(request: HttpRequest, pk: int) -> HttpResponse:
    found = _describe(request.user, pk)
    own = [refusal for refusal in found["obstacles"].values() if refusal and refusal.code == "own_request"]
    context = {
        **found,
        "heading": f"{found['subject']}: {found['subject'].summary}",
        "details": [(column.heading, column.html(found["details"])) for column in found["kind"].columns],
        "verbs": [verb for verb, refusal in found["obstacles"].items() if refusal is None],
        "trail": Table(HISTORY, found["history"]),
        "own": own[0] if own else None,
    }
    return render(request, "accounts/request.html", context)


DETAIL = schema.record(
    {
        **schema.properties(listings.Requests.columns),
        "details": {"type": "object", "description": "The fields of its kind, as in that kind's list."},
        "facts": schema.FACTS,
        "history": schema.array(schema.record(schema.properties(HISTORY))),
        "verbs": {**schema.array(schema.STRING), "description": "What this key can do to it now."},
    }
)


@schema.operation("get", "request", "One request, with its history", "", EVERYONE, responses={200: DETAIL})
def request_data(self: Any, request: Any, pk: int) -> Response:
    def data(columns: Sequence[Column], row: Row) -> Row:
        return {column.key: column.data(row[column.key]) for column in columns}

    found = _describe(request.user, pk)
    listing = listings.Requests(request.user)
    return Response(
        {
            **listing.data(listing.row(listing.records().get(pk=pk))),
            "details": data(found["kind"].columns, found["details"]),
            "facts": schema.facts(found["facts"]),
            "history": [data(HISTORY, row) for row in found["history"]],
            "verbs": [verb for verb, refusal in found["obstacles"].items() if refusal is None],
        }
    )


def patterns() -> list[URLPattern]:
    return [
        *routes.listing(listings.Requests),
        *routes.listing(listings.Queue),
        path("requests/<int:pk>/", request_page, name="request"),
        routes.endpoint("requests/<int:pk>", {"get": (EVERYONE, request_data)}, name="request"),
        *(pattern for verb in (Authorise, Approve, Reject, Cancel) for pattern in routes.action(verb)),
        *(pattern for kind in KINDS.values() for pattern in routes.listing(listing_of(kind), form_of(kind))),
    ]
