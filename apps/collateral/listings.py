from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db.models import CharField, Max, QuerySet, Sum, Value
from django.db.models.functions import Concat
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import segregation_column
from apps.collateral import selectors
from apps.collateral.cover import Cover
from apps.collateral.models import Call, DailyCover, StandingInstruction
from apps.core.access import all_members
from apps.core.charts import Chart, Trace
from apps.core.money import BAHT, ZERO
from apps.core.tables.columns import Cell, Column, Row, address, display, link, member_column
from apps.core.tables.listing import Links, Listing, report
from apps.ledger.models import Purpose
from apps.margin.models import RequirementLine, Source
from apps.payments.models import BankAccount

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
        Column("collateral", _("Collateral"), Cell.MONEY, link=link("collateral", **ACCOUNT), total=True),
        Column("call", _("To pay"), Cell.MONEY, link=link("calls", **ACCOUNT), total=True),
        DUE,
        Column("deposits", _("Deposits waiting"), Cell.MONEY, link=link("deposit-requests", **ACCOUNT), total=True),
        Column("reserved", _("Reserved"), Cell.MONEY, link=link("withdrawal-requests", **ACCOUNT), total=True),
        Column("free", _("Free to withdraw"), Cell.MONEY, total=True),
    )

    def source(self) -> list[Row]:
        due, deposits, reserved = selectors.earliest_due(), selectors.deposits_waiting(), selectors.reserved()
        covers = selectors.covers(selectors.margin_accounts())
        after = selectors.covers(covers, reserved) if reserved else covers
        return [
            {
                "member": account.member.code,
                "segregation": account.segregation,
                **{name: getattr(cover, name) for name in ("requirement", "cash", "collateral", "call", "excess")},
                "due": due.get(account.pk),
                "deposits": deposits.get(account.pk, ZERO),
                "reserved": cover.collateral - after[account].collateral,
                "free": after[account].free_cash,
            }
            for account, cover in covers.items()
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
    intro = _(
        "A call closes by itself once it is covered. An unpaid part keeps its first due time. Once it is "
        "overdue, only baht meets it."
    )
    empty = _("A call appears here when collateral falls short of the requirement.")
    buttons = ("deposit-requests/new",)
    ordering = ("-status", "-id")
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        *OWNER,
        Column("date", _("Made on"), Cell.DATE, filter=True, on_page=False),
        Column("cause", _("Cause"), Cell.PROSE, search=True),
        Column("amount", _("Called"), Cell.MONEY, link=link("reports/cover", date="date", **ACCOUNT)),
        Column("outstanding", _("Still to pay"), Cell.MONEY, total=True),
        DUE,
        Column("status", _("Status"), Cell.STATUS, choices=Call.Status.choices, filter=True),
        Column("reference", _("Pay with reference"), search=True, source="payment_reference"),
        Column("closed_on", _("Closed on"), Cell.DATE, on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        return Call.objects.annotate(payment_reference=Concat(Value("NVC"), "pk", output_field=CharField()))

    def links(self, row: Row) -> Links:
        if row["outstanding"] and self.user.member_id:
            yield (
                _("Meet this call"),
                address("deposit-requests/new", segregation=row["segregation"], amount=row["outstanding"]),
            )
        if row["status"] == Call.Status.OVERDUE:
            yield (
                _("Declare a default"),
                address("default-requests/new", defaulter=row["member"], why=f"Call {row['id']} is overdue"),
            )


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


class Instructions(Listing):
    route = "payment-instructions"
    heading = _("Payment instructions")
    intro = _("What each margin account must pay, or may apply for, after the day's settlement (TCH 405.05).")
    empty = _("There were no members on this day.")
    daily = True
    buttons = ("payouts", "asset-settlement-requests/new", "settlement-permission-requests/new")
    ordering = ("member", "-segregation")
    columns = (
        *OWNER,
        Column("pay", _("To pay"), Cell.MONEY, link=link("calls", **ACCOUNT), total=True),
        Column("in_baht", _("Of it, in baht only"), Cell.MONEY, total=True),
        DUE,
        Column("pay_to", _("Pay to")),
        Column("reference", _("Reference")),
        Column("receive", _("May be paid out"), Cell.MONEY, total=True),
    )

    def source(self) -> list[Row]:
        with all_members():
            banks = {
                each.segregation: each
                for each in BankAccount.objects.filter(member=None, currency=BAHT, is_current=True)
            }
        latest = dict(Call.objects.filter(date__lte=self.day).values_list("margin_account").annotate(Max("pk")))
        rows = []
        for each in DailyCover.objects.filter(date=self.day).select_related("margin_account__member"):
            owner, bank = each.margin_account, banks.get(each.margin_account.segregation) if each.call else None
            rows.append(
                {
                    "member": owner.member.code,
                    "segregation": owner.segregation,
                    "pay": each.call,
                    "in_baht": max(-each.cash, ZERO),
                    "due": each.due,
                    "pay_to": bank and f"{bank.number} at {bank.bic}",
                    "reference": Call(pk=latest[owner.pk]).reference if each.call else None,
                    "receive": Cover(each.requirement, each.cash, each.collateral - each.cash).free_cash,
                }
            )
        return rows

    def links(self, row: Row) -> Links:
        if row["receive"] and self.user.member_id:
            yield (
                _("Apply for the payout"),
                address("withdrawal-requests/new", segregation=row["segregation"], amount=row["receive"]),
            )


class StandingInstructions(Listing):
    route = "standing-instructions"
    heading = _("Standing instructions")
    intro = _("After each end of day, the free baht above the amount kept is paid out.")
    empty = _("Without a standing instruction, money stays as collateral until you withdraw it.")
    buttons = ("standing-instruction-requests/new",)
    columns = (*OWNER, Column("keep", _("Excess kept"), Cell.MONEY))

    def source(self) -> QuerySet[Any]:
        return StandingInstruction.objects.all()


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
