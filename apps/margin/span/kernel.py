"""The five steps of SPAN (JCCH 4 to 6), compiled. `arrays` explains the layout."""

from typing import NamedTuple

import numpy as np
from numba import njit

from apps.margin.span.arrays import Arrays, Floats, Ints
from apps.margin.span.parameters import SCENARIOS

# Columns of the result. A commodity's figures have the first six, then two of their own.
SCAN, INTRA, SPOT, CREDIT, SPAN, OPTION_VALUE, REQUIREMENT = range(7)
MINIMUM, NET_DELTA = range(6, 8)
NOISE = 1e-9  # a delta this small is what binary fractions leave of zero, and must not earn a credit

# Inlined, so that tuples of arrays are not copied at each call.
# Nothing here allocates, so reference counting is turned off: it would cost more than the arithmetic.
compiled = njit(cache=True, nogil=True, error_model="numpy", forceinline=True, _nrt=False)


class Work(NamedTuple):
    """Scratch space. Afterwards it holds the workings of the last portfolio, and all the spreads formed."""

    contract: Ints
    quantity: Floats
    held: Ints
    losses: Floats
    figures: Floats
    delta: Floats
    left: Floats
    net_left: Floats
    short_options: Floats
    candidates: Ints
    unused: Floats
    formed: Floats
    amounts: Floats


def work_for(book: Arrays, lines: int) -> Work:
    commodities, slots, spreads = len(book.minimum_is_gross), len(book.spot_spread), len(book.rate)
    return Work(
        contract=np.empty(lines, np.int64),
        quantity=np.empty(lines),
        held=np.empty(commodities, np.int64),
        losses=np.zeros((commodities, SCENARIOS)),
        figures=np.zeros((commodities, NET_DELTA + 1)),
        delta=np.zeros(slots),
        left=np.zeros(slots),
        net_left=np.zeros(commodities),
        short_options=np.zeros(2 * len(book.minimum_rate)),
        candidates=np.empty(spreads, np.int64),
        unused=np.zeros(spreads),
        formed=np.zeros(spreads),
        amounts=np.zeros(spreads),
    )


@compiled
def _sort(keys: Ints, values: Floats, count: int) -> None:
    """Shell's sort: plain insertion for a short portfolio, and not quadratic for a long one."""
    gap = 1
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, count):
            key, value, place = keys[index], values[index], index
            while place >= gap and keys[place - gap] > key:
                keys[place], values[place] = keys[place - gap], values[place - gap]
                place -= gap
            keys[place], values[place] = key, value
        gap //= 3


@compiled
def _gather(book: Arrays, work: Work, commodity: int, line: int, count: int) -> int:
    """Net one commodity's lines by contract and add them up. Returns the first line of the next commodity."""
    for scenario in range(SCENARIOS):
        work.losses[commodity, scenario] = 0.0
    value = 0.0
    while line < count and book.commodity[work.contract[line]] == commodity:
        contract, quantity = work.contract[line], 0.0
        while line < count and work.contract[line] == contract:
            quantity += work.quantity[line]
            line += 1
        for scenario in range(SCENARIOS):
            work.losses[commodity, scenario] += quantity * book.losses[contract, scenario]
        work.delta[book.slot[contract]] += quantity * book.delta[contract]
        value += quantity * book.value[contract]
        if quantity < 0 and book.minimum_pool[contract] >= 0:
            work.short_options[book.minimum_pool[contract]] -= quantity
    work.figures[commodity, OPTION_VALUE] = value
    return line


@compiled
def _scan(work: Work, commodity: int) -> float:
    """Step 1."""
    worst = 0.0
    for scenario in range(SCENARIOS):
        worst = max(worst, work.losses[commodity, scenario])
    return worst


@compiled
def _price_risk(work: Work, commodity: int) -> float:
    active = 0
    for scenario in range(1, SCENARIOS):
        if work.losses[commodity, scenario] > work.losses[commodity, active] + NOISE:
            active = scenario
    pair = active if active >= SCENARIOS - 2 else active ^ 1
    time_risk = (work.losses[commodity, 0] + work.losses[commodity, 1]) / 2
    return max((work.losses[commodity, active] + work.losses[commodity, pair]) / 2 - time_risk, 0.0)


@compiled
def _form(book: Arrays, work: Work, spread: int, direction: float) -> float:
    """Form one spread as often as its pools allow, with side A long (direction 1) or short, nearest period first."""
    formed = np.inf
    for leg in range(book.spread_legs[spread], book.spread_legs[spread + 1]):
        pool = 0.0
        for place in range(book.leg_slots[leg], book.leg_slots[leg + 1]):
            pool += max(work.left[book.pooled[place]] * direction * book.leg_sign[leg], 0.0)
        if pool < NOISE:
            return 0.0
        formed = min(formed, pool / book.leg_ratio[leg])
    for leg in range(book.spread_legs[spread], book.spread_legs[spread + 1]):
        sign, wanted = direction * book.leg_sign[leg], formed * book.leg_ratio[leg]
        for place in range(book.leg_slots[leg], book.leg_slots[leg + 1]):
            taken = min(max(work.left[book.pooled[place]] * sign, 0.0), wanted)
            work.left[book.pooled[place]] -= taken * sign
            wanted -= taken
    return formed


@compiled
def _charges(book: Arrays, work: Work, commodity: int) -> None:
    """Steps 2 and 3."""
    first, end = book.commodity_slots[commodity], book.commodity_slots[commodity + 1]
    long = short = intra = spot = 0.0
    for slot in range(first, end):
        work.left[slot] = work.delta[slot]
        long += max(work.delta[slot], 0.0)
        short += max(-work.delta[slot], 0.0)
    for spread in range(book.commodity_spreads[commodity], book.commodity_spreads[commodity + 1]):
        if min(long, short) < NOISE:  # every spread has both sides
            break
        formed = _form(book, work, spread, 1.0) + _form(book, work, spread, -1.0)
        intra += formed * book.rate[spread]
        work.formed[spread] += formed
        work.amounts[spread] += formed * book.rate[spread]
    for slot in range(first, end):
        left = abs(work.left[slot])
        spot += (abs(work.delta[slot]) - left) * book.spot_spread[slot] + left * book.spot_outright[slot]
        work.delta[slot] = 0.0
    work.figures[commodity, INTRA], work.figures[commodity, SPOT] = intra, spot
    work.figures[commodity, NET_DELTA] = work.net_left[commodity] = long - short


@compiled
def _minimum(book: Arrays, work: Work, commodity: int) -> float:
    minimum = 0.0
    for tier in range(book.commodity_tiers[commodity], book.commodity_tiers[commodity + 1]):
        calls, puts = work.short_options[2 * tier], work.short_options[2 * tier + 1]
        minimum += (calls + puts if book.minimum_is_gross[commodity] else max(calls, puts)) * book.minimum_rate[tier]
        work.short_options[2 * tier] = work.short_options[2 * tier + 1] = 0.0
    return minimum


@compiled
def _credits(book: Arrays, work: Work, held: int) -> None:
    """Step 4."""
    count = 0
    for index in range(held):
        for place in range(book.commodity_credits[work.held[index]], book.commodity_credits[work.held[index] + 1]):
            work.candidates[count] = book.credit[place]
            count += 1
    _sort(work.candidates, work.unused, count)
    for index in range(count):
        spread = work.candidates[index]
        first, end = book.spread_legs[spread], book.spread_legs[spread + 1]
        direction = 1.0 if work.net_left[book.leg_commodity[first]] * book.leg_sign[first] > 0 else -1.0
        formed = np.inf
        for leg in range(first, end):
            pool = work.net_left[book.leg_commodity[leg]] * direction * book.leg_sign[leg]
            formed = min(formed, pool / book.leg_ratio[leg] if pool >= NOISE else 0.0)
        if formed == 0:
            continue
        work.formed[spread] += formed
        for leg in range(first, end):
            commodity, used = book.leg_commodity[leg], formed * book.leg_ratio[leg]
            credit = _price_risk(work, commodity) / abs(work.figures[commodity, NET_DELTA]) * used * book.rate[spread]
            work.figures[commodity, CREDIT] += credit
            work.amounts[spread] += credit
            work.net_left[commodity] -= used * direction * book.leg_sign[leg]


@compiled
def run(book: Arrays, work: Work, portfolio: Ints, contract: Ints, quantity: Floats, result: Floats) -> None:
    """Each portfolio's lines are together, in any order. `result` starts as zeros."""
    start = 0
    while start < len(portfolio):
        row, count = portfolio[start], 0
        while start < len(portfolio) and portfolio[start] == row:
            work.contract[count], work.quantity[count] = contract[start], quantity[start]
            start, count = start + 1, count + 1
        _sort(work.contract, work.quantity, count)
        line = held = 0
        while line < count:
            commodity = work.held[held] = book.commodity[work.contract[line]]
            held += 1
            line = _gather(book, work, commodity, line, count)
            _charges(book, work, commodity)
            work.figures[commodity, SCAN] = _scan(work, commodity)
            work.figures[commodity, MINIMUM] = _minimum(book, work, commodity)
            work.figures[commodity, CREDIT] = 0.0
        if held > 1:
            _credits(book, work, held)
        for index in range(held):  # step 5
            commodity, figures = work.held[index], work.figures
            charged = figures[commodity, SCAN] + figures[commodity, INTRA] + figures[commodity, SPOT]
            figures[commodity, SPAN] = max(charged - figures[commodity, CREDIT], figures[commodity, MINIMUM])
            for column in range(REQUIREMENT):
                result[row, column] += figures[commodity, column]
            work.net_left[commodity] = 0.0
        result[row, REQUIREMENT] = max(result[row, SPAN] - result[row, OPTION_VALUE], 0.0)
