import logging

from celery import shared_task
from celery.signals import worker_init
from django.conf import settings
from django.urls import reverse
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError

from apps.accounts import notices
from apps.accounts.models import Notice
from apps.accounts.parameters import END_OF_DAY
from apps.clearing import monitoring, runs
from apps.clearing.models import Run
from apps.core import days, timetable
from apps.core.access import all_members
from apps.core.errors import Missing

logger = logging.getLogger(__name__)


@worker_init.connect
def load_the_kernel(**details: object) -> None:
    """Once, before the worker forks. Each of its processes would otherwise do it during its first run."""
    from apps.margin.span.engine import compile_kernel

    compile_kernel()


def dispatch() -> bool:
    """Send the tasks that are ready. Sending one twice does no harm. False if the broker cannot be reached."""
    try:
        for pk in runs.ready().filter(error="").values_list("pk", flat=True):
            perform.apply_async([pk], retry=False)
    except BrokerError as error:
        logger.warning("The broker cannot be reached, so the end of day waits: %s", error)
        return False
    return True


@shared_task
def perform(pk: int) -> None:
    # Whoever finishes a step sends the next. If that message is lost, `tick` or the `eod` command sends it again.
    step = runs.ready().filter(pk=pk).values_list("order", flat=True).first() or 0
    if runs.perform(pk) and not runs.ready().filter(order=step).exists():
        dispatch()


@shared_task
def tick() -> None:
    monitoring.note_tick()
    if settings.NOVATE_TIMETABLE:
        with all_members():
            _follow_the_clock()
    dispatch()


def _follow_the_clock() -> None:
    day, now = days.today(), timezone.now()
    if any(not slot.fired_at and slot.at <= now for slot in timetable.schedule(day)):
        timetable.fire(until=now)
    # A day whose run was abandoned waits for staff.
    if now >= days.at(day, END_OF_DAY.on(day)) and not Run.objects.filter(date=day).exists():
        try:
            runs.start(None, day)
        except Missing as refusal:
            if not Notice.objects.filter(member=None, date=day, text=str(refusal)).exists():
                notices.send(notices.STAFF, refusal, reverse("day"))
