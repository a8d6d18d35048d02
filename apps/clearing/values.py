"""The day's cash flows, before rounding. A positive quantity is long or bought; a positive amount is received."""

from decimal import Decimal


def variation_margin(
    carried: int, previous_price: Decimal, traded: int, cost: Decimal, price: Decimal, multiplier: Decimal
) -> Decimal:
    """TCH 502.02; and with the final or delivery price, the close-out value of TCH 405.03.

    Carried contracts are marked from the previous settlement price, and today's from their executed prices: `cost` is
    quantity times price, summed over today's trades.
    """
    return (carried * (price - previous_price) + traded * price - cost) * multiplier


def premium(cost: Decimal, multiplier: Decimal) -> Decimal:
    """TCH 405.02: the buyer pays."""
    return -cost * multiplier
