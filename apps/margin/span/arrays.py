"""Risk parameters laid out for the kernel.

Contracts are numbered in order of commodity, so sorting a portfolio's lines groups them. A `slot` is one period of
one commodity. Where `x` has parts, they are numbers `x_parts[x]` up to `x_parts[x + 1]`.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.margin.span.parameters import CALL, FUTURE, SCENARIOS, Commodity, Contract, Leg, Spread

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class Arrays(NamedTuple):
    losses: Floats
    delta: Floats
    value: Floats
    commodity: Ints
    slot: Ints
    minimum_pool: Ints  # twice its tier, plus one for a put; -1 where there is no minimum
    commodity_slots: Ints
    commodity_tiers: Ints
    commodity_spreads: Ints
    commodity_credits: Ints  # into `credit`: the spreads between commodities whose first leg is this one
    minimum_is_gross: Ints
    minimum_rate: Floats
    spot_spread: Floats
    spot_outright: Floats
    credit: Ints
    rate: Floats
    spread_legs: Ints
    leg_sign: Floats
    leg_ratio: Floats
    leg_commodity: Ints
    leg_slots: Ints  # into `pooled`
    pooled: Ints


def _ints(numbers: Iterable[Any]) -> Ints:
    return np.fromiter(numbers, np.int64)


def _floats(numbers: Iterable[Any]) -> Floats:
    return np.fromiter(numbers, np.float64)


def _parts(groups: Iterable[Sequence[Any]]) -> Ints:
    return np.cumsum([0, *map(len, groups)], dtype=np.int64)


def merged(spread: Spread) -> list[Leg]:
    """Legs that draw on one pool, as one leg: a butterfly's body may be written twice."""
    ratios: dict[tuple[Any, ...], float] = defaultdict(float)
    for leg in spread.legs:
        ratios[leg.commodity, leg.periods, leg.side] += leg.ratio
    return [Leg(commodity, periods, side, ratio) for (commodity, periods, side), ratio in ratios.items()]


def lay_out(
    contracts: Sequence[Contract],
    commodities: Sequence[Commodity],
    periods: dict[str, list[str]],
    credits: list[Spread],
) -> Arrays:
    """Spreads are numbered commodity by commodity, in the order given, and the credits after them."""
    number = {commodity.code: index for index, commodity in enumerate(commodities)}
    slots = {key: index for index, key in enumerate((code, period) for code in number for period in periods[code])}
    spot = [
        next((rate for rate in commodities[number[code]].spot_rates if period.startswith(rate.period)), None)
        for code, period in slots
    ]
    tiers = _parts(commodity.minimums for commodity in commodities)
    spreads = [spread for commodity in commodities for spread in commodity.spreads] + credits
    legs = [merged(spread) for spread in spreads]
    every_leg = [leg for group in legs for leg in group]
    pools = [[slots[leg.commodity, p] for p in periods[leg.commodity] if p in leg.periods] for leg in every_leg]
    led: dict[str, list[int]] = {code: [] for code in number}
    for index, spread in enumerate(credits, len(spreads) - len(credits)):
        led[spread.legs[0].commodity].append(index)

    def minimum_pool(contract: Contract) -> int:
        commodity = number[contract.commodity]
        for tier, (covered, _rate) in enumerate(commodities[commodity].minimums, int(tiers[commodity])):
            if contract.type != FUTURE and contract.delta_period in covered:
                return 2 * tier + (contract.type != CALL)
        return -1

    return Arrays(
        losses=np.array([contract.losses for contract in contracts], np.float64).reshape(-1, SCENARIOS),
        delta=_floats(contract.delta * contract.scale for contract in contracts),
        value=_floats(0 if each.type == FUTURE else each.price * each.multiplier for each in contracts),
        commodity=_ints(number[contract.commodity] for contract in contracts),
        slot=_ints(slots[contract.commodity, contract.delta_period] for contract in contracts),
        minimum_pool=_ints(map(minimum_pool, contracts)),
        commodity_slots=_parts(periods[code] for code in number),
        commodity_tiers=tiers,
        commodity_spreads=_parts(commodity.spreads for commodity in commodities),
        commodity_credits=_parts(led.values()),
        minimum_is_gross=_ints(commodity.minimum_method == "GROSS" for commodity in commodities),
        minimum_rate=_floats(rate for commodity in commodities for _periods, rate in commodity.minimums),
        spot_spread=_floats(rate.spread if rate else 0 for rate in spot),
        spot_outright=_floats(rate.outright if rate else 0 for rate in spot),
        credit=_ints(index for indexes in led.values() for index in indexes),
        rate=_floats(spread.rate for spread in spreads),
        spread_legs=_parts(legs),
        leg_sign=_floats(1 if leg.side == "A" else -1 for leg in every_leg),
        leg_ratio=_floats(leg.ratio for leg in every_leg),
        leg_commodity=_ints(number[leg.commodity] for leg in every_leg),
        leg_slots=_parts(pools),
        pooled=_ints(slot for pool in pools for slot in pool),
    )
