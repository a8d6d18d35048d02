import socket
import threading

import pytest
import standardwebhooks
from django.db import transaction
from django.utils import timezone

from apps.accounts import notices
from apps.core.errors import Refusal
from apps.integrations import sending, webhooks
from apps.integrations.models import Webhook
from tests.world import at_once


def test_an_event_that_commits_late_is_not_skipped(committed):
    world = committed()
    api, member = world.api("viewer", "A"), world.user("A viewer").member_id
    written, read = threading.Event(), threading.Event()

    def slow():
        with transaction.atomic():
            notices.send(member, "first")
            written.set()
            read.wait(30)

    def quick():
        written.wait(30)
        notices.send(member, "second")
        page = api.get("events").json()
        read.set()
        return page

    page = at_once(slow, quick)[1]
    rest = api.get("events", after=page["page"]["cursor"]).json()
    assert [[event["text"] for event in each["events"][-1:]] for each in (page, rest)] == [["second"], ["first"]]


def test_a_receiver_that_was_down_gets_every_event_signed_and_in_order(world, receiver, settings):
    settings.NOVATE_WEBHOOKS_ALLOW = ["private", "http"]
    world.do("staff_admin", "approve", world.ask("A admin", "webhook", url=receiver.url))
    admin, hook = world.api("admin", "A"), Webhook.objects.get()
    secret = admin.post(f"webhooks/{hook.pk}/secret").json()["secret"]
    for member, amount in ("A", 1), ("B", 2), ("A", 3):
        world.deposit(amount, member)
    receiver.statuses, waits = [503, 500], []
    for _try in range(3):
        webhooks.send_due()
        webhooks.send_due()  # too soon, after a failure
        hook.refresh_from_db()
        waits.append(hook.retry_at and round((hook.retry_at - timezone.now()).total_seconds() / 15))
        Webhook.objects.update(retry_at=None)
    taken = [
        standardwebhooks.Webhook(secret).verify(body, headers)["data"]
        for status, body, headers in receiver.got
        if status == 200
    ]
    assert waits == [1, 2, None]
    assert taken == admin.get("events").json()["events"][-2:] and "3.00 THB" in taken[1]["text"]
    admin.post(f"webhooks/{hook.pk}/replay", after=taken[0]["number"])
    webhooks.send_due()
    assert [row["result"] for row in admin.rows("webhook-log")] == ["HTTP 503", "HTTP 500", *["HTTP 200"] * 3]


def test_private_addresses_plain_http_and_redirects_are_refused(receiver, settings, monkeypatch):
    own = socket.getaddrinfo("127.0.0.1", receiver.server_port)
    monkeypatch.setattr(socket, "getaddrinfo", lambda *args, **options: own)  # every name is our own server
    for allowed, url, cause in (
        (["private"], receiver.url, "https://"),
        (["http"], receiver.url, "private"),
        (["http"], f"http://ours.test:{receiver.server_port}/", "private"),
    ):
        settings.NOVATE_WEBHOOKS_ALLOW = allowed
        with pytest.raises(Refusal, match=cause):
            sending.post(url, b"", {})
    assert receiver.got == []
    for more, status in ([], 307), (["redirects"], 200):
        settings.NOVATE_WEBHOOKS_ALLOW, receiver.statuses = ["private", "http", *more], [307]
        assert sending.post(receiver.url, b"", {}) == status
    assert not any(map(sending.is_public, ["127.0.0.1", "::1", "::ffff:127.0.0.1", "64:ff9b::7f00:1"]))
