"""Whether what a margin account holds meets what it must (TCH 503.01, 503.03)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from apps.core.money import ZERO


@dataclass(frozen=True)
class Cover:
    requirement: Decimal = ZERO
    cash: Decimal = ZERO  # the baht balance, which a day's losses can take below zero
    other: Decimal = ZERO  # everything else, after haircuts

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
