from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import segregation_column
from apps.collateral import selectors
from apps.collateral.models import Call, DailyCover
from apps.core.charts import Chart, Trace
from apps.core.money import BAHT, ZERO
from apps.core.tables.columns import Cell, Column, Row, address, display, link, member_column
from apps.core.tables.listing import Listing, report
from apps.ledger.models import Purpose
from apps.margin.models import RequirementLine, Source

OWNER = (member_column("margin_account__member__code"), segregation_column("margin_account__segregation"))
ACCOUNT = {"member": "member", "segregation": "segregation"}
DAYS_CHARTED = 500
DUE = Column("due", _("Due"), Cell.MOMENT)
SOURCE_PAGES: dict[str, str] = {Source.POSITIONS: "reports/margin"}


def _cash_entries(row: Row) -> str:
    owner = {name: row[name] for name in ACCOUNT}
    return address("ledger", **owner, purpose=Purpose.COLLATERAL, asset=BAHT, date_to=row.get("date"))


class Covers(Listing):
    route = "cover"
    heading = _("Cover")
    intro = _("As it stands now. House and client never offset (TCH 405.01).")
    empty = _("Each member's two margin accounts appear here.")
    buttons = ("deposit-requests/new", "withdrawal-requests/new", "reports/cover")
    columns = (
        *OWNER,
        Column("requirement", _("Requirement"), Cell.MONEY, link=link("requirements", **ACCOUNT), total=True),
        Column("cash", _("Baht balance"), Cell.MONEY, link=_cash_entries, total=True, on_page=False),
        Column("collateral", _("Collateral"), Cell.MONEY, link=_cash_entries, total=True),
        Column("call", _("To pay"), Cell.MONEY, link=link("calls", **ACCOUNT), total=True),
        DUE,
        Column("deposits", _("Deposits waiting"), Cell.MONEY, link=link("deposit-requests", **ACCOUNT), total=True),
        Column("reserved", _("Reserved"), Cell.MONEY, link=link("withdrawal-requests", **ACCOUNT), total=True),
        Column("free", _("Free to withdraw"), Cell.MONEY, total=True),
    )

    def source(self) -> list[Row]:
        due, deposits, reserved = (
            selectors.earliest_due(),
            selectors.waiting("deposit"),
            selectors.waiting("withdrawal"),
        )
        return [
            {
                "member": account.member.code,
                "segregation": account.segregation,
                **{name: getattr(cover, name) for name in ("requirement", "cash", "collateral", "call", "excess")},
                "due": due.get(account.pk),
                "deposits": deposits.get(account.pk, ZERO),
                "reserved": reserved.get(account.pk, ZERO),
                "free": cover.with_cash(-reserved.get(account.pk, ZERO)).free_cash,
            }
            for account, cover in selectors.covers(selectors.margin_accounts()).items()
        ]


class Requirements(Listing):
    route = "requirements"
    heading = _("What makes up the requirement")
    empty = _("Nothing is required at present.")
    ordering = ("member", "-segregation", "-amount")
    columns = (
        *OWNER,
        Column("source", _("Part"), choices=Source.choices, filter=True),
        Column(
            "amount",
            _("Amount"),
            Cell.MONEY,
            link=lambda row: link(SOURCE_PAGES[row["source"]], **ACCOUNT)(row),
            total=True,
        ),
    )

    def source(self) -> QuerySet[Any]:
        return RequirementLine.objects.all()


class Calls(Listing):
    route = "calls"
    heading = _("Margin calls")
    intro = _("A call closes by itself once it is covered. An unpaid part keeps its first due time.")
    empty = _("A call appears here when collateral falls short of the requirement.")
    buttons = ("deposit-requests/new",)
    ordering = ("-status", "-id")
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        *OWNER,
        Column("date", _("Made on"), Cell.DATE, filter=True),
        Column("cause", _("Cause"), search=True),
        Column("amount", _("Called"), Cell.MONEY, link=link("reports/cover", date="date", **ACCOUNT)),
        Column("outstanding", _("Still to pay"), Cell.MONEY, total=True),
        DUE,
        Column("status", _("Status"), Cell.STATUS, choices=Call.Status.choices, filter=True),
        Column("closed_on", _("Closed on"), Cell.DATE, on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        return Call.objects.all()


@report("cover")
class CoverReport(Listing):
    route = "reports/cover"
    heading = _("Cover at end of day")
    empty = _("There were no members on this day.")
    daily = True
    ordering = ("member", "-segregation")
    columns = (
        *OWNER,
        Column(
            "requirement", _("Requirement"), Cell.MONEY, link=link("reports/margin", date="date", **ACCOUNT), total=True
        ),
        Column("collateral", _("Collateral"), Cell.MONEY, link=_cash_entries, total=True),
        Column("call", _("Call"), Cell.MONEY, link=link("calls", **ACCOUNT), total=True),
        DUE,
        Column("margin", _("Margin on positions"), Cell.MONEY, total=True, on_page=False),
        Column("cash", _("Baht balance"), Cell.MONEY, link=_cash_entries, total=True),
        Column("date", _("Date"), Cell.DATE, on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        return DailyCover.objects.filter(date=self.day)


class History(Listing):
    route = "margin-history"
    heading = _("Margin history")
    intro = _("Requirement and collateral at each end of day.")
    empty = _("Each cleared day appears here.")
    ordering = ("-date", "member", "-segregation")
    columns = (
        Column("date", _("Date"), Cell.DATE, link=link("reports/margin-change", date="date", **ACCOUNT), filter=True),
        *OWNER,
        *(replace(column, total=False) for column in CoverReport.columns[2:5]),
    )

    def source(self) -> QuerySet[Any]:
        return DailyCover.objects.all()

    def charts(self) -> Sequence[Chart]:
        matching: Any = self.matching
        sums = matching.values_list("date").annotate(Sum("requirement"), Sum("collateral")).order_by("-date")
        if not (latest := list(sums[:DAYS_CHARTED])):
            return ()
        dates, required, held = zip(*reversed(latest), strict=True)
        traces = [Trace(_("Requirement"), required), Trace(_("Collateral"), held, tone="second")]
        return [Chart(_("Total of the rows below (THB)"), [display(day, Cell.DATE) for day in dates], traces)]
