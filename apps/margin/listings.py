from typing import Any

from django.db.models import Case, CharField, F, Func, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce, Greatest, NullIf, Round
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import account_column, segregation_column
from apps.accounts.models import Account
from apps.contracts.listings import product_column
from apps.core import days
from apps.core.money import ZERO
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Listing, Published, report
from apps.margin.market import credits_on, rates_on
from apps.margin.models import Credit, Rate, Requirement, RiskFile
from apps.margin.parameters import CLIENT_LEVELS
from apps.margin.span.parameters import FUTURE
from apps.positions.models import Position

RATE_COLUMNS = (
    product_column("product"),
    Column("effective_date", _("In effect from"), Cell.DATE, filter=True),
    Column("outright", _("Outright"), Cell.MONEY),
    Column("spread", _("Inter-month spread"), Cell.MONEY),
    Column("short_option_minimum", _("Short option minimum"), Cell.MONEY),
    Column("spot", _("Spot month"), Cell.MONEY),
)
CREDIT_COLUMNS = (
    Column("first", _("First commodity"), search=True),
    Column("second", _("Second commodity"), search=True),
    Column("first_ratio", _("Contracts of the first"), Cell.NUMBER),
    Column("second_ratio", _("Contracts of the second"), Cell.NUMBER),
    Column("same_side", _("Both on one side"), Cell.FLAG),
    Column("rate", _("Credit"), Cell.SHARE),
    Column("effective_date", _("In effect from"), Cell.DATE),
)
LEVEL_COLUMNS = (
    Column("initial", _("Initial"), Cell.MONEY, total=True),
    Column("maintenance", _("Maintenance"), Cell.MONEY, total=True),
    Column("force_close", _("Force-close"), Cell.MONEY, total=True),
    Column("institution_initial", _("Institution: initial"), Cell.MONEY, total=True),
    Column("institution_maintenance", _("Institution: maintenance"), Cell.MONEY, total=True),
)
FIGURE_COLUMNS = (
    Column("scan", _("Scan risk"), Cell.MONEY, total=True),
    Column("intra", _("Spreads"), Cell.MONEY, total=True),
    Column("spot", _("Spot month"), Cell.MONEY, total=True),
    Column("inter_credit", _("Credit"), Cell.MONEY, total=True),
    Column("span", _("SPAN"), Cell.MONEY, total=True),
    Column("option_value", _("Option value"), Cell.MONEY, total=True),
)
REQUIREMENT = Column(
    "requirement", _("Requirement"), Cell.MONEY, link=lambda row: address("breakdown", row["pk"]), total=True
)
STANDING = [("current", _("In effect")), ("coming", _("Coming")), ("replaced", _("Replaced"))]


class Rates(Listing):
    route = "rates"
    heading = _("Margin rates")
    intro = _("For one contract (TCH 502.01).")
    empty = _("Margin rates appear here once they are published.")
    buttons = ("credits", "risk-parameters", "rate-requests/new")
    ordering = ("status", "product", "-effective_date")
    columns = (*RATE_COLUMNS, Column("status", _("Status"), Cell.STATUS, choices=STANDING, filter=True))

    def source(self) -> list[Row]:
        today = days.today()
        current = {rate.pk for rate in rates_on(today).values()}
        rows = {(rate["product"], rate["effective_date"]): rate for rate in Rate.objects.order_by("pk").values()}

        def status(rate: Any) -> str:
            return "current" if rate["id"] in current else "coming" if rate["effective_date"] > today else "replaced"

        return [{**rate, "status": status(rate)} for rate in rows.values()]


class Credits(Listing):
    route = "credits"
    heading = _("Inter-commodity credits")
    intro = _("The share of price risk given back on positions that hedge each other (TCH 502.01(4)).")
    empty = _("Credits appear here once they are approved.")
    buttons = ("credit-requests/new",)
    ordering = ("first", "second", "-effective_date")
    columns = CREDIT_COLUMNS

    def source(self) -> QuerySet[Any]:
        current = [credit.pk for credit in credits_on(days.today()).values()]
        return Credit.objects.filter(Q(pk__in=current) | Q(effective_date__gt=days.today()))


class RiskFiles(Listing):
    route = "risk-parameters"
    heading = _("SPAN files")
    intro = _("Each day's parameters, as the end of day used them. Check our figures with your own SPAN tool.")
    empty = _("A file appears here when a day is cleared.")
    buttons = ("reports/span-positions",)
    ordering = ("-date",)
    columns = (Column("date", _("Download"), Cell.DATE, link=link("risk-parameters/file", date="date"), filter=True),)

    def source(self) -> QuerySet[Any]:
        return RiskFile.objects.filter(date__lt=days.today())


@report("span-positions")
class SpanPositions(Listing):
    route = "reports/span-positions"
    heading = _("Positions for SPAN")
    intro = _("The net accounts' positions, named as the SPAN file names them.")
    empty = _("No net account had a position on this day.")
    daily = True
    ordering = ("account", "product", "period", "strike", "type")
    columns = (
        account_column(),
        Column("product", _("Product"), search=True),
        Column("type", _("Type")),
        Column("period", _("Period")),
        Column("strike", _("Strike"), Cell.NUMBER, source="series__strike"),
        Column("quantity", _("Contracts"), Cell.INTEGER),
    )

    def source(self) -> QuerySet[Any]:
        return (
            Position.objects.filter(date=self.day)
            .exclude(account__kind__in=Account.GROSS_KINDS)
            .annotate(
                product=Case(When(series__adjusted=True, then="series__symbol"), default="series__product__code"),
                type=Coalesce(NullIf("series__right", Value("")), Value(FUTURE)),
                period=Func("series__month", Value("YYYYMM"), function="to_char", output_field=CharField()),
                quantity=F("long") - F("short"),
            )
        )


@report("margin")
class Margin(Published):
    route = "reports/margin"
    heading = _("Margin by account")
    intro = _("The requirement is SPAN less net option value, and never below zero.")
    empty = _("No accounts were open on this day.")
    buttons = ("reports/margin-change", "reports/client-levels", "margin-history")
    ordering = ("account",)
    columns = (
        account_column(),
        *FIGURE_COLUMNS,
        REQUIREMENT,
        member_column(),
        segregation_column(),
        Column("kind", _("Kind"), source="account__kind", choices=Account.Kind.choices, filter=True, on_page=False),
        Column("date", _("Date"), Cell.DATE, on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        return Requirement.objects.filter(date=self.day)


@report("client-levels")
class ClientLevels(Listing):
    route = "reports/client-levels"
    heading = _("Client margin levels")
    intro = _("What to ask of each client: SPAN times the prescribed multiple, less net option value.")
    empty = _("No client account had margin on this day.")
    daily = True
    ordering = ("account",)
    columns = (account_column(), REQUIREMENT, *LEVEL_COLUMNS, member_column())

    def source(self) -> QuerySet[Any]:
        levels = {
            name: Greatest(Round(F("span") * multiple.on(self.day), 2) - F("option_value"), ZERO)
            for name, multiple in CLIENT_LEVELS.items()
        }
        clients = Requirement.objects.filter(date=self.day, span__gt=0).exclude(account__kind=Account.Kind.HOUSE)
        return clients.annotate(**levels)
