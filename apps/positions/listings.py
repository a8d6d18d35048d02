from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

from django.db.models import Case, Count, F, OuterRef, QuerySet, Subquery, Value, When
from django.db.models.functions import Abs, Coalesce
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import account_column, segregation_column
from apps.accounts.models import Account
from apps.contracts.listings import symbol_column
from apps.core import days
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Links, Listing, Published, report
from apps.positions import selectors
from apps.positions.models import EFFECTS, SIDES, Position, Side

ACCOUNT_STEP = 2**24  # a holding's id is its account's times this, plus its series'
TRADES = link("trades", account="account", symbol="symbol")
LONG = Column("long", _("Long"), Cell.INTEGER, link=TRADES, total=True)
SHORT = Column("short", _("Short"), Cell.INTEGER, link=TRADES, total=True)


class Holdings(Listing):
    route = "positions"
    heading = _("Positions")
    intro = _("As they stand now: what was carried into the business day, with the day's trades so far.")
    empty = _("Positions appear here as soon as a trade is booked.")
    buttons = ("offset-requests", "transfers", "position-reconciliation", "close-out-requests/new")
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
        held = selectors.holdings().annotate(carried=F("carried_long") - F("carried_short"))
        if "account" in self.query:  # the view is summed after a filter on its own columns, but before a join
            held = held.filter(
                account__any=[*Account.objects.filter(code=self.query["account"].upper()).values_list("pk", flat=True)]
            )
        return held

    def version(self) -> object:
        return selectors.version()

    def narrow(self, records: Any, rows: int, after: str | None = None) -> Any:
        """An active account has a row for each series that it carried in, and at least one."""
        if self.filters or "sort" in self.query:
            return records
        day, own = days.current(), {"member": OuterRef("member"), "account": OuterRef("pk")}
        carried, traded = Position.objects.filter(date=day.previous, **own), Side.objects.filter(date=day.date, **own)
        # As subqueries of one row, they are looked up for each account, and the day is never read whole.
        counted = carried.values("account").annotate(rows=Count("*")).values("rows")
        fewest = Coalesce(Subquery(counted), Subquery(traded.values(rows=Value(1))[:1]))
        active = Account.objects.annotate(rows=fewest).filter(rows__isnull=False)
        begun = int(after or 0) // ACCOUNT_STEP  # its rows may all lie before the cursor
        active = active.order_by("code") if after is None else active.filter(pk__gte=begun).order_by("pk")
        accounts = []
        for account, least in active.values_list("pk", "rows")[: rows + 1]:
            accounts.append(account)
            if (rows := rows - least * (account != begun)) <= 0:
                break
        return records.filter(account__any=accounts)

    def links(self, row: Row) -> Links:
        position = {name: row[name] for name in ("account", "symbol")}
        if self.user.member_id and row["long"] and row["short"]:
            yield _("Offset"), address("offset-requests/new", **position)
        if self.user.member_id and (row["long"] or row["short"]):
            yield _("Transfer"), address("transfers/new", **position, long=row["long"], short=row["short"])


@report("positions")
class Positions(Published):
    route = "reports/positions"
    heading = _("Positions at end of day")
    empty = _("No positions were open at the end of this day.")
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
    buttons: ClassVar[Sequence[str]] = (
        "amendment-requests",
        "give-ups",
        "trade-flags",
        "trade-correction-requests/new",
    )
    empty = _("Trades appear here when the exchange reports them.")
    ordering = ("-id",)
    columns: ClassVar[Sequence[Column]] = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column("date", _("Business date"), Cell.DATE, filter=True),
        Column("trade_id", _("Trade"), source="trade__trade_id", search=True),
        Column("trade_date", _("Trade date"), Cell.DATE, source="trade__trade_date", on_page=False),
        Column("time", _("Time (ICT)"), source="trade__time"),
        member_column(),
        replace(segregation_column(), on_page=False),
        account_column(),
        symbol_column(),
        Column("side", _("Side"), choices=SIDES, filter=True),
        Column("effect", _("Effect"), choices=EFFECTS),
        Column("quantity", _("Contracts"), Cell.INTEGER, source="contracts"),
        Column("price", _("Price"), Cell.NUMBER),
        Column(
            "origin",
            _("Origin"),
            choices=Side.Origin.choices,
            filter=True,
            link=lambda row: row["own_request"] and address("request", row["own_request"]),
        ),
        Column("own_request", _("Request"), Cell.INTEGER, on_page=False),
    )

    def links(self, row: Row) -> Links:
        if row["trade_id"] and row["origin"] != Side.Origin.REVERSAL:
            side = {"trade_id": row["trade_id"], "side": row["side"], "account": row["account"]}
            if self.user.member_id:
                yield _("Amend"), address("amendment-requests/new", **side)
                yield _("Give up"), address("give-ups/new", **side)
            yield _("Cancel"), address("trade-cancellation-requests/new", trade_id=row["trade_id"])

    def version(self) -> object:
        return selectors.version()

    def source(self) -> QuerySet[Any]:
        sides = Side.objects.all()
        if "account" in self.query:  # naming the days lets the index find an account's rows
            sides = sides.filter(date__any=selectors.trading_dates())
        return sides.annotate(
            side=Case(When(quantity__gt=0, then=Value("buy")), default=Value("sell")),
            effect=Case(When(closes=True, then=Value("close")), default=Value("open")),
            contracts=Abs("quantity"),
            own_request=Case(When(request__member=F("member"), then="request")),
        )
