"""The stored business date, and the lock that keeps it still.

Every change of state holds the day, shared, before it takes any other lock. The run takes it alone when it freezes the
inputs and when it publishes. So a change is wholly in one day, and sees the results of a run entirely or not at all.
"""

from collections.abc import Callable
from datetime import date, datetime, time, tzinfo

from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core import db
from apps.core.calendar import Calendar
from apps.core.errors import Conflict, Refusal
from apps.core.models import BusinessDay

# Called in the transaction that adds or removes a holiday, to move the dates that hang on the calendar.
CALENDAR_LISTENERS: list[Callable[[BusinessDay, Calendar], None]] = []
# Each names the deadlines that it holds, as they would fall under a calendar.
DEADLINES: list[Callable[[Calendar], dict[str, date]]] = []
# Each gives the calendar of another market that is served here, or None. The date stops on its days too.
OTHER_MARKETS: list[Callable[[], Calendar | None]] = []


def calendar() -> Calendar:
    return Calendar(frozenset(db.fetch("SELECT array(SELECT date FROM core_holiday)")[0][0]))


def is_initialised() -> bool:
    return BusinessDay._meta.db_table in connection.introspection.table_names() and BusinessDay.objects.exists()


def current() -> BusinessDay:
    for row in db.fetch("SELECT date, previous, status FROM core_businessday ORDER BY date DESC LIMIT 1"):
        return BusinessDay.from_db(connection.alias, ["date", "previous", "status"], row)
    raise Refusal(_("No business day is open. Run `novate init --date YYYY-MM-DD` first."))


def today() -> date:
    return current().date


def last_cleared() -> date | None:
    return db.fetch("SELECT max(date) FROM core_businessday WHERE status = 'cleared'")[0][0]


def require_cleared(day: date | None) -> date:
    """`day` if its reports are published; without one, the latest such day."""
    latest = last_cleared()
    if latest is None:
        raise Refusal(_("No day has been cleared yet, so there are no reports."), field="date", code="not_published")
    if day and not BusinessDay.objects.filter(date=day, status="cleared").exists():
        message = _("{day} is not a cleared business day. The latest is {latest}.")
        raise Refusal(message, day=day, latest=latest, field="date", code="not_published")
    return day or latest


def at(day: date, clock: time, zone: tzinfo | None = None) -> datetime:
    return datetime.combine(day, clock, zone or timezone.get_default_timezone())


def require_trading_day() -> None:
    if not calendar().is_business_day(day := today()):
        raise Conflict(_("The exchange is closed on {day}."), day=day, code="closed")


def hold() -> BusinessDay:
    db.lock("day", shared=True)
    return current()


def hold_open() -> BusinessDay:
    """For a change to anything that the run reads."""
    day = hold()
    if day.status != BusinessDay.Status.OPEN:
        message = _("{day} is being cleared and its inputs are frozen. Try again when the run has finished.")
        raise Conflict(message, day=day.date, code="day_frozen")
    return day


def hold_first() -> BusinessDay:
    """For opening balances and positions."""
    day = hold_open()
    if last_cleared():
        raise Refusal(_("Opening balances and positions can be loaded only before the first day is cleared."))
    return day


def hold_alone() -> BusinessDay:
    db.lock("day")
    return current()


def advance(day: BusinessDay) -> BusinessDay:
    day.status = BusinessDay.Status.CLEARED
    day.save()
    calendars = filter(None, [calendar(), *(market() for market in OTHER_MARKETS)])
    return BusinessDay.objects.create(date=min(each.shift(day.date, 1) for each in calendars), previous=day.date)
