from datetime import timedelta
from typing import Any

from django.db.models import Count, Max, Min, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.clearing.models import Run
from apps.clearing.steps import STEPS
from apps.core.tables.columns import Cell, Column, Row

STUCK_AFTER = timedelta(minutes=2)
STATES = [("waiting", _("Waiting")), ("running", _("Running")), ("done", _("Done")), ("failed", _("Failed"))]
COLUMNS = (
    Column("step", _("Step"), choices=[(step.name, step.label) for step in STEPS]),
    Column("status", _("Status"), Cell.STATUS, choices=STATES),
    Column("done", _("Done"), Cell.INTEGER),
    Column("tasks", _("Tasks"), Cell.INTEGER),
    Column("seconds", _("Seconds")),
    Column("error", _("Error"), Cell.PROSE),
)


def steps_of(run: Run) -> list[Row]:
    counts = {"tasks": Count("*"), "done": Count("done_at"), "cause": Max("error", filter=~Q(error=""))}
    rows: list[Row] = []
    steps: Any = run.tasks.values("order", "step").annotate(
        **counts, began=Min("started_at"), ended=Max("done_at"), first=Min("pk")
    )
    for step in steps.order_by("first"):
        finished = step["done"] == step["tasks"]
        is_next = run.status == Run.Status.RUNNING and all(
            row["status"] == "done" for row in rows if row["order"] < step["order"]
        )
        status = "done" if finished else "failed" if step["cause"] else "running" if is_next else "waiting"
        seconds = f"{(step['ended'] - step['began']).total_seconds():.1f}" if finished else None
        rows.append({**step, "status": status, "seconds": seconds, "error": step["cause"]})
    return rows


def is_stuck(run: Run) -> bool:
    last = run.tasks.aggregate(last=Max("done_at"))["last"] or run.started_at
    return run.status == Run.Status.RUNNING and timezone.now() - last > STUCK_AFTER
