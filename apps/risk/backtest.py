"""How often the next day's move went beyond the range set at the close (TCH 502.01)."""

from dataclasses import dataclass
from math import erfc, log, sqrt

from apps.risk.volatility import LEAST_HISTORY, Floats, Model

PROMISED = 0.99
FIRST = LEAST_HISTORY - 1  # the first return after which a range is set


def kupiec(breaches: int, days: int, chance: float = 1 - PROMISED) -> float:
    """The p-value of the proportion-of-failures test. It is small when breaches are too many, or too few."""

    def likelihood(probability: float) -> float:
        return sum(
            count * log(p) for count, p in ((breaches, probability), (days - breaches, 1 - probability)) if count
        )

    return erfc(sqrt(max(likelihood(breaches / days) - likelihood(chance), 0)))


@dataclass(frozen=True)
class Side:
    breaches: int
    coverage: float
    p_value: float


@dataclass(frozen=True)
class Backtest:
    ranges: Floats  # one more than the moves: the last is set for a day still to come
    moves: Floats

    @classmethod
    def of(cls, returns: Floats, model: Model) -> "Backtest":
        return cls(model.ranges(returns, FIRST), returns[FIRST + 1 :])

    def side(self, sign: int) -> Side:
        """Rises, for a sign of 1, or falls."""
        breaches, days = int((sign * self.moves > self.ranges[:-1]).sum()), len(self.moves)
        return Side(breaches, 1 - breaches / days, kupiec(breaches, days))
