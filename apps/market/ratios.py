"""Corporate actions by the ratio method (TFEX 601.02-2), and a stock future's position limit (604.01-3).

A ratio is the share's theoretical price after the action, over its price before.
"""

from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from apps.market.pricing import to_tick

LEAST_STOCK_LIMIT = 20_000


def rights_issue(held: int, new: int, subscription: Decimal, close: Decimal) -> Decimal:
    return (held + new * min(subscription / close, Decimal(1))) / (held + new)


def par_change(before: int, after: int) -> Decimal:
    return Decimal(before) / after


def stock_dividend(held: int, new: int) -> Decimal:
    return Decimal(held) / (held + new)


def special_dividend(dividend: Decimal, close: Decimal) -> Decimal:
    return (close - dividend) / close


class Adjusted(NamedTuple):
    size: Decimal
    price: Decimal
    cash: Decimal  # for each new long contract


def adjust(size: Decimal, price: Decimal, ratio: Decimal, split: int, tick: Decimal) -> Adjusted:
    """The size goes to whole shares and the price to a tick. What the tick takes or gives is paid in cash."""
    new_size = (size / ratio / split).to_integral_value(ROUND_HALF_UP)
    new_price = max(to_tick(price * ratio, tick), tick)
    return Adjusted(new_size, new_price, new_size * (new_price - price * ratio))


def stock_limit(shares_sold: int, size: Decimal) -> int:
    return max(int(to_tick(shares_sold / size / 100, Decimal(100))), LEAST_STOCK_LIMIT)
