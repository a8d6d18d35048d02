"""Margin for many portfolios in one call. End of day, intraday runs, what-if and the `span` command all use this."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apps.core.errors import Refusal
from apps.margin.span import arrays, kernel
from apps.margin.span.arrays import Floats, Ints
from apps.margin.span.parameters import FIGURES, RiskParameters, Spread, describe


@dataclass(frozen=True)
class Workings:
    """One commodity of one portfolio."""

    commodity: str
    losses: list[float]
    figures: dict[str, float]  # FIGURES up to option value, then `minimum` and `delta`


@dataclass(frozen=True)
class Formed:
    spread: Spread
    is_credit: bool
    count: float
    amount: float


class Engine:
    def __init__(self, parameters: RiskParameters):
        self.parameters = parameters
        self.commodities = [
            replace(commodity, spreads=sorted(commodity.spreads, key=lambda spread: spread.priority))
            for _code, commodity in sorted(parameters.commodities.items())
        ]
        self.contracts = sorted(parameters.contracts, key=lambda contract: contract.commodity)
        self.periods: dict[str, list[str]] = defaultdict(list)
        for code, period in sorted({(contract.commodity, contract.delta_period) for contract in self.contracts}):
            self.periods[code].append(period)
        self.faults = {c.code: c.fault or self._overlap(c.spreads) for c in self.commodities}
        credits = sorted(filter(self._usable, parameters.credits), key=lambda spread: spread.priority)
        self.spreads = [spread for commodity in self.commodities for spread in commodity.spreads] + credits
        self.first_credit = len(self.spreads) - len(credits)
        self.arrays = arrays.lay_out(self.contracts, self.commodities, self.periods, credits)
        self.exact: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        self.by_month: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        for number, each in enumerate(self.contracts):
            self.exact[each.product.upper(), each.type, each.period, each.strike].append(number)
            self.by_month[each.product.upper(), each.type, each.period[:6], each.strike].append(number)

    def _overlap(self, spreads: list[Spread]) -> str:
        for spread in spreads:
            for one, other in combinations(arrays.merged(spread), 2):
                shared = (p in one.periods and p in other.periods for p in self.periods[one.commodity])
                if one.side == other.side and any(shared):
                    return f"two legs on one side of spread {spread.priority} share a period"
        return ""

    def _usable(self, credit: Spread) -> bool:
        """A credit is formed from net deltas, so each leg must be the whole of a commodity of its own."""
        codes = [leg.commodity for leg in credit.legs]
        if not self.faults.keys() >= set(codes):
            return False  # nobody can hold that leg
        whole = all(period in leg.periods for leg in credit.legs for period in self.periods[leg.commodity])
        if not whole or len(set(codes)) < len(codes):
            fault = f"inter-commodity spread {credit.priority} has a leg on only some of a commodity's periods"
            self.faults |= {code: self.faults[code] or fault for code in codes}
        return whole

    def find(self, product: str, type: str, period: str, strike: float | None) -> int:
        """The number of a contract that can be margined. YYYYMM will do for a period if it names only one."""
        key = product.upper(), type, period, strike
        found, name = self.exact.get(key) or self.by_month.get(key), describe(product, type, period, strike)
        if not found:
            raise Refusal(f"{name} is not in the risk parameters", code="unknown_contract")
        if len(found) > 1:
            raise Refusal(f"{name} matches {len(found)} contracts in the risk parameters", code="unknown_contract")
        contract = self.contracts[found[0]]
        if fault := contract.fault or self.faults[contract.commodity]:
            raise Refusal(f"{name} cannot be margined: {fault}", code="unsupported")
        return found[0]

    def margin(self, portfolio: ArrayLike, contract: ArrayLike, quantity: ArrayLike, count: int) -> Floats:
        """A row of FIGURES for each of `count` portfolios, from lines that give each its number, in any order."""
        return self._run(portfolio, contract, quantity, count)[0]

    def gross_margin(self, portfolio: ArrayLike, contract: ArrayLike, quantity: ArrayLike, count: int) -> Floats:
        """TCH 504.01(2): each line alone, and long options count for nothing."""
        contracts, quantities = np.asarray(contract, np.int64), np.asarray(quantity, np.float64)
        is_option = np.array([each.strike is not None for each in self.contracts], bool)[contracts]
        counted = np.where(is_option & (quantities > 0), 0, quantities)
        result = np.zeros((count, len(FIGURES)))
        lines = self.margin(np.arange(len(contracts)), contracts, counted, len(contracts))
        np.add.at(result, np.asarray(portfolio, np.int64), lines)
        return result

    def explain(self, contract: ArrayLike, quantity: ArrayLike) -> tuple[list[Workings], list[Formed]]:
        """The workings of one net portfolio."""
        contracts = np.asarray(contract, np.int64)
        work = self._run(np.zeros(len(contracts)), contracts, quantity, 1)[1]
        names = (*FIGURES[:-1], "minimum", "delta")
        workings = [
            Workings(
                self.commodities[c].code,
                work.losses[c].tolist(),
                dict(zip(names, work.figures[c].tolist(), strict=True)),
            )
            for c in np.unique(self.arrays.commodity[contracts])
        ]
        formed = [
            Formed(self.spreads[s], bool(s >= self.first_credit), float(work.formed[s]), float(work.amounts[s]))
            for s in np.flatnonzero(work.formed)
        ]
        return workings, formed

    def _run(
        self, portfolio: ArrayLike, contract: ArrayLike, quantity: ArrayLike, count: int
    ) -> tuple[Floats, kernel.Work]:
        portfolios, contracts = (np.require(each, np.int64, ["C", "W"]) for each in (portfolio, contract))
        quantities = np.require(quantity, np.float64, ["C", "W"])
        # The kernel does not check its indexes.
        if not len(portfolios) == len(contracts) == len(quantities):
            raise ValueError("Each line needs a portfolio, a contract and a quantity.")
        if not (_within(portfolios, count) and _within(contracts, len(self.contracts))):
            raise ValueError("A line names a portfolio or a contract that does not exist.")
        if (portfolios[1:] < portfolios[:-1]).any():
            order = np.argsort(portfolios, kind="stable")
            portfolios, contracts, quantities = portfolios[order], contracts[order], quantities[order]
        result, work = np.zeros((count, len(FIGURES))), kernel.work_for(self.arrays, len(contracts))
        kernel.run(self.arrays, work, portfolios, contracts, quantities, result)
        return result, work


def _within(numbers: Ints, count: int) -> bool:
    return not len(numbers) or 0 <= numbers.min() <= numbers.max() < count


def in_satang(amounts: Floats) -> Ints:
    """`money.from_risk` for a whole array."""
    return (np.sign(amounts) * np.floor(np.round(np.abs(amounts) * 100, 4) + 0.5)).astype(np.int64)


def compile_kernel() -> None:
    """Numba keeps what it compiles, so doing this at install spares the first run ten seconds."""
    Engine(RiskParameters(None, [], {}, [])).margin([], [], [], 0)
