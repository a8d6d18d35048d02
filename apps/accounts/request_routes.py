"""The pages and API routes of requests: one page for any request, and a list for each kind."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import URLPattern, path
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from rest_framework.response import Response

from apps.accounts import lifecycle, listings
from apps.accounts.kinds import KINDS, Kind
from apps.accounts.models import Request
from apps.accounts.request_forms import bulk_form_of, form_of
from apps.accounts.request_verbs import Approve, ApproveMany, Authorise, Cancel, Reject, RejectMany
from apps.core import routes, schema
from apps.core.access import EVERYONE, MEMBERS, STAFF, allow
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.tables.columns import Cell, Column, Row, member_column
from apps.core.tables.listing import Listing
from apps.core.tables.pages import Table

HISTORY = [column for column in listings.Audit.columns if column.key in ("at", "user", "action", "detail")]


class KindListing(Listing):
    request_kind: ClassVar[Kind[Any]]
    empty = _("Requests of this kind will appear here.")
    ordering = ("-id",)

    def source(self) -> QuerySet[Any]:
        return self.request_kind.model.objects.filter(kind=self.request_kind.name)


def listing_of(kind: Kind[Any]) -> type[Listing]:
    whose = [member_column()] if kind.enter_roles & MEMBERS else []
    columns = (listings.REQUEST_ID, *whose, *kind.columns, listings.REQUEST_STATUS, *listings.REQUEST_TRAIL)
    members = {
        "request_kind": kind,
        "route": kind.route,
        "heading": format_lazy(_("{}: requests"), kind.label),
        "roles": EVERYONE if whose else STAFF,
        "columns": columns,
        "buttons": (f"{kind.route}/new", *([f"{kind.route}/bulk"] if kind.in_bulk else []), *kind.more_buttons),
    }
    return type("KindListing", (KindListing,), members)


def _describe(user: Any, pk: int) -> dict[str, Any]:
    request = lifecycle.in_full(get_object_or_404(Request, pk=pk))
    kind = KINDS[request.kind]
    facts: list[Fact] = []
    if request.status in Request.OPEN:
        try:
            if request.status in Request.WAITING:
                kind.check(request)
        except Refusal as refusal:
            facts.append(Fact(_("As things stand"), str(refusal), Cell.PROSE, warning=True))
        with suppress(Refusal):  # the warning above has said why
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
        *(pattern for kind in KINDS.values() if kind.in_bulk for pattern in routes.action(bulk_form_of(kind))),
        *routes.action(ApproveMany),
        *routes.action(RejectMany),
    ]
