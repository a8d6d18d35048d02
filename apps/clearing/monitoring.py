"""Health and metrics."""

import hmac
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import DatabaseError
from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest

from apps.accounts.models import Mail, Request
from apps.clearing import progress, runs
from apps.clearing.models import Run
from apps.collateral.selectors import unmet_calls
from apps.core import days, processes
from apps.core.access import STAFF, all_members, public
from apps.core.errors import Refusal
from apps.core.models import Tally
from apps.payments.models import BankItem

SILENCE = timedelta(seconds=90)


def note_tick() -> None:
    Tally.objects.update_or_create({"since": timezone.now(), "count": 0}, key="tick")


def _broker_answers() -> bool:
    try:
        with current_app.connection_for_write() as link:
            link.ensure_connection(max_retries=0, timeout=1)
    except BrokerError:
        return False
    return True


def parts() -> dict[str, bool]:
    """Beat sends a task four times a minute, so it is alive if a worker has lately done one."""
    try:
        days.current()
        ticked = Tally.objects.filter(key="tick", since__gt=timezone.now() - SILENCE).exists()
        state = {"database": True, "beat": ticked}
    except (DatabaseError, Refusal):
        state = {"database": False, "beat": False}
    state["broker"] = _broker_answers()
    state["worker"] = state["broker"] and processes.worker_is_running()
    return state


@public
def health(request: HttpRequest) -> HttpResponse:
    """Members can read and submit with the database alone, so only that makes it 503, unless `?strict` is asked."""
    state = parts()
    status = "ok" if all(state.values()) else "degraded" if state["database"] else "unavailable"
    is_down = status == "unavailable" or (status == "degraded" and "strict" in request.GET)
    return JsonResponse({"status": status, **state}, status=503 if is_down else 200)


@public
def metrics(request: Any) -> HttpResponse:
    token, user = settings.NOVATE_METRICS_TOKEN, request.user
    has_token = token and hmac.compare_digest(
        request.headers.get("Authorization", "").encode(), f"Bearer {token}".encode()
    )
    if not has_token and not (user.is_authenticated and user.role in STAFF):
        return HttpResponse(status=403 if user.is_authenticated else 401)
    registry = CollectorRegistry()

    def gauge(name: str, about: str, label: str, values: Iterable[tuple[Any, Any]]) -> None:
        metric = Gauge(f"novate_{name}", about, [label], registry=registry)
        for key, value in values:
            metric.labels(key).set(float(value))

    gauge("up", "Whether each part answers.", "part", parts().items())
    with all_members():
        run = Run.objects.order_by("pk").last()
        steps = progress.steps_of(run) if run else []
        gauge(
            "step_seconds",
            "Of the latest end of day.",
            "step",
            ((s["step"], s["seconds"]) for s in steps if s["seconds"]),
        )
        gauge(
            "run",
            "Whether the end of day is in this state.",
            "state",
            [
                ("running", days.current().status == "clearing"),
                ("stuck", bool(run and progress.is_stuck(run))),
                ("failed", bool(runs.failure())),
            ],
        )
        gauge(
            "calls_baht",
            "Unmet margin calls.",
            "status",
            unmet_calls().values_list("status").annotate(Sum("outstanding")),
        )
        gauge(
            "requests",
            "Open requests.",
            "status",
            Request.objects.filter(status__in=Request.OPEN).values_list("status").annotate(Count("pk")),
        )
        gauge(
            "backlog",
            "Work that waits.",
            "of",
            [
                ("mail", Mail.objects.filter(sent_at=None).count()),
                ("bank_exceptions", BankItem.objects.filter(status__in=BankItem.EXCEPTIONS).count()),
            ],
        )
    return HttpResponse(generate_latest(registry), CONTENT_TYPE_LATEST)
