"""The daily statement: house and client apart (TCH 404.01(2))."""

from datetime import date
from typing import Any

from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Member
from apps.clearing.listings import Settlement
from apps.clearing.models import Seal
from apps.collateral.models import DailyCover
from apps.core.access import EVERYONE, allow, as_member
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.money import BAHT
from apps.core.tables.columns import Cell
from apps.core.tables.pages import excerpt
from apps.ledger.models import Entry, Movement, Purpose
from apps.margin.listings import Margin
from apps.positions.listings import Positions

MOST_ROWS = 500  # of each table; the totals are of all rows, and the rest are in the reports


def _part(user: Any, cover: DailyCover, day: date) -> dict[str, Any]:
    account = cover.margin_account
    book = {"segregation": account.segregation, "purpose": Purpose.COLLATERAL, "asset": BAHT}
    entries = Entry.objects.filter(transaction__date=day, **{f"ledger_account__{key}": book[key] for key in book})
    moved = dict(entries.values_list("kind").annotate(Sum("quantity")))
    query = {"date": day, "member": account.member.code, "segregation": account.segregation}
    return {
        "heading": _("{side} account").format(side=account.get_segregation_display()),
        "cash": [
            Fact(_("Brought forward"), cover.cash - sum(moved.values()), Cell.MONEY),
            *(Fact(kind.label, moved[kind], Cell.MONEY) for kind in Movement if kind in moved),
            Fact(_("Carried forward"), cover.cash, Cell.MONEY),
        ],
        "cover": [
            Fact(_("Requirement"), cover.requirement, Cell.MONEY),
            Fact(_("Collateral"), cover.collateral, Cell.MONEY),
            Fact(_("To pay"), cover.call, Cell.MONEY, warning=cover.call > 0),
            Fact(_("Due"), cover.due, Cell.MOMENT),
        ],
        "tables": [
            (listing.heading, excerpt(listing(user, query), MOST_ROWS, ("member", "segregation")))
            for listing in (Settlement, Positions, Margin)
        ],
    }


@allow(EVERYONE, _("Daily statement"))
def statement(request: HttpRequest) -> HttpResponse:
    members, asked = Member.objects.order_by("code"), Settlement(request.user, request.GET)
    code = asked.query.get("member")
    member = get_object_or_404(members, code=code.upper()) if code else members.first()
    context: dict[str, Any] = {"heading": _("Daily statement"), "members": members, "member": member}
    try:
        context["day"] = asked.day
    except Refusal as refusal:
        return render(request, "portal/statement.html", {**context, "refusal": refusal})
    context["seal"] = Seal.objects.get(date=asked.day).digest
    if member:
        with as_member(member.pk):
            covers = DailyCover.objects.filter(date=asked.day).order_by("-margin_account__segregation")
            context["parts"] = [_part(request.user, cover, asked.day) for cover in covers]
    return render(request, "portal/statement.html", context)
