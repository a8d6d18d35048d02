"""Contract months and last trading days (TFEX 604.01)."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

from apps.core.calendar import Calendar, add_months

WEDNESDAY = 2


def _third_wednesday(month: date, calendar: Calendar) -> date:
    return calendar.on_or_before(month + timedelta((WEDNESDAY - month.weekday()) % 7 + 14))


LAST_DAY_RULES: dict[str, Callable[[date, Calendar], date]] = {
    "day_before_last": lambda month, calendar: calendar.shift(calendar.last_of_month(month), -1),
    "fourth_day_before_last": lambda month, calendar: calendar.shift(calendar.last_of_month(month), -4),
    "third_wednesday": _third_wednesday,
}


@dataclass(frozen=True)
class Cycle:
    """So many consecutive months, then so many of every `step`th month: 3 for quarters, 2 for even months."""

    consecutive: int
    step: int
    stepped: int
    last_day_rule: str

    def has(self, month: date) -> bool:
        return bool(self.consecutive) or month.month % self.step == 0

    def last_trading_day(self, month: date, calendar: Calendar) -> date:
        return LAST_DAY_RULES[self.last_day_rule](month, calendar)

    def listed(self, day: date, calendar: Calendar) -> list[date]:
        """The months that trade on `day`. A new one starts on the last trading day of the one that it replaces."""
        month = day.replace(day=1)
        last_day = self.last_trading_day(month, calendar)
        staying = self._from(add_months(month, 1)) if day >= last_day else []
        return sorted({*staying, *(self._from(month) if day <= last_day else [])})

    def _from(self, first: date) -> list[date]:
        months = [add_months(first, count) for count in range(self.consecutive + self.step * self.stepped)]
        return months[: self.consecutive] + [m for m in months[self.consecutive :] if m.month % self.step == 0]
