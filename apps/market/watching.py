"""Prices that need a second look: trades off the tick or the limit, and settlement prices that jump."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.contracts import selectors as contracts
from apps.contracts.models import Adjustment, Price, Series
from apps.core import days
from apps.core.files.kinds import some_of
from apps.core.money import ZERO
from apps.market import pricing
from apps.market.models import Suspension
from apps.market.parameters import IMPLAUSIBLE

Traded = tuple[date, Series, Decimal]
FLAGS = [("tick", _("Off the tick")), ("limit", _("Beyond the daily limit")), ("suspended", _("Trading was suspended"))]
JUMP = Decimal("1.5")  # times the widest daily limit


def references(day: date) -> dict[str, Decimal]:
    """The previous business day's prices, as a corporate action on this day would leave them."""
    eve = days.calendar().shift(day, -1)
    prices = contracts.prices_on(eve)
    for action in Adjustment.objects.filter(ex_date=day).select_related("product"):
        new = Price.objects.filter(date=eve, basis="adjusted").values("symbol")
        old = Series.objects.filter(product=action.product).exclude(symbol__in=new).values_list("symbol", flat=True)
        prices |= {name: prices[name] * action.ratio for name in (action.product.underlying, *old) if name in prices}
    return prices


def flagged(traded: Iterable[Traded]) -> dict[Traded, str]:
    """TCH 401: an executed trade is novated all the same. With no reference price there is no limit."""
    groups = defaultdict(set)
    for day, series, price in traded:
        groups[day, series].add(price)
    before = {day: references(day) for day in {day for day, _series in groups}}
    suspensions, flags = list(Suspension.objects.filter(ends__gte=min(before, default=date.max))), {}
    for (day, series), prices in groups.items():
        product, reference = series.product, before[day].get(series.symbol)
        base = before[day].get(product.underlying) if series.right else reference
        limits = (product.daily_limit, product.wider_limit) if reference is not None and base else ()
        bands: Any = [limit and pricing.band(reference or ZERO, base or ZERO, limit, product.tick) for limit in limits]
        is_suspended = any(
            s.product_id == product.pk and s.series_id in (None, series.pk) and s.starts <= day <= s.ends
            for s in suspensions
        )
        for price in prices:
            if is_suspended:
                flags[day, series, price] = "suspended"
            elif bands and pricing.beyond_limit(price, prices, *bands):
                flags[day, series, price] = "limit"
            elif price % product.tick:
                flags[day, series, price] = "tick"
    return flags


def warnings(traded: set[Traded]) -> list[str]:
    flags = flagged(traded)
    found = (
        (label, {f"{s} at {price}" for (_day, s, price), flag in flags.items() if flag == key}) for key, label in FLAGS
    )
    return [f"Booked and flagged. {label}: {some_of(prices)}." for label, prices in found if prices]


def jumps(day: date, in_play: Iterable[Series]) -> dict[str, Decimal]:
    """The moves of futures and exchange rates that are too large to settle on until staff confirm the price."""
    least, before, allowed = IMPLAUSIBLE.on(day), references(day), {}
    for series in in_play:
        product = series.product
        if not series.right:
            allowed[series.symbol] = max(least, JUMP * (product.wider_limit or product.daily_limit))
        if product.exchange_rate:
            allowed[product.exchange_rate] = least
    prices = Price.objects.filter(date=day, symbol__in=allowed).exclude(basis="override").values_list("symbol", "price")
    moves = {name: price / before[name] - 1 for name, price in prices if before.get(name)}
    return {name: move for name, move in moves.items() if abs(move) > allowed[name]}
