"""The three kinds of additional margin (TCH 502.03). Risk grows with the square root of the time it is run for."""

from datetime import date, timedelta
from math import sqrt

from apps.core.calendar import Calendar


def closure_ahead(day: date, calendar: Calendar, notice_days: int) -> tuple[int, date] | None:
    """The longest run of two or more closed weekdays that starts within the notice, and the day of reopening."""
    closures = []
    for _ in range(notice_days):
        reopens = calendar.shift(day, 1)
        closures.append((sum((day + timedelta(n)).weekday() < 5 for n in range(1, (reopens - day).days)), reopens))
        day = reopens
    return max((closure for closure in closures if closure[0] >= 2), default=None)


def super_margin(scan_risk: float, closed_days: int) -> float:
    """502.03(1). The foreign market trades on each closed day, and on the one day that the scan range covers."""
    return scan_risk * (sqrt(closed_days + 1) - 1)


def days_to_close(position: float, daily_volume: float, most: int) -> float:
    return min(abs(position) / daily_volume, most) if daily_volume else most


def concentration_margin(position: float, outright: float, days: float) -> float:
    """502.03(2)."""
    return abs(position) * outright * (sqrt(days) - 1) if days > 1 else 0.0


def uncovered_risk_margin(exposure: float, resources: float, share: float) -> float:
    """502.03(3). `exposure` is the stress loss beyond margin."""
    return max(exposure - share * resources, 0.0)
