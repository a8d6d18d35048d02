"""Invented prices: seeded random walks that share a market factor, and one sharp fall."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import exp, sqrt
from random import Random

from apps.contracts.models import Series
from apps.margin.span.scenarios import Option


@dataclass(frozen=True)
class Walk:
    last: float
    volatility: float  # a day
    factor: str
    loading: float
    places: int = 2


WALKS = {
    "SET50": Walk(905, 0.009, "shares", 1),
    "BANK": Walk(412, 0.012, "shares", 0.85),
    "ADVANC": Walk(284, 0.013, "shares", 0.6),
    "AOT": Walk(58, 0.016, "shares", 0.7),
    "KBANK": Walk(156, 0.015, "shares", 0.8),
    "PTT": Walk(33, 0.014, "shares", 0.75),
    "XAUUSD": Walk(3350, 0.008, "gold", 1),
    "GOLD965": Walk(52400, 0.008, "gold", 0.95),
    "USDTHB": Walk(33.1, 0.003, "baht", 1, 4),
    "RSS3": Walk(71, 0.012, "rubber", 1),
}
FALL = -0.058
CARRY = 0.015  # a year


def underlyings(dates: list[date], fall_on: date, random: Random) -> dict[date, dict[str, Decimal]]:
    """Built backwards from today's levels, so that the strikes suit them."""
    levels = {name: walk.last for name, walk in WALKS.items()}
    prices = {}
    for day in reversed(dates):
        prices[day] = {name: round(Decimal(level), WALKS[name].places) for name, level in levels.items()}
        factors = {factor: random.gauss(0, 1) for factor in sorted({walk.factor for walk in WALKS.values()})}
        if day == fall_on:
            factors["shares"] = FALL / WALKS["SET50"].volatility
        for name, walk in WALKS.items():
            shock = walk.loading * factors[walk.factor] + sqrt(1 - walk.loading**2) * random.gauss(0, 1)
            levels[name] /= exp(walk.volatility * shock)
    return prices


def on_tick(price: float, series: Series) -> Decimal:
    tick = series.product.tick
    return max(round(Decimal(price) / tick), 1) * tick


def settlement_price(series: Series, day: date, underlying: Decimal, stressed: bool) -> Decimal:
    years = (series.last_trading_day - day).days / 365
    forward = float(underlying) * exp(CARRY * years)
    if series.strike is None:
        return on_tick(forward, series) if years else round(underlying, 2)
    smile = 0.25 * abs(float(series.strike) / forward - 1)
    option = Option(series.right == "C", float(series.strike), years)
    return on_tick(option.value(forward, (0.24 if stressed else 0.16) + smile), series)
