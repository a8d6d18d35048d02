"""Working out the day's missing prices from trades, quotes and the inputs of final prices."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, Q, Sum
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit
from apps.accounts.models import Request, User
from apps.contracts import selectors as contracts
from apps.contracts.models import Price, Product, Series
from apps.core import days, db
from apps.core.errors import Refusal
from apps.core.models import BusinessDay
from apps.core.money import from_risk, plain
from apps.core.tables.columns import Row
from apps.margin.market import Market
from apps.market import pricing, watching
from apps.market.models import Observation, Quote, TradeRequest
from apps.market.parameters import CARRY, CLOSING_FROM
from apps.market.pricing import Priced
from apps.positions import selectors as positions
from apps.positions.models import Side
from apps.positions.recording import NIGHT_CLOSES

DAYS_A_YEAR = 365


def final_price(product: Product, day: date) -> Decimal:
    """TFEX 604.01."""

    def observed(symbol: str, least: int = 1, most: int | None = None) -> list[Any]:
        found = list(Observation.objects.filter(date=day, symbol=symbol).values_list("value", "volume"))
        if not least <= len(found) <= (most or len(found)):
            count = _("one observation") if most else _("at least {} observations").format(least)
            raise Refusal(_("Needs {count} of {symbol}, and has {found}"), count=count, symbol=symbol, found=len(found))
        return found

    def fixing(symbol: str) -> Decimal:
        return observed(symbol, most=1)[0][0]

    name = product.underlying
    match product.final_rule:
        case "index":
            return pricing.index_average([value for value, _volume in observed(name, 2 * pricing.TRIMMED + 1)])
        case "stock":
            if not all(volume for _value, volume in observed(name)):
                raise Refusal(_("Needs the volume of each trade in {name}"), name=name)
            return pricing.to_places(pricing.weighted_average(observed(name)), 2)
        case "gold":
            return pricing.gold(fixing("XAUUSD"), fixing("USDTHB"))
        case "bond":
            return pricing.bond([value for value, _volume in observed(name)])
        case "rate":
            return pricing.to_places(100 - fixing(name), 4)
    return fixing(name)


class Waterfall:
    """TFEX 608, for the series that are held or traded."""

    def __init__(self, day: BusinessDay):
        self.day, self.before = day.date, watching.references(day.date)
        self.stored = {each.symbol: (each.price, each.basis) for each in Price.objects.filter(date=day.date)}
        self.prices = {symbol: price for symbol, (price, _basis) in self.stored.items()}
        self.series = self.needed(positions.series_in_play(day))
        self.market = self.from_the_market()
        self.closing = Market.at_close(day.previous)

    def needed(self, in_play: list[Series]) -> list[Series]:
        """An option brings in its month's future, which is all that it needs at expiry."""
        futures = Series.objects.filter(symbol__in={contracts.future_of(each) for each in in_play if each.right})
        wanted = {*futures.select_related("product"), *(s for s in in_play if not (s.right and s.expires_by(self.day)))}
        return sorted(wanted, key=lambda each: (bool(each.right), each.last_trading_day, each.symbol))

    def from_the_market(self) -> dict[int, Priced | None]:
        # As the exchange reported them, less those that it cancelled. A night session is not the most recent one.
        sides = Side.objects.filter(date=self.day, origin=Side.Origin.TRADE, quantity__gt=0, trade__trade_date=self.day)
        cancelled = TradeRequest.objects.filter(kind="trade-cancellation", status=Request.Status.DONE).values("trade")
        sides = sides.exclude(trade__in=cancelled).filter(Q(trade__time__gt=NIGHT_CLOSES) | Q(trade__time=None))
        closing = defaultdict(list)
        late = sides.filter(trade__time__gte=CLOSING_FROM.on(self.day)).values_list("series", "price")
        for pk, price, volume in late.annotate(Sum("quantity")):
            closing[pk].append((price, volume))
        ordered = sides.order_by("series", F("trade__time").desc(nulls_last=True), "-pk")
        last: Any = dict(ordered.distinct("series").values_list("series", "price"))
        quotes = {each.symbol: (each.bid, each.offer) for each in Quote.objects.filter(date=self.day)}
        return {
            each.pk: pricing.from_the_market(
                closing[each.pk], last.get(each.pk), *quotes.get(each.symbol, (None, None)), each.product.tick
            )
            for each in self.series
        }

    def nearest_move(self, series: Series) -> Decimal | None:
        for other in self.series:
            traded = self.stored.get(other.symbol) or self.market[other.pk]
            if other.product_id == series.product_id and traded and other.symbol in self.before:
                return traded[0] - self.before[other.symbol]
        return None

    def theory(self, series: Series) -> Decimal | None:
        if series.right:
            market = replace(self.closing, day=self.day, prices=self.prices, series=self.series)
            return None if any(market.lacks(series)) else from_risk(market.price(series))
        spot, years = (
            self.prices.get(series.product.underlying),
            Decimal((series.last_trading_day - self.day).days) / DAYS_A_YEAR,
        )
        return spot and spot * (1 + CARRY.on(self.day) * years)

    def work_out(self, series: Series) -> Priced:
        if series.expires_by(self.day) and series.product.final_rule != "daily":
            return final_price(series.product, self.day), "final"
        move, previous = None if series.right else self.nearest_move(series), self.before.get(series.symbol)
        theory = self.theory(series) if previous is None and not self.market[series.pk] else None
        previous = previous and pricing.to_tick(previous, series.product.tick)
        if found := self.market[series.pk] or pricing.without_trades(previous, move, theory, series.product.tick):
            return found
        raise Refusal(_("Has no trade, no previous price and no price of {name}"), name=series.product.underlying)

    def rows(self) -> list[Row]:
        jumps, rows = watching.jumps(self.day, self.series), []
        for series in self.series:
            name, status, note = series.symbol, "good" if series.symbol in self.stored else "proposed", ""
            try:
                price, basis = self.stored.get(name) or self.work_out(series)
                self.prices[name] = price
            except Refusal as refusal:
                price, basis, status, note = None, None, "missing", str(refusal)
            before = self.before.get(name)
            move = price / before - 1 if before and price is not None else None
            status = "warning" if name in jumps else status
            rows.append(
                {
                    "symbol": name,
                    "previous": before and Decimal(plain(round(before, 4))),
                    "price": price,
                    "move": move,
                    "basis": basis,
                    "status": status,
                    "note": note,
                }
            )
        return rows


@transaction.atomic
def set_prices(by: User) -> list[Row]:
    day = days.hold_open()
    db.lock("load")
    rows = Waterfall(day).rows()
    new = [
        Price(date=day.date, **{key: row[key] for key in ("symbol", "price", "basis")})
        for row in rows
        if row["status"] == "proposed"
    ]
    Price.objects.bulk_create(new)
    audit.record(by, "prices set", "\n".join(f"{each.symbol} {each.price} ({each.basis})" for each in new))
    return rows
