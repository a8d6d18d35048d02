from datetime import date
from typing import Any

from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from apps.accounts import listings as accounts
from apps.accounts.models import Member
from apps.clearing import inputs
from apps.collateral import listings as collateral
from apps.collateral import selectors
from apps.collateral.models import Call
from apps.core import days
from apps.core.access import EVERYONE, STAFF, allow, as_member
from apps.core.memory import Query, prepared, remember
from apps.core.money import ZERO
from apps.core.tables.columns import Row, address
from apps.core.tables.listing import Listing
from apps.core.tables.pages import Table, excerpt
from apps.ledger.models import Entry, Movement, Purpose
from apps.portal import attention

MEMBER_PAGES = (("statement", _("Daily statement")), ("positions", _("Positions")), ("trades", _("Trades")))


def _section(listing: Listing, limit: int, *without: str, **query: Any) -> tuple[Any, str, Table]:
    table = excerpt(listing, limit, without)
    if table.more:  # a total under only some of its rows would mislead
        table.more, table.totals = "", None
    return listing.heading, address(listing.route, **query), table


@prepared
def _settled(day: date) -> Query:
    entries = Entry.objects.filter(
        transaction__date=day, kind__in=(Movement.SETTLEMENT, Movement.FEE), ledger_account__purpose=Purpose.COLLATERAL
    )
    return entries.values_list("ledger_account__segregation").annotate(Sum("quantity"))


def _covers(user: Any) -> list[Row]:
    """For the member in scope."""
    calls = list(selectors.unmet_calls().select_related("margin_account").order_by("due"))
    cleared = days.current().previous
    settled = remember(("settled", cleared), lambda: dict(_settled(cleared)))
    covers = collateral.Covers(user).source()
    for cover in covers:
        parts = [call for call in calls if call.margin_account.segregation == cover["segregation"]]
        cover.update(
            parts=parts,
            overdue=any(call.status == Call.Status.OVERDUE for call in parts),
            unmet=max(cover["call"] - cover["deposits"], ZERO),
            settled=settled.get(cover["segregation"], ZERO),
            used=100 if cover["call"] else int(100 * cover["requirement"] / (cover["collateral"] or 1)),
        )
    return covers


@allow(EVERYONE, _("Dashboard"))
def home(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    context = {"tasks": attention.NeedsAction(user).source()}
    if not user.member_id:
        return render(request, "portal/staff.html", {**context, **_for_staff(user)})
    sections = [_section(accounts.Requests(user), 5), _section(accounts.Notices(user), 5, "at")]
    links = [(label, address(route)) for route, label in MEMBER_PAGES[:1]]
    own = {"heading": user.member.name, "covers": _covers(user), "sections": sections, "links": links}
    return render(request, "portal/member.html", {**context, **own})


def _for_staff(user: Any) -> dict[str, Any]:
    day, covers = days.current(), collateral.Covers(user, {"sort": "-call"})
    totals = covers.totals()
    queue = [_section(accounts.Queue(user), 8)] if user.role in accounts.Queue.roles else []
    return {
        "heading": _("Clearing house"),
        "totals": totals,
        "called": totals["call"],
        "overdue": Call.objects.filter(status=Call.Status.OVERDUE).count(),
        "missing": inputs.missing(day),
        "sections": [*queue, _section(covers, 8, "reserved", "free")],
    }


@allow(STAFF)
def member_overview(request: HttpRequest, pk: int) -> HttpResponse:
    member, user = get_object_or_404(Member, pk=pk), request.user
    with as_member(member.pk):
        covers = _covers(user)
        shown = (collateral.Calls, accounts.Requests, accounts.Accounts, accounts.Audit)
        sections = [_section(listing(user), 5, "member", member=member.code) for listing in shown]
    links = [(label, address(route, member=member.code)) for route, label in MEMBER_PAGES]
    context = {"heading": f"{member.code}, {member.name}", "covers": covers, "sections": sections, "links": links}
    return render(request, "portal/member.html", {**context, "tasks": None})
