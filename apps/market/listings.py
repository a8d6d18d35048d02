from collections import defaultdict
from datetime import date
from typing import Any

from django.db.models import Case, CharField, F, QuerySet, Value, When
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Member
from apps.contracts import selectors as contracts
from apps.contracts.listings import product_column, symbol_column
from apps.contracts.models import BASES, Adjustment
from apps.core import days
from apps.core.access import STAFF, all_members
from apps.core.tables.columns import Cell, Column, Row, address, member_column
from apps.core.tables.listing import Links, Listing, report
from apps.margin.market import Market
from apps.market import limits, watching
from apps.market.models import LargePosition, Suspension
from apps.market.settling import Waterfall
from apps.positions.listings import Trades
from apps.positions.models import Position, Side

MOST_HOLDERS = 100
PRICE_STATES = [
    ("good", _("Set")),
    ("proposed", _("Proposed")),
    ("warning", _("Jumps: confirm it")),
    ("missing", _("Cannot be set")),
]
LIMIT_COLUMNS = (
    member_column(),
    Column("owner", _("Owner"), search=True, filter=True),
    Column("root", _("Product"), search=True, filter=True),
    Column("scope", _("Of")),
    Column("net", _("Net, by delta"), Cell.NUMBER),
    Column("limit", _("Limit"), Cell.INTEGER),
    Column("use", _("Use"), Cell.SHARE),
    Column("status", _("Status"), Cell.STATUS, choices=limits.STATES, filter=True),
)


class PriceSetting(Listing):
    route = "price-setting"
    heading = _("Today's prices")
    intro = _("Those that the day needs. A missing one is proposed by TFEX 608, or by its final-price formula.")
    empty = _("Each series that is held or traded appears here.")
    roles = STAFF
    buttons = ("price-setting/set", "uploads", "trade-flags")
    ordering = ("-status", "symbol")
    columns = (
        symbol_column(),
        Column("previous", _("Previous"), Cell.NUMBER),
        Column("price", _("Price"), Cell.NUMBER),
        Column("move", _("Move"), Cell.SHARE),
        Column("basis", _("Set by"), choices=BASES, filter=True),
        Column("status", _("Status"), Cell.STATUS, choices=PRICE_STATES, filter=True),
        Column("note", _("Note"), Cell.PROSE),
    )

    def source(self) -> list[Row]:
        return Waterfall(days.current()).rows()

    def links(self, row: Row) -> Links:
        label = _("Confirm or correct") if row["status"] == "warning" else _("Override")
        yield label, address("price-requests/new", symbol=row["symbol"], price=row["price"])


class TradeFlags(Trades):
    route = "trade-flags"
    heading = _("Flagged trades")
    intro = _("Off the tick, beyond the daily limit or in a suspension. They are novated all the same (TCH 401).")
    empty = _("No trade of this day is flagged.")
    buttons = ("trades",)
    daily = True
    columns = (
        *Trades.columns[:1],
        *Trades.columns[2:13],
        Column("flag", _("Flag"), choices=watching.FLAGS, filter=True),
    )

    def version(self) -> object:
        return None

    def report_date(self) -> date:
        return self.asked_date("date") or days.today()

    def source(self) -> QuerySet[Any]:
        series, traded = contracts.live_series(self.day), {"date": self.day, "origin": Side.Origin.TRADE}
        with all_members():  # whether a limit has widened depends on everyone's trades
            prices = Side.objects.filter(**traded).values_list("series", "price").distinct()
        groups = defaultdict(list)
        for (_day, each, price), flag in watching.flagged(
            (self.day, series[pk], price) for pk, price in prices
        ).items():
            groups[each.pk, flag].append(price)
        flags = Case(
            *(When(series=pk, price__in=found, then=Value(flag)) for (pk, flag), found in groups.items()),
            default=Value(""),
            output_field=CharField(),
        )
        return super().source().filter(**traded).annotate(flag=flags).exclude(flag="")

    def links(self, row: Row) -> Links:
        yield _("Cancel"), address("trade-cancellation-requests/new", trade_id=row["trade_id"])


class Suspensions(Listing):
    route = "suspensions"
    heading = _("Suspensions")
    empty = _("Products and series whose trading is suspended appear here.")
    buttons = ("suspension-requests/new",)
    ordering = ("-ends",)
    columns = (
        product_column(),
        symbol_column(),
        Column("starts", _("From"), Cell.DATE),
        Column("ends", _("To"), Cell.DATE),
        Column("why", _("Why"), Cell.PROSE),
    )

    def source(self) -> QuerySet[Any]:
        return Suspension.objects.filter(ends__gte=F("starts"))


class CorporateActions(Listing):
    route = "corporate-actions"
    heading = _("Corporate actions")
    intro = _("On the ex-date, positions move to a series with a suffix, whose price is the old one times the ratio.")
    empty = _("Rights issues, changes of par value and dividends that adjust a stock future appear here.")
    buttons = ("corporate-action-requests/new",)
    ordering = ("-ex_date",)
    columns = (
        product_column(),
        Column("description", _("Action"), search=True),
        Column("ex_date", _("Ex-date"), Cell.DATE, filter=True),
        Column("ratio", _("Ratio"), Cell.NUMBER),
        Column("split", _("Contracts for one"), Cell.INTEGER),
        Column("applied", _("Applied"), Cell.FLAG),
    )

    def source(self) -> QuerySet[Any]:
        return Adjustment.objects.all()


class PositionLimits(Listing):
    route = "position-limits"
    heading = _("Position limits")
    intro = _("The hundred largest holdings at the last end of day, or one owner's. Options count by their delta.")
    empty = _("The use of each limit appears here once a day with positions is cleared.")
    buttons = ("reports/large-positions", "position-limit-requests")
    ordering = ("-use", "owner", "root", "scope")
    columns = LIMIT_COLUMNS

    def source(self) -> list[Row]:
        day = days.current().previous
        held, members = Position.objects.filter(date=day), dict(Member.objects.values_list("pk", "code"))
        asked = {
            path: self.query[name].upper()
            for name, path in (("owner", "holder"), ("root", "series__product__code"))
            if name in self.query
        }
        holders = {row[:2] for row in limits.sizes(held).filter(size__gt=0, **asked).order_by("-size")[:MOST_HOLDERS]}
        found = limits.Limits(day, Market.at_close(day)).assess(held, holders)
        return [{**row, "member": ", ".join(sorted(members[pk] for pk in whose))} for whose, row in found]


@report("large-positions")
class LargePositions(Listing):
    route = "reports/large-positions"
    heading = _("Large positions")
    intro = _(
        "Those that TFEX 604.01 makes reportable, and those near a limit. A row with no member is across members."
    )
    empty = _("No position was large on this day.")
    daily = True
    ordering = ("owner", "root", "scope")
    columns = LIMIT_COLUMNS

    def source(self) -> QuerySet[Any]:
        return LargePosition.objects.filter(date=self.day)
