"""From FX transactions to final positions (HKSCC 12A.2 to 12A.4). A negative amount is paid by the member."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from apps.core.money import ZERO, to_satang

AFTERNOON, EVENING = "afternoon", "evening"


@dataclass(frozen=True)
class Money:
    rmb: Decimal = ZERO
    hkd: Decimal = ZERO

    def __add__(self, other: "Money") -> "Money":
        return Money(self.rmb + other.rmb, self.hkd + other.hkd)

    def __sub__(self, other: "Money") -> "Money":
        return Money(self.rmb - other.rmb, self.hkd - other.hkd)

    def __bool__(self) -> bool:
        return bool(self.rmb or self.hkd)

    def part(self, rmb: Decimal) -> "Money":
        """As much of it as has this RMB amount, with the HKD pro rata."""
        return Money(rmb, to_satang(self.hkd * rmb / self.rmb)) if rmb else Money()


def transaction(rmb: Decimal, rate: Decimal) -> Money:
    """12A.2.2. A purchase of stock buys RMB, so its RMB amount is positive."""
    return Money(rmb, to_satang(-rmb * rate))


def position(transactions: Iterable[Money]) -> Money:
    """12A.3.2 for one stock, and 12A.3.5 for one settlement time."""
    return sum(transactions, Money())


def evening_part(fx: Money, cns: Decimal) -> Money:
    """12A.3.4: RMB that the member pays for HKD can wait for the RMB that it receives on the same stock."""
    return fx.part(max(fx.rmb, -cns)) if fx.rmb < 0 < fx.hkd and cns > 0 else Money()


def final_positions(stocks: Iterable[tuple[Money, Money]]) -> dict[str, Money]:
    """12A.3.5, from each stock's position and its evening part."""
    stocks = list(stocks)
    later = position(part for _whole, part in stocks)
    return {AFTERNOON: position(whole for whole, _part in stocks) - later, EVENING: later}


def early_part(afternoon: Money, net_cns: Decimal) -> Money:
    """12A.4.2(ii)(c): RMB that the member needs for its CNS positions is credited as soon as it has paid."""
    return (
        afternoon.part(min(afternoon.rmb, -net_cns)) if afternoon.hkd < 0 < afternoon.rmb and net_cns < 0 else Money()
    )


def taken_up(evening: Money, available: Decimal) -> Money:
    """12A.4.5: what the RMB available amount settles on T+2. The rest is collected, and its HKD paid on T+3."""
    return evening.part(max(evening.rmb, -max(available, ZERO)))
