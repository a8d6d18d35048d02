"""Sending the feed to members, in order, signed as the Standard Webhooks specification says."""

import base64
import hmac
import json
import secrets
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.models import Member, User
from apps.core import db
from apps.core.errors import Refusal
from apps.integrations import feed, sending
from apps.integrations.models import Attempt, Webhook

PREFIX = "whsec_"
FIRST_WAIT, LONGEST_WAIT = timedelta(seconds=15), timedelta(hours=1)


@transaction.atomic
def _change(by: User, hook: Webhook, action: str, **changes: Any) -> None:
    Webhook.objects.filter(pk=hook.pk).update(failures=0, retry_at=None, **changes)
    audit.record(by, action, f"Webhook {hook.pk}", hook.member_id)


def issue_secret(by: User, hook: Webhook) -> str:
    secret = PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
    _change(by, hook, "webhook secret issued", secret=secret)
    return secret


def replay(by: User, hook: Webhook, after: int) -> None:
    _change(by, hook, "webhook replayed", sent_to=min(after, hook.sent_to))


def stop(by: User, hook: Webhook) -> None:
    _change(by, hook, "webhook stopped", secret="")


def signed(secret: str, name: str, body: bytes) -> dict[str, str]:
    moment = str(int(timezone.now().timestamp()))
    digest = hmac.digest(base64.b64decode(secret.removeprefix(PREFIX)), f"{name}.{moment}.".encode() + body, "sha256")
    signature = f"v1,{base64.b64encode(digest).decode()}"
    return {
        "Content-Type": "application/json",
        "webhook-id": name,
        "webhook-timestamp": moment,
        "webhook-signature": signature,
    }


def due() -> list[int]:
    active = Webhook.objects.exclude(secret="").exclude(member__standing=Member.Standing.ENDED)
    return list(active.exclude(retry_at__gt=timezone.now()).order_by("pk").values_list("pk", flat=True))


def send_next(pk: int, post: Callable[[str, bytes, dict[str, str]], int] = sending.post) -> bool:
    """False if there is nothing more to do for now. A failure holds back the later events, so they keep their order."""
    with db.attempt_lock(f"webhook {pk}") as is_mine:
        hook = Webhook.objects.exclude(secret="").filter(pk=pk).first() if is_mine else None
        if hook is None or not (events := feed.after(hook.member_id, hook.sent_to, 1)):
            return False
        data = {column.key: column.data(events[0][column.key]) for column in feed.COLUMNS}
        body = json.dumps({"type": data["type"], "timestamp": data["at"], "data": data}).encode()
        try:
            status = post(hook.url, body, signed(hook.secret, f"evt_{data['number']}", body))
            succeeded, result = 200 <= status < 300, f"HTTP {status}"
        except Refusal as refusal:
            succeeded, result = False, str(refusal)
        Attempt.objects.create(webhook=hook, event=data["number"], succeeded=succeeded, result=result)
        unchanged = Webhook.objects.filter(pk=pk, sent_to=hook.sent_to)  # a replay may have been asked for meanwhile
        if succeeded:
            unchanged.update(sent_to=data["number"], failures=0, retry_at=None)
        else:
            wait = min(FIRST_WAIT * 2 ** min(hook.failures, 10), LONGEST_WAIT)
            unchanged.update(failures=hook.failures + 1, retry_at=timezone.now() + wait)
        return succeeded


def send_due() -> None:
    """In turns, and for a bounded time, so that a slow receiver holds up neither the others nor the end of day."""
    hooks, until = due(), timezone.now() + FIRST_WAIT
    while hooks and timezone.now() < until:
        hooks = [pk for pk in hooks if send_next(pk)]
