"""Risk arrays: what one long contract loses in each of the sixteen scenarios. Options are valued by Black-76."""

from dataclasses import dataclass
from math import erfc, log, sqrt

# In scan ranges. Each comes twice, with volatility up and then down; the two extreme moves follow.
PRICE_MOVES = (0, 1 / 3, -1 / 3, 2 / 3, -2 / 3, 1, -1)
DELTA_WEIGHTS = (0.27, 0.217, 0.217, 0.111, 0.111, 0.037, 0.037)
LEAST_VOLATILITY, MOST_VOLATILITY = 0.01, 5.0
LEAST_TIME_VALUE = 1e-6


@dataclass(frozen=True)
class Scenarios:
    volatility_shift: float  # as a share of the volatility
    extreme_move: float
    extreme_weight: float

    def each(self) -> list[tuple[float, float, float]]:
        """The price move, the factor on volatility and the weight."""
        shifts = 1 + self.volatility_shift, 1 - self.volatility_shift
        ordinary = [(move, factor, 1.0) for move in PRICE_MOVES for factor in shifts]
        return [*ordinary, *((sign * self.extreme_move, 1.0, self.extreme_weight) for sign in (1, -1))]

    def of_future(self, outright: float) -> tuple[float, ...]:
        """Thirds keep eight places, so that a large contract is hedged exactly by five small ones."""
        return tuple(round(-move * outright * weight, 8) + 0.0 for move, _factor, weight in self.each())


@dataclass(frozen=True)
class Option:
    """Premiums are not discounted: margin earns no interest, and the forward price already has the carry."""

    is_call: bool
    strike: float
    years: float

    def _d1(self, forward: float, deviation: float) -> float:
        return log(forward / self.strike) / deviation + deviation / 2

    def value(self, forward: float, volatility: float) -> float:
        sign, deviation = 1 if self.is_call else -1, volatility * sqrt(self.years)
        if deviation == 0 or forward <= 0:
            return max(sign * (max(forward, 0) - self.strike), 0)
        d1 = self._d1(forward, deviation)
        return sign * (forward * _normal(sign * d1) - self.strike * _normal(sign * (d1 - deviation)))

    def delta(self, forward: float, volatility: float) -> float:
        deviation = volatility * sqrt(self.years)
        if deviation == 0 or forward <= 0:
            of_call = 0.5 if forward == self.strike else float(forward > self.strike)
        else:
            of_call = _normal(self._d1(forward, deviation))
        return of_call if self.is_call else of_call - 1

    def implied_volatility(self, forward: float, price: float) -> float | None:
        """None where the price says nothing of volatility: on expiry day, or at or below intrinsic value."""
        low, high = LEAST_VOLATILITY, MOST_VOLATILITY
        if not self.value(forward, low) + LEAST_TIME_VALUE < price < self.value(forward, high):
            return None
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if self.value(forward, middle) < price else (low, middle)
        return (low + high) / 2


def option_losses(
    later: Option, price: float, forward: float, volatility: float, scan_range: float, multiplier: float, by: Scenarios
) -> tuple[float, ...]:
    """`later` is the option one business day on.

    Losses run from the settlement price, as net option value does. So the two together cover a short position's
    cost in each scenario, even when that price is stale or below intrinsic value.
    """
    values = ((later.value(forward + move * scan_range, volatility * factor), w) for move, factor, w in by.each())
    return tuple(round((price - value) * multiplier * weight, 2) + 0.0 for value, weight in values)


def composite_delta(later: Option, forward: float, volatility: float, scan_range: float) -> float:
    deltas = (later.delta(forward + move * scan_range, volatility) for move in PRICE_MOVES)
    return round(sum(delta * weight for delta, weight in zip(deltas, DELTA_WEIGHTS, strict=True)), 4) + 0.0


def _normal(x: float) -> float:
    return erfc(-x / sqrt(2)) / 2
