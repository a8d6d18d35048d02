"""Stress scenarios, and what each account would lose in them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from django.db import connection

from apps.accounts.models import Request
from apps.contracts.models import Product, Series
from apps.margin.market import Market
from apps.margin.portfolios import Lines, look_up
from apps.risk.models import Scenario, ScenarioRequest
from apps.risk.volatility import Floats

Sector = Product.Sector
MOVES = (*Sector.values, "volatility")
HYPOTHESES = {  # per cent, in the order of MOVES
    "Shares crash": (-20, 5, -10, 3, 0, 100),
    "Shares rally": (15, -3, 5, -2, 0, -30),
    "Commodities slump": (-5, -15, -15, 0, 0, 30),
    "Commodities spike": (0, 15, 15, 0, 0, 30),
    "Baht falls": (-8, 8, 8, 8, -3, 50),
    "Baht rises": (3, -8, -8, -8, 3, 0),
}
LEADERS = {"SET50": Sector.SHARES, "XAUUSD": Sector.METALS, "RSS3": Sector.RUBBER, "USDTHB": Sector.CURRENCIES}
HISTORICAL_VOLATILITY = 0.5
# The day of each leader's largest fall and rise, with every underlying's move on it. A gap in the history is no move.
EXTREME_DAYS = """
WITH steps AS (
    SELECT symbol, date, price / lag(price) OVER w - 1 AS move, date - lag(date) OVER w AS gap
    FROM contracts_price WHERE symbol = ANY(%s) AND date <= %s AND price > 0
    WINDOW w AS (PARTITION BY symbol ORDER BY date)
), moves AS (SELECT * FROM steps WHERE gap <= 10), ranked AS (
    SELECT date, move, row_number() OVER (PARTITION BY symbol, sign(move) ORDER BY abs(move) DESC, date) AS place
    FROM moves WHERE symbol = ANY(%s) AND move <> 0
)
SELECT date, symbol, move FROM moves WHERE date IN (SELECT date FROM ranked WHERE place = 1) ORDER BY date
"""


@dataclass(frozen=True)
class Shock:
    name: str
    kind: str
    moves: Mapping[str, float]  # by sector, and of volatility
    by_underlying: Mapping[str, float] = field(default_factory=dict)

    def __str__(self) -> str:
        return ", ".join(f"{name} {self.moves[name]:+.1%}" for name in MOVES if self.moves.get(name))

    def move(self, product: Product) -> float:
        return self.by_underlying.get(product.underlying, self.moves.get(product.sector, 0.0))

    def price(self, series: Series, market: Market) -> float:
        factor = 1 + self.move(series.product)
        if not series.right:
            return market.price(series) * factor
        volatility = market.volatility(series) * (1 + self.moves["volatility"])
        return market.option(series, market.next_day).value(market.forward(series) * factor, volatility)


def shocks_on(day: date) -> list[Shock]:
    chosen = ScenarioRequest.objects.filter(status=Request.Status.DONE).order_by("pk").values_list("name", *MOVES)
    shocks = [
        Shock(
            name, Scenario.Kind.HYPOTHETICAL, {key: float(move) / 100 for key, move in zip(MOVES, moves, strict=True)}
        )
        for name, moves in {**HYPOTHESES, **{row[0]: row[1:] for row in chosen}}.items()
        if any(moves)
    ]
    past: dict[date, dict[str, float]] = defaultdict(dict)
    with connection.cursor() as cursor:
        cursor.execute(
            EXTREME_DAYS, [list(set(Product.objects.values_list("underlying", flat=True))), day, list(LEADERS)]
        )
        for when, symbol, move in cursor.fetchall():
            past[when][symbol] = float(move)
    for when, moves in past.items():
        sectors = {str(LEADERS[symbol]): move for symbol, move in moves.items() if symbol in LEADERS}
        shocks.append(
            Shock(f"As on {when}", Scenario.Kind.HISTORICAL, {**sectors, "volatility": HISTORICAL_VOLATILITY}, moves)
        )
    return shocks


def losses(lines: Lines, series: Mapping[int, Series], market: Market, shocks: list[Shock]) -> Floats:
    """What closing each account out would cost: a row for each account, in order, and a column for each shock.

    A future's gains and losses so far are already paid. An option's whole value is still to pay or receive.
    """
    row, net = np.unique(lines.account, return_inverse=True)[1], lines.long - lines.short
    ids, place = np.unique(lines.series, return_inverse=True)
    columns = []
    for shock in shocks:
        value = {
            pk: (shock.price(each, market) - (0 if each.right else market.price(each))) * market.multiplier(each)
            for pk, each in series.items()
        }
        columns.append(np.bincount(row, -net * look_up(ids, value)[place]))
    return np.array(columns, float).T
