"""The day's windows, cut-offs and deadlines.

A deadline has passed when its event has fired, whatever the wall clock says. Beat fires events on time in production;
staff and commands fire them in a demo, a test or a replay.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, tzinfo
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core import days
from apps.core.errors import Conflict
from apps.core.models import BusinessDay, FiredEvent
from apps.core.parameters import Parameter

EVENTS: dict[str, "Event"] = {}


@dataclass(frozen=True)
class Event:
    time: Parameter[time]
    handler: Callable[[date], None] | None = None
    lapses_at: Parameter[Any] | None = None  # if it fires as late as that event, its handler is not run
    zone: tzinfo | None = None  # where it is not Bangkok
    applies: Callable[[date], bool] | None = None  # where it is not on every day

    def __post_init__(self) -> None:
        EVENTS[self.time.key] = self


@dataclass(frozen=True)
class Slot:
    event: Event
    at: datetime
    fired_at: datetime | None


def schedule(day: date) -> list[Slot]:
    fired = dict(FiredEvent.objects.filter(date=day).values_list("key", "fired_at"))
    applies = {test: test(day) for test in {event.applies for event in EVENTS.values()} if test}
    slots = [
        Slot(event, days.at(day, event.time.on(day), event.zone), fired.get(key))
        for key, event in EVENTS.items()
        if event.applies is None or applies[event.applies]
    ]
    return sorted(slots, key=lambda slot: slot.at)


def has_fired(event_time: Parameter[time], day: date) -> bool:
    return FiredEvent.objects.filter(date=day, key=event_time.key).exists()


@transaction.atomic
def fire(until: datetime | None = None) -> list[Slot]:
    """Fire the business day's events up to a moment, or all that remain: each once, in order."""
    day = days.hold_alone()
    if day.status != BusinessDay.Status.OPEN:
        return []
    due = [slot for slot in schedule(day.date) if not slot.fired_at and (until is None or slot.at <= until)]
    for slot in due:
        FiredEvent.objects.create(date=day.date, key=slot.event.time.key)
        if slot.event.handler and not any(slot.event.lapses_at is other.event.time for other in due):
            slot.event.handler(day.date)
    return due


def require_before(event_time: Parameter[time], message: object) -> None:
    """Refuse, once today's event has fired. The message can name its `{time}`."""
    if has_fired(event_time, today := days.today()):
        raise Conflict(message, time=f"{event_time.on(today):%H:%M} ICT", code="too_late")


def require_after(event_time: Parameter[time], message: object) -> None:
    if not has_fired(event_time, today := days.today()):
        raise Conflict(message, time=f"{event_time.on(today):%H:%M} ICT", code="too_early")


def time_left(event_time: Parameter[time]) -> str:
    """In words. Where staff fire the events, the wall clock says nothing about them."""
    day = days.today()
    at = days.at(day, event_time.on(day))
    if has_fired(event_time, day):
        return _("passed at {:%H:%M} ICT").format(at)
    now = timezone.now()
    if not settings.NOVATE_TIMETABLE or now > at:
        now = max((slot.at for slot in schedule(day) if slot.fired_at), default=None) or days.at(day, time(9))
        text = _("{at:%H:%M} ICT, in {hours} h {minutes} min (the timetable stands at {now:%H:%M})")
    else:
        text = _("{at:%H:%M} ICT, in {hours} h {minutes} min")
    hours, minutes = divmod(max(int((at - now).total_seconds()) // 60, 0), 60)
    return text.format(at=at, now=now, hours=hours, minutes=minutes)
