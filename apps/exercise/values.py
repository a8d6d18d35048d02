"""What an option is worth on exercise, and how many contracts are exercised. A positive amount is received."""

from decimal import Decimal


def moneyness(right: str, strike: Decimal, price: Decimal) -> Decimal:
    """For one unit of the underlying. It is negative out of the money."""
    return price - strike if right == "C" else strike - price


def exercise_value(right: str, strike: Decimal, price: Decimal, multiplier: Decimal, *, physical: bool) -> Decimal:
    """TCH 405.04, for one long contract. Where the underlying is delivered, the strike is paid for it."""
    return moneyness(right, strike, Decimal(0) if physical else price) * multiplier


def exercised(long: int, requested: int, refused: int, *, automatic: bool) -> int:
    """TCH 406.01 and 406.02. A position that has shrunk since the request limits it."""
    asked = min(requested, long)
    return asked + (max(long - asked - refused, 0) if automatic else 0)
