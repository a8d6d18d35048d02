"""Exact amounts: rounding once, and writing them out."""

from decimal import ROUND_HALF_UP, Decimal

BAHT = "THB"
SATANG = Decimal("0.01")
ZERO = Decimal("0.00")


def to_satang(amount: Decimal) -> Decimal:
    """Halves round away from zero, so the payer and the receiver of one amount round alike."""
    return amount.quantize(SATANG, ROUND_HALF_UP) or ZERO


def from_risk(amount: float) -> Decimal:
    """The one rounding of a risk figure. Going through six places first drops the noise of binary fractions."""
    return to_satang(Decimal(f"{amount:.6f}"))


def plain(number: Decimal) -> str:
    """No exponent and no trailing zeros: 200, 0.005."""
    return f"{number.normalize():f}"


def figure(amount: Decimal) -> str:
    return f"{to_satang(amount):,}".replace("-", "−")


def baht(amount: Decimal) -> str:
    return f"{figure(amount)} {BAHT}"
