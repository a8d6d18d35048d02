"""Exact amounts: rounding once, and writing them out."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import Any, TypeVar

K = TypeVar("K")
BAHT = "THB"
SATANG = Decimal("0.01")
ZERO = Decimal("0.00")


def to_satang(amount: Decimal) -> Decimal:
    """Halves round away from zero, so the payer and the receiver of one amount round alike."""
    return amount.quantize(SATANG, ROUND_HALF_UP) or ZERO


def from_risk(amount: float) -> Decimal:
    """The one rounding of a risk figure. Going through six places first drops the noise of binary fractions."""
    return to_satang(Decimal(f"{amount:.6f}"))


def from_satang(satang: int) -> Decimal:
    return Decimal(satang).scaleb(-2)


def plain(number: Decimal) -> str:
    """No exponent and no trailing zeros: 200, 0.005."""
    return f"{number.normalize():f}"


def figure(amount: Decimal) -> str:
    return f"{to_satang(amount):,}".replace("-", "−")


def baht(amount: Decimal) -> str:
    return f"{figure(amount)} {BAHT}"


def rounded(number: float, places: int = 4) -> Decimal:
    """A ratio or a statistic, for showing."""
    return Decimal(f"{number:.{places}f}") + 0


def share_out(total: Decimal, weights: Mapping[K, Any], unit: Decimal = SATANG) -> dict[K, Decimal]:
    """Pro rata, in whole units that sum to `total` exactly. The largest remainders get the odd units."""
    whole, units = sum(map(Fraction, weights.values())), int(abs(total) / unit)
    exact = {key: units * Fraction(weight) / whole if weight else Fraction(0) for key, weight in weights.items()}
    shares = {key: int(share) for key, share in exact.items()}
    for key in sorted(exact, key=lambda key: shares[key] - exact[key])[: units - sum(shares.values())]:
        shares[key] += 1
    return {key: (share if total > 0 else -share) * unit for key, share in shares.items()}
