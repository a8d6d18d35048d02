from collections.abc import Callable
from datetime import date
from decimal import ROUND_HALF_UP
from typing import Any

from django.db import transaction

from apps.accounts import audit
from apps.contracts import catalogue
from apps.contracts.directory import Directory
from apps.contracts.models import Price, Product, Series
from apps.contracts.symbols import Symbol
from apps.core import days, db
from apps.core.errors import Refusal
from apps.core.models import BusinessDay, Holiday

# Each refuses a new last trading day that would strand something which a higher app holds.
EXPIRY_GUARDS: list[Callable[[Series, date], None]] = []
# Each stores what a higher app begins with.
INITIALISERS: list[Callable[[date], None]] = []


@transaction.atomic
def initialise(day: date) -> bool:
    """Load the catalogue and the calendar, and open the first business day. False if that is already done."""
    db.lock("day")
    if first := BusinessDay.objects.order_by("date").first():
        if first.date != day:
            raise Refusal(f"This installation began on {first.date} and is at {days.today()}. It cannot begin again.")
        return False
    if day.year not in catalogue.HOLIDAY_YEARS:
        years = catalogue.HOLIDAY_YEARS
        raise Refusal(f"The holiday calendar runs from {years[0]} to {years[-1]}, so {day} cannot be the first day.")
    Holiday.objects.bulk_create(Holiday(date=each, name=name) for each, name in sorted(catalogue.holidays().items()))
    calendar = days.calendar()
    if not calendar.is_business_day(day):
        raise Refusal(f"{day} is not a business day. The next one is {calendar.shift(day, 1)}.")
    Product.objects.bulk_create(catalogue.products())
    BusinessDay.objects.create(date=day, previous=calendar.shift(day, -1))
    list_series(day)
    for initialiser in INITIALISERS:
        initialiser(day)
    audit.record(None, "initialised", f"First business day {day}")
    return True


def list_series(day: date) -> None:
    """Store the series that the cycles list on `day`. Any other option is stored with its first trade or price."""
    directory = Directory.stored()
    for product in directory.products.values():
        for month in product.cycle.listed(day, directory.calendar) if not product.delisted else ():
            for right, strike in _strikes(product, day) if product.strike_step else [("", None)]:
                directory.find(str(Symbol(product.code, month, right, strike)))
    directory.save(day)


def _strikes(product: Any, day: date) -> list[tuple[str, Any]]:
    """TFEX 604.01-2: at the money by the previous close, and two more on each side."""
    close = Price.objects.filter(symbol=product.underlying, date__lt=day).order_by("date").last()
    centre = (close.price / product.strike_step).to_integral_value(ROUND_HALF_UP) if close else None
    steps = [centre + away for away in range(-2, 3) if centre + away > 0] if centre else []
    return [(right, step * product.strike_step) for right in "CP" for step in steps]


def expiry_moves(directory: Directory, today: date) -> list[tuple[Series, date]]:
    """The live series whose last trading day is not what the directory's calendar and overrides give."""
    moves = []
    for series in Series.objects.filter(last_trading_day__gte=today).select_related("product").order_by("symbol"):
        # A day that has gone cannot become an expiry, and an override gives way to a closure.
        day = max(today, directory.calendar.on_or_before(directory.last_trading_day(series.product, series.month)))
        if day != series.last_trading_day:
            moves.append((series, day))
    return moves


def move_expiries(today: date) -> None:
    moves = expiry_moves(Directory.stored(), today)
    for series, day in moves:
        series.last_trading_day = day
    Series.objects.bulk_update([series for series, _day in moves], ["last_trading_day"])
    calendar = days.calendar()
    for series in Series.objects.filter(close_out_day__gte=today):
        series.close_out_day = calendar.on_or_after(max(series.ends_on, series.last_trading_day))
        series.save(update_fields=["close_out_day"])
