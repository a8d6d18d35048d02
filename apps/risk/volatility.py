"""The range that covers a day's price move (TCH 502.01), and the correlation that earns a credit (502.01(4))."""

from dataclasses import dataclass
from math import atanh, sqrt

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
FULL_HISTORY = 250  # returns; with fewer, the rule's fallbacks apply
LEAST_HISTORY = 20
SHORT_HISTORY_FACTOR = 1.25
CORRELATION_WINDOWS = (20, 60, 120, 250)
SIGNIFICANT = 2.576  # standard deviations, for 99% on both sides


def returns_of(prices: Floats) -> Floats:
    return prices[1:] / prices[:-1] - 1


def ewma(returns: Floats, decay: float) -> Floats:
    """The volatility after each return. Weights are rescaled to sum to one, so that no starting value is needed."""
    variances, total, weight = [], 0.0, 0.0
    for square in (returns**2).tolist():
        total, weight = decay * total + square, decay * weight + 1
        variances.append(total / weight)
    return np.sqrt(variances)


@dataclass(frozen=True)
class Model:
    """Returns have fatter tails than the normal curve, so the multiplier is read from how far past moves went."""

    decay: float = 0.94
    floor: float = 0.7  # of the volatility over the whole lookback
    lookback: int = 1250
    confidence: float = 0.993  # above the rule's 99%, because a quantile read from a sample falls short half the time
    least_multiplier: float = 2.8

    def volatilities(self, returns: Floats) -> Floats:
        sums, ends = np.concatenate([[0], np.cumsum(returns**2)]), np.arange(1, len(returns) + 1)
        starts = np.maximum(ends - self.lookback, 0)
        long_run = np.sqrt(np.maximum(sums[ends] - sums[starts], 0) / (ends - starts))
        return np.maximum(ewma(returns, self.decay), self.floor * long_run)

    def multiplier(self, standardised: Floats) -> float:
        """From each past return over the volatility known the evening before. The worse side decides."""
        if len(standardised) + 1 < FULL_HISTORY:
            return self.least_multiplier * SHORT_HISTORY_FACTOR
        sample = np.sort(standardised[LEAST_HISTORY:][-self.lookback :])
        beyond = int(len(sample) * (1 - self.confidence))
        return max(self.least_multiplier, float(sample[-1 - beyond]), float(-sample[beyond]))

    def ranges(self, returns: Floats, first: int = 0) -> Floats:
        """The range set after each return from `first` on, as a share of the price, from what was known by then."""
        volatilities = self.volatilities(returns)
        before = volatilities[:-1]
        standardised = np.divide(returns[1:], before, out=np.zeros(len(before)), where=before > 0)
        return np.array([volatilities[at] * self.multiplier(standardised[:at]) for at in range(first, len(returns))])

    def range(self, returns: Floats) -> float:
        return float(self.ranges(returns, len(returns) - 1)[0])


@dataclass(frozen=True)
class Correlation:
    by_window: tuple[float, ...]
    lowest: float
    consistent: bool
    significant: bool

    @property
    def credit(self) -> float:
        """What hedging equal risks saves at this correlation, and no more than the correlation itself."""
        strength = abs(self.lowest)
        return min(strength, 1 - sqrt((1 - strength) / 2)) if self.consistent and self.significant else 0.0


def correlation(first: Floats, second: Floats, decay: float) -> Correlation:
    """Of returns on the same days. The lowest is tested by Fisher's z, on its weights' effective sample size."""
    found = []
    for window in CORRELATION_WINDOWS:
        one, other, weights = first[-window:], second[-window:], decay ** np.arange(window)[::-1]
        scale = sqrt(weights @ one**2 * (weights @ other**2))
        value = float(np.clip(weights @ (one * other) / scale, -1, 1)) if scale else 0.0
        found.append((value, float(weights.sum() ** 2 / (weights @ weights))))
    lowest, size = min(found, key=lambda pair: abs(pair[0]))
    values = tuple(value for value, _size in found)
    score = atanh(min(abs(lowest), 1 - 1e-12)) * sqrt(max(size - 3, 0))
    return Correlation(values, lowest, min(values) > 0 or max(values) < 0, score > SIGNIFICANT)
