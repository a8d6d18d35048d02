"""Daily returns from the stored prices: of a product's futures, its spread and its underlying."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import pairwise
from math import prod

import numpy as np

from apps.contracts import symbols
from apps.contracts.models import Adjustment, Price, Product
from apps.risk.volatility import FULL_HISTORY, Floats

Returns = dict[date, float]


@dataclass
class History:
    underlying: Returns = field(default_factory=dict)
    front: Returns = field(default_factory=dict)  # of the nearest future, never across a roll
    spread: Returns = field(default_factory=dict)  # of the second future against the nearest
    spot: Returns = field(default_factory=dict)  # of a future in its own month
    price: float = 0

    @property
    def outright(self) -> Returns:
        """The futures' own, once they have a full history."""
        return self.front if len(self.front) >= min(FULL_HISTORY, len(self.underlying)) else self.underlying


def as_array(returns: Returns) -> Floats:
    return np.fromiter(returns.values(), float)


def history_of(product: Product, day: date, since: date = date.min) -> History:
    prices = Price.objects.filter(date__range=(since, day), price__gt=0).order_by("date")
    actions = list(Adjustment.objects.filter(product=product, applied=True, ex_date__lte=day))

    def comparable(when: date, price: Decimal) -> float:
        return float(prod((each.ratio for each in actions if when < each.ex_date), start=price))

    closes = [
        (row[0], comparable(*row)) for row in prices.filter(symbol=product.underlying).values_list("date", "price")
    ]
    history = History({later: price / before - 1 for (_earlier, before), (later, price) in pairwise(closes)})
    names = {
        str(symbols.Symbol(product.code, month)): month
        for year in range(max(since.year, 2000), day.year + 3)
        for month in (date(year, number, 1) for number in range(1, 13))
    }
    curves: dict[date, dict[date, float]] = defaultdict(dict)
    for when, symbol, price in prices.filter(symbol__in=names).values_list("date", "symbol", "price"):
        curves[when][names[symbol]] = comparable(when, price)
    for (_earlier, before), (when, curve) in pairwise(curves.items()):
        months = sorted(before.keys() & curve.keys())[:2]
        moves = [(curve[month] - before[month]) / before[months[0]] for month in months]
        if moves:
            history.front[when] = moves[0]
        if moves and months[0] == when.replace(day=1):
            history.spot[when] = moves[0]
        if moves[1:]:
            history.spread[when] = moves[1] - moves[0]
    latest = [*closes[-1:], *((when, curve[min(curve)]) for when, curve in list(curves.items())[-1:])]
    history.price = max(reversed(latest), key=lambda close: close[0])[1] if latest else 0
    return history
