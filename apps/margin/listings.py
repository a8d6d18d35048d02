from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import account_column, segregation_column
from apps.accounts.models import Account
from apps.contracts.listings import product_column
from apps.core import days
from apps.core.tables.columns import Cell, Column, Row, link, member_column
from apps.core.tables.listing import Listing, report
from apps.margin.market import rates_on
from apps.margin.models import Rate, Requirement

RATE_COLUMNS = (
    product_column("product"),
    Column("effective_date", _("In effect from"), Cell.DATE, filter=True),
    Column("outright", _("Outright"), Cell.MONEY),
    Column("spread", _("Inter-month spread"), Cell.MONEY),
    Column("short_option_minimum", _("Short option minimum"), Cell.MONEY),
    Column("spot", _("Spot month"), Cell.MONEY),
)
FIGURE_COLUMNS = (
    Column("scan", _("Scan risk"), Cell.MONEY, total=True),
    Column("intra", _("Spreads"), Cell.MONEY, total=True),
    Column("spot", _("Spot month"), Cell.MONEY, total=True),
    Column("inter_credit", _("Credit"), Cell.MONEY, total=True),
    Column("span", _("SPAN"), Cell.MONEY, total=True),
    Column("option_value", _("Option value"), Cell.MONEY, total=True),
)
STANDING = [("current", _("In effect")), ("coming", _("Coming")), ("replaced", _("Replaced"))]


class Rates(Listing):
    route = "rates"
    heading = _("Margin rates")
    intro = _("For one contract (TCH 502.01).")
    empty = _("Margin rates appear here once they are published.")
    buttons = ("rate-requests/new",)
    ordering = ("status", "product", "-effective_date")
    columns = (*RATE_COLUMNS, Column("status", _("Status"), Cell.STATUS, choices=STANDING, filter=True))

    def source(self) -> list[Row]:
        today = days.today()
        current = {rate.pk for rate in rates_on(today).values()}
        rows = {(rate["product"], rate["effective_date"]): rate for rate in Rate.objects.order_by("pk").values()}

        def status(rate: Any) -> str:
            return "current" if rate["id"] in current else "coming" if rate["effective_date"] > today else "replaced"

        return [{**rate, "status": status(rate)} for rate in rows.values()]


@report("margin")
class Margin(Listing):
    route = "reports/margin"
    heading = _("Margin by account")
    intro = _("The requirement is SPAN less net option value, and never below zero.")
    empty = _("No accounts were open on this day.")
    daily = True
    buttons = ("rates",)
    ordering = ("account",)
    columns = (
        account_column(),
        *FIGURE_COLUMNS,
        Column(
            "requirement",
            _("Requirement"),
            Cell.MONEY,
            link=link("reports/positions", date="date", account="account"),
            total=True,
        ),
        member_column(),
        segregation_column(),
        Column("kind", _("Kind"), source="account__kind", choices=Account.Kind.choices, filter=True, on_page=False),
        Column("date", _("Date"), Cell.DATE, on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        return Requirement.objects.filter(date=self.day)
