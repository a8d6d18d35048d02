"""Business-day arithmetic over a set of holidays."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Calendar:
    holidays: frozenset[date]

    def is_business_day(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self.holidays

    def shift(self, day: date, business_days: int) -> date:
        """The date that many business days after `day`, or before it for a negative count."""
        step = DAY if business_days > 0 else -DAY
        for _ in range(abs(business_days)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day

    def on_or_after(self, day: date) -> date:
        return day if self.is_business_day(day) else self.shift(day, 1)

    def on_or_before(self, day: date) -> date:
        return day if self.is_business_day(day) else self.shift(day, -1)

    def last_of_month(self, month: date) -> date:
        return self.on_or_before(month.replace(day=monthrange(month.year, month.month)[1]))


def add_months(month: date, count: int) -> date:
    """The first day of the month `count` months on."""
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def months_later(day: date, count: int) -> date:
    """The same day of the month, or that month's last."""
    month = add_months(day, count)
    return month.replace(day=min(day.day, monthrange(month.year, month.month)[1]))
