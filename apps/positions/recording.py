"""How a day's trades change a position (TCH 403.03), and which day a trade belongs to (TCH 404.01).

`record` and `offset` take ints, or with `greatest` set to SQL's, database expressions: the rule is written once.
"""

from collections.abc import Callable
from datetime import date, time
from typing import Any

from apps.core.calendar import DAY, Calendar

NIGHT_OPENS = time(18, 45)
NIGHT_CLOSES = time(3, 0)


def record(
    long: Any, short: Any, bought_to_close: Any, sold_to_close: Any, greatest: Callable[..., Any] = max
) -> tuple[Any, Any]:
    """TCH 403.03(2). `long` and `short` include the day's opening trades. What a close cannot find, opens."""
    return (
        greatest(long - sold_to_close, 0) + greatest(bought_to_close - short, 0),
        greatest(short - bought_to_close, 0) + greatest(sold_to_close - long, 0),
    )


def offset(long: Any, short: Any, greatest: Callable[..., Any] = max) -> tuple[Any, Any]:
    """TCH 403.03(4.2)."""
    return greatest(long - short, 0), greatest(short - long, 0)


def clearing_day(trade_date: date, clock: time | None, calendar: Calendar) -> date | None:
    """TCH 404.01: a night session is cleared with the next business day. None if the exchange was closed."""
    if clock is not None and clock <= NIGHT_CLOSES:
        opened = calendar.is_business_day(trade_date) or calendar.is_business_day(trade_date - DAY)
        return calendar.on_or_after(trade_date) if opened else None
    if not calendar.is_business_day(trade_date):
        return None
    return calendar.shift(trade_date, 1) if clock is not None and clock >= NIGHT_OPENS else trade_date
