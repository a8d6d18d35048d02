"""Whether what a margin account holds meets what it must (TCH 503.01, 503.03)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, ROUND_UP, Decimal
from typing import NamedTuple

from apps.core.money import SATANG, ZERO


class Rate(NamedTuple):
    """TCH 503.03(1.3) and (2): how an asset counts."""

    unit_value: Decimal  # after the haircut
    limit: Decimal | None = None

    def value(self, quantity: Decimal) -> Decimal:
        return (quantity * self.unit_value).quantize(SATANG, ROUND_DOWN)

    def counted(self, quantity: Decimal) -> Decimal:
        return self.value(quantity) if self.limit is None else min(self.value(quantity), self.limit)

    def spare(self, quantity: Decimal, excess: Decimal, step: Decimal) -> Decimal:
        """The most of `quantity` that can go, in whole steps, at a cost to cover of no more than `excess`."""
        needed = self.counted(quantity) - excess
        kept = (needed / self.unit_value / step).to_integral_value(ROUND_UP) * step if needed > 0 else 0
        return max(quantity - kept, Decimal(0))


@dataclass(frozen=True)
class Cover:
    requirement: Decimal = ZERO
    cash: Decimal = ZERO  # the baht balance, which a day's losses can take below zero
    other: Decimal = ZERO  # everything else, after haircuts and limits, with what guarantees defer

    @property
    def collateral(self) -> Decimal:
        return self.cash + self.other

    @property
    def call(self) -> Decimal:
        """TCH 503.03: only baht covers a baht debit."""
        return max(ZERO, self.requirement - self.collateral, -self.cash)

    @property
    def excess(self) -> Decimal:
        return max(ZERO, self.collateral - self.requirement)

    @property
    def free_cash(self) -> Decimal:
        return max(ZERO, min(self.excess, self.cash))

    def with_cash(self, change: Decimal) -> "Cover":
        return replace(self, cash=self.cash + change)


def reduce(parts: Sequence[Decimal], by: Decimal) -> list[Decimal]:
    """What is left of each part when `by` is taken from them in order."""
    left = []
    for part in parts:
        left.append(max(part - by, ZERO))
        by = max(by - part, ZERO)
    return left
