"""What a risk parameter file says, as plain values.

A `fault` names a feature that the engine cannot margin. It stops only the portfolios that hold that contract or
commodity, so that the rest of a large file stays usable.
"""

from dataclasses import dataclass, field
from datetime import date

SCENARIOS = 16
FIGURES = ("scan", "intra", "spot", "inter_credit", "span", "option_value", "requirement")
FUTURE, CALL, PUT = "FUT", "C", "P"


@dataclass(frozen=True)
class Periods:
    """From one period to another, both included. A blank end is open, and YYYYMM takes in the whole month."""

    first: str = ""
    last: str = ""

    def __contains__(self, period: str) -> bool:
        def against(bound: str) -> tuple[str, str]:
            width = min(len(bound), len(period))
            return period[:width], bound[:width]

        (start, first), (end, last) = against(self.first), against(self.last)
        return first <= start and end <= last


@dataclass(frozen=True)
class Contract:
    product: str
    type: str
    period: str
    strike: float | None
    commodity: str
    delta_period: str  # for an option on a future, that future's period
    losses: tuple[float, ...]  # of one long contract in each scenario, in money, the extreme weight already applied
    delta: float
    price: float
    multiplier: float  # serves option value alone
    scale: float = 1.0
    fault: str = ""

    def __str__(self) -> str:
        return describe(self.product, self.type, self.period, self.strike)


def describe(product: str, type: str, period: str, strike: float | None) -> str:
    return f"{product} {type} {period}" + ("" if strike is None else f" {strike:.10g}")


@dataclass(frozen=True)
class Leg:
    commodity: str
    periods: Periods
    side: str  # A or B
    ratio: float


@dataclass(frozen=True)
class Spread:
    priority: int
    rate: float  # within a commodity, money a spread; between commodities, a share of the price risk
    legs: tuple[Leg, ...]


@dataclass(frozen=True)
class SpotRate:
    period: str
    spread: float
    outright: float


@dataclass
class Commodity:
    """A combined commodity: all products on one underlying."""

    code: str
    currency: str
    spreads: list[Spread] = field(default_factory=list)
    spot_rates: list[SpotRate] = field(default_factory=list)
    minimums: list[tuple[Periods, float]] = field(default_factory=list)  # for each short option
    minimum_method: str = "GROSS"
    fault: str = ""


@dataclass
class RiskParameters:
    day: date | None
    contracts: list[Contract]
    commodities: dict[str, Commodity]
    credits: list[Spread]
