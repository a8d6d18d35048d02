"""Daily settlement prices (TFEX 608), final prices (604.01), and the checks on a traded price (607)."""

from collections.abc import Collection, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import Any

Priced = tuple[Decimal, str]  # a price, and the step that set it
TRIMMED = 3


def to_places(value: Decimal, places: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


def to_tick(price: Decimal, tick: Decimal, rounding: str = ROUND_HALF_UP) -> Decimal:
    return (price / tick).to_integral_value(rounding) * tick


def weighted_average(trades: Sequence[tuple[Decimal, Any]]) -> Decimal:
    return sum((price * volume for price, volume in trades), Decimal(0)) / sum(volume for _price, volume in trades)


def from_the_market(
    closing: Sequence[tuple[Decimal, int]],
    last: Decimal | None,
    bid: Decimal | None,
    offer: Decimal | None,
    tick: Decimal,
) -> Priced | None:
    """TFEX 608.01-1(1) and (2)."""
    if closing:
        return to_tick(weighted_average(closing), tick), "average"
    if last is None:
        return None
    if bid is not None and last < bid:
        return bid, "bid"
    return (offer, "offer") if offer is not None and last > offer else (last, "last")


def without_trades(
    previous: Decimal | None, nearest_move: Decimal | None, theory: Decimal | None, tick: Decimal
) -> Priced | None:
    """TFEX 608.01-1(3). The spread to the nearest month that traded stays what it was the day before."""
    if previous is not None and nearest_move is not None and previous + nearest_move > 0:
        return previous + nearest_move, "spread"
    if previous is not None:
        return previous, "previous"
    return None if theory is None else (to_tick(theory, tick), "theory")


def index_average(values: Sequence[Decimal]) -> Decimal:
    """TFEX 604.01-1 and -12: without the three highest and the three lowest."""
    kept = sorted(values)[TRIMMED:-TRIMMED]
    return to_places(sum(kept, Decimal(0)) / len(kept), 2)


def gold(fix: Decimal, baht_a_dollar: Decimal) -> Decimal:
    """TFEX 604.01-4 and -5: from an ounce at 99.5% in dollars to a baht-weight at 96.5% in baht."""
    return to_places(
        fix * Decimal("15.244") / Decimal("31.1035") * Decimal("0.965") / Decimal("0.995") * baht_a_dollar, 2
    )


def bond(yields: Sequence[Decimal]) -> Decimal:
    """TFEX 604.01-6: five years at 5%, paid twice a year, priced at the basket's mean yield in percent."""
    half_year = 1 + to_places(sum(yields, Decimal(0)) / len(yields), 4) / 200
    return to_places(sum((Decimal("2.5") / half_year**n for n in range(1, 11)), 100 / half_year**10), 4)


def band(reference: Decimal, base: Decimal, limit: Decimal, tick: Decimal) -> tuple[Decimal, Decimal]:
    """The floor and the ceiling. `base` is the reference price, or for an option, the underlying's close."""
    return to_tick(reference - base * limit, tick, ROUND_CEILING), to_tick(reference + base * limit, tick, ROUND_FLOOR)


def beyond_limit(
    price: Decimal, traded: Collection[Decimal], first: tuple[Decimal, Decimal], wider: tuple[Decimal, Decimal] | None
) -> bool:
    """The wider limit applies once the day has had a trade at the first."""
    low, high = wider if wider and any(edge in traded for edge in first) else first
    return not low <= price <= high
