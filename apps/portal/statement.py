"""The daily statement: house and client apart (TCH 404.01(2))."""

from typing import Any

from django import forms
from django.db.models import F, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Member, Segregation
from apps.clearing.listings import Settlement
from apps.clearing.models import Seal
from apps.collateral.models import DailyCover
from apps.core import days
from apps.core.access import allow, as_member
from apps.core.actions import Fact
from apps.core.details import Detail
from apps.core.errors import Refusal
from apps.core.fields import DayField
from apps.core.money import BAHT
from apps.core.tables.columns import Cell, Column, Row
from apps.core.tables.pages import excerpt
from apps.core.tables.sections import Content, Section
from apps.ledger.models import Entry, Movement, Purpose
from apps.margin.listings import Margin
from apps.positions.listings import Positions

MOST_ROWS = 500  # of each table; the totals are of all rows, and the rest are in the reports


SIDE = Column("segregation", _("Margin account"), choices=Segregation.choices)
BROUGHT, CARRIED = (
    Column("brought_forward", _("Brought forward"), Cell.MONEY),
    Column("cash", _("Carried forward"), Cell.MONEY),
)
COVER = (
    Column("requirement", _("Requirement"), Cell.MONEY),
    Column("collateral", _("Collateral"), Cell.MONEY),
    Column("call", _("To pay"), Cell.MONEY),
    Column("due", _("Due"), Cell.MOMENT),
)


class Statement(Detail):
    route = "statement"
    heading = _("Daily statement")
    intro = _("A cleared day's cash and cover. Its flows, positions and margin are the reports of that date.")
    member = forms.CharField(label=_("Member"), required=False, max_length=40)
    date = DayField(label=_("Date"), required=False)
    sections = (
        Section(
            "statement",
            _("Statement"),
            (Column("member", _("Member")), Column("date", _("Date"), Cell.DATE), Column("seal", _("Seal"))),
        ),
        Section("accounts", _("Margin accounts"), (SIDE, BROUGHT, CARRIED, *COVER), "–"),
        Section(
            "movements",
            _("Movements of baht"),
            (SIDE, Column("kind", _("Movement"), choices=Movement.choices), Column("amount", _("Amount"), Cell.MONEY)),
            "–",
        ),
    )

    def content(self) -> Content:
        members, code = Member.objects.order_by("code"), self.cleaned_data["member"].upper()
        day = days.require_cleared(self.cleaned_data["date"])
        self.target = get_object_or_404(members, code=code) if code else members.first()
        if self.target is None:
            raise Refusal(_("There are no members yet."), field="member", code="not_found")
        with as_member(self.target.pk):
            entries = Entry.objects.filter(
                transaction__date=day, ledger_account__purpose=Purpose.COLLATERAL, ledger_account__asset=BAHT
            )
            sums = entries.values("kind", segregation=F("ledger_account__segregation")).annotate(amount=Sum("quantity"))
            moved = sorted(sums, key=lambda row: (row["segregation"], Movement.values.index(row["kind"])))
            covers = DailyCover.objects.filter(date=day).annotate(segregation=F("margin_account__segregation"))
            accounts: list[Any] = list(covers.order_by("-segregation").values())
        for each in accounts:
            each["moved"] = [row for row in moved if row["segregation"] == each["segregation"]]
            each["brought_forward"] = each["cash"] - sum(row["amount"] for row in each["moved"])
        about = {"member": self.target.code, "date": day, "seal": Seal.objects.get(date=day).digest}
        return {"statement": about, "accounts": accounts, "movements": moved}


def _sheet(user: Any, account: Row, about: Row) -> dict[str, Any]:
    def fact(column: Column) -> Fact:
        return Fact(
            column.label, account[column.key], column.cell, warning=column.key == "call" and account["call"] > 0
        )

    query = {"date": about["date"], "member": about["member"], "segregation": account["segregation"]}
    moved = (Fact(Movement(row["kind"]).label, row["amount"], Cell.MONEY) for row in account["moved"])
    return {
        "heading": _("{side} account").format(side=Segregation(account["segregation"]).label),
        "cash": [fact(BROUGHT), *moved, fact(CARRIED)],
        "cover": list(map(fact, COVER)),
        "tables": [
            (listing.heading, excerpt(listing(user, query), MOST_ROWS, ("member", "segregation")))
            for listing in (Settlement, Positions, Margin)
        ],
    }


@allow(Statement.roles, Statement.heading)
def page(request: HttpRequest) -> HttpResponse:
    statement = Statement(request.user, request.GET.dict())
    context: dict[str, Any] = {"heading": statement.heading, "members": Member.objects.order_by("code")}
    try:
        content = statement.load()
    except Refusal as refusal:
        return render(request, "portal/statement.html", {**context, "refusal": refusal})
    about = content["statement"]
    with as_member(statement.target.pk):
        context["parts"] = [_sheet(request.user, account, about) for account in content["accounts"]]
    context |= {"member": statement.target, "day": about["date"], "seal": about["seal"]}
    return render(request, "portal/statement.html", context)
