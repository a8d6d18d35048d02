from typing import Any

from django.db.models import Case, F, QuerySet, Value, When
from django.db.models.functions import Abs
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import account_column, segregation_column
from apps.contracts.listings import symbol_column
from apps.core.tables.columns import Cell, Column, link, member_column
from apps.core.tables.listing import Listing, report
from apps.positions import selectors
from apps.positions.models import EFFECTS, SIDES, Position, Side

TRADES = link("trades", account="account", symbol="symbol")
LONG = Column("long", _("Long"), Cell.INTEGER, link=TRADES, total=True)
SHORT = Column("short", _("Short"), Cell.INTEGER, link=TRADES, total=True)


class Holdings(Listing):
    route = "positions"
    heading = _("Positions")
    intro = _("As they stand now: what was carried into the business day, with the day's trades so far.")
    empty = _("Positions appear here as soon as a trade is booked.")
    buttons = ("reports/positions",)
    ordering = ("account", "last_trading_day", "symbol")
    columns = (
        member_column(),
        segregation_column(),
        account_column(),
        symbol_column(),
        Column("last_trading_day", _("Last trading day"), Cell.DATE, source="series__last_trading_day", filter=True),
        Column("carried", _("Carried, net"), Cell.INTEGER),
        Column("bought", _("Bought"), Cell.INTEGER, total=True),
        Column("sold", _("Sold"), Cell.INTEGER, total=True),
        LONG,
        SHORT,
    )

    def source(self) -> QuerySet[Any]:
        return selectors.holdings().annotate(carried=F("carried_long") - F("carried_short"))


@report("positions")
class Positions(Listing):
    route = "reports/positions"
    heading = _("Positions at end of day")
    empty = _("No positions were open at the end of this day.")
    daily = True
    ordering = ("account", "symbol")
    columns = (
        account_column(),
        symbol_column(),
        LONG,
        SHORT,
        Column("price", _("Settlement price"), Cell.NUMBER),
        member_column(),
        segregation_column(),
    )

    def source(self) -> QuerySet[Any]:
        return Position.objects.filter(date=self.day)


class Trades(Listing):
    route = "trades"
    heading = _("Trades")
    intro = _("One row for each side. A night session's trades clear with the next business day.")
    empty = _("Trades appear here when the exchange reports them.")
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column("date", _("Business date"), Cell.DATE, filter=True),
        Column("trade_id", _("Trade"), source="trade__trade_id", search=True),
        Column("trade_date", _("Trade date"), Cell.DATE, source="trade__trade_date", on_page=False),
        Column("time", _("Time (ICT)"), source="trade__time"),
        member_column(),
        segregation_column(),
        account_column(),
        symbol_column(),
        Column("side", _("Side"), choices=SIDES, filter=True),
        Column("effect", _("Effect"), choices=EFFECTS),
        Column("quantity", _("Contracts"), Cell.INTEGER, source="contracts"),
        Column("price", _("Price"), Cell.NUMBER),
    )

    def source(self) -> QuerySet[Any]:
        return Side.objects.annotate(
            side=Case(When(quantity__gt=0, then=Value("buy")), default=Value("sell")),
            effect=Case(When(closes=True, then=Value("close")), default=Value("open")),
            contracts=Abs("quantity"),
        )
