"""Starting, performing, resuming and abandoning a run. Any of them can be done twice, or from two places at once."""

import logging
from datetime import date
from itertools import accumulate

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Count, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit, notices
from apps.accounts.models import Account, Member, User
from apps.clearing import inputs
from apps.clearing.models import Run, Task
from apps.clearing.steps import STEPS
from apps.core import days, timetable
from apps.core.access import all_members, as_member
from apps.core.errors import Conflict, Missing, Refusal
from apps.core.models import BusinessDay

logger = logging.getLogger(__name__)


@transaction.atomic
def start(by: User | None, day: date) -> Run:
    """Freeze the day's inputs and plan its tasks. If that is already done, this returns the same run."""
    current = days.hold_alone()
    if run := Run.objects.filter(date=day).exclude(status=Run.Status.ABANDONED).first():
        return run
    if day != current.date:
        raise Conflict(_("The business date is {today}, not {day}."), today=current.date, day=day, field="date")
    if lacking := inputs.missing(current):
        raise Missing(_("{day} cannot be cleared, and nothing has changed. Missing:").format(day=day), lacking)
    timetable.fire()
    BusinessDay.objects.filter(date=day).update(status=BusinessDay.Status.CLEARING)
    run = Run.objects.create(date=day, started_by=by)
    sizes = dict(Account.objects.values_list("member").annotate(Count("pk")))
    # The largest first, so that no worker is left with it when the others have finished.
    members = sorted(Member.objects.values_list("pk", flat=True), key=lambda pk: (-sizes.get(pk, 0), pk))
    Task.objects.bulk_create(
        Task(run=run, order=int(order), step=step.name, member_id=member)
        for order, step in zip(accumulate(not step.beside_last for step in STEPS), STEPS, strict=True)
        for member in (members if step.by_member else [None])
    )
    audit.record(by, "end of day started", day)
    return run


def ready() -> QuerySet[Task]:
    """The undone tasks of the running run's first unfinished step."""
    undone = Task.objects.filter(run__status=Run.Status.RUNNING, done_at=None)
    return undone.filter(order=undone.order_by("order").values("order")[:1]).order_by("pk")


def perform(pk: int) -> bool:
    """Do a task, unless it is done, under way elsewhere or not yet due. True if this call did it."""
    try:
        with transaction.atomic():
            task = ready().filter(pk=pk, error="").select_for_update(of=["self"], skip_locked=True).first()
            if task is None or task.run.status != Run.Status.RUNNING:  # it may have been abandoned meanwhile
                return False
            _work(task)
    except (OperationalError, InterfaceError):
        raise  # the database went away, which is no fault of the task's: it is sent again
    except Exception as error:
        _fail(pk, error)
        return False
    return True


def _work(task: Task) -> None:
    step = next(step for step in STEPS if step.name == task.step)
    task.started_at = timezone.now()
    with as_member(task.member_id):
        step.work(task.run.date, *([task.member_id] if step.by_member else []))
        task.done_at = timezone.now()
        task.save(update_fields=["started_at", "done_at"])
        if step is STEPS[-1]:
            Run.objects.filter(pk=task.run_id).update(status=Run.Status.PUBLISHED, ended_at=task.done_at)
            audit.record(None, "end of day published", task.run.date)


@transaction.atomic
def _fail(pk: int, error: Exception) -> None:
    if not isinstance(error, Refusal):
        logger.error("Task %s of the end of day failed", pk, exc_info=error)
    cause = str(error) if isinstance(error, Refusal) else f"{type(error).__name__}: {error}"
    Task.objects.filter(pk=pk).update(error=cause)
    with all_members():
        notices.send(notices.STAFF, _("The end of day has stopped: {cause}").format(cause=cause), reverse("day"))


def failure() -> str | None:
    return ready().exclude(error="").values_list("error", flat=True).first()


def finish_here() -> None:
    """Do every task in this process, with no broker."""
    while pks := list(ready().values_list("pk", flat=True)):
        for pk in pks:
            perform(pk)
        if cause := failure():
            raise Refusal(cause)


def running() -> Run:
    run = Run.objects.filter(status=Run.Status.RUNNING).first()
    if run is None:
        raise Conflict(_("No end of day is running."), code="not_running")
    return run


@transaction.atomic
def resume(by: User | None) -> None:
    """Let failed tasks be tried again."""
    run = running()
    run.tasks.exclude(error="").update(error="")
    audit.record(by, "end of day resumed", run.date)


@transaction.atomic
def abandon(by: User | None) -> None:
    """Discard the unpublished results and reopen the day, so that its inputs can be put right."""
    list(running().tasks.order_by("pk").select_for_update())  # wait for those under way
    days.hold_alone()
    run = running()
    for model in (model for step in STEPS for model in step.writes):
        model.objects.filter(date=run.date).delete()
    Run.objects.filter(pk=run.pk).update(status=Run.Status.ABANDONED, ended_at=timezone.now())
    BusinessDay.objects.filter(date=run.date).update(status=BusinessDay.Status.OPEN)
    audit.record(by, "end of day abandoned", run.date)
