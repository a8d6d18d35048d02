import json
import logging
import re

import pyotp
import pytest
from django.core import mail as outbox
from django.test import Client
from django.utils import timezone

from apps.accounts import mail, users
from apps.accounts.models import ApiKey, Mail, Member
from apps.core.logs import JsonFormatter
from tests.world import Api

PASSWORD = "correct horse battery"


@pytest.fixture
def ann(world):
    return users.add_user(None, "ann", "Ann", "admin", Member.objects.get(code="A"), "ann@example.com", PASSWORD)


def signed_in(password=PASSWORD, name="ann"):
    client = Client()
    return client, client.post("/sign-in/", {"username": name, "password": password})


def test_a_second_factor_is_required_and_each_code_works_once(ann, settings):
    settings.NOVATE_TWO_FACTOR = True
    client = signed_in()[0]
    assert client.get("/calls/").url == "/two-factor/?next=%2Fcalls%2F"
    code = pyotp.TOTP(client.get("/two-factor/").context["secret"]).now()
    recovery = client.post("/two-factor/", {"code": code}).context["codes"][0]
    assert client.get("/calls/").status_code == 200
    results = []
    for typed in code, recovery, recovery:
        client = signed_in()[0]
        client.post("/two-factor/", {"code": typed})
        results.append(client.get("/calls/").status_code)
    assert results == [302, 200, 302]
    assert [client.post("/two-factor/", {"code": "1"}).status_code for _try in range(5)][-2:] == [400, 429]


def test_guessing_is_throttled(ann):
    assert [signed_in("wrong", name)[1].status_code for name in ("ann", "ANN", " ann", "ann", "ann")] == [200] * 5
    refused = signed_in()[1]
    assert refused.status_code == 429 and int(refused["Retry-After"]) > 800


def test_an_idle_session_ends(ann):
    client = signed_in()[0]
    session = client.session
    session["seen"] = int(timezone.now().timestamp()) - 31 * 60
    session.save()
    assert client.get("/calls/").url.startswith("/sign-in/")


def test_an_invitation_and_a_forgotten_password_each_give_a_link_that_works_once(ann):
    signed_in()[0].post("/users/new/", {"username": "bob", "name": "Bob", "email": "bob@example.com", "role": "viewer"})
    for email in "ann@example.com", "nobody@example.com":
        assert Client().post("/password/forgotten/", {"email": email}).url == "/sign-in/"
    mail.flush()
    for name, message in zip(("bob", "ann"), outbox.outbox, strict=True):
        client, link = Client(), re.search(r"/password/set/\S+", message.body)[0]
        client.post(client.get(link).url, dict.fromkeys(("new_password1", "new_password2"), "a new long phrase"))
        assert signed_in("a new long phrase", name)[1].status_code == 302
        assert b"has been used" in Client().get(link).content
    assert not Mail.objects.exclude(body="").exists()


def test_a_key_expires_and_ends_with_its_issuer_or_member(world, ann):
    keys = [users.issue_key(by, ann.member, "viewer", "Test") for by in (None, ann, None)]

    def alive():
        return [Api(secret).get("calls").status_code == 200 for _key, secret in keys]

    assert alive() == [True] * 3 and not ApiKey.objects.filter(last_used_at=None).exists()
    ApiKey.objects.filter(pk=keys[0][0].pk).update(expires_at=timezone.now())
    users.change_user(world.user("A admin"), ann, name="Ann", email="", role="admin", is_active=False, password="")
    assert alive() == [False, False, True]
    Member.objects.update(standing="ended")
    assert not any(alive())


def test_responses_have_a_policy_and_an_id_and_logs_have_no_secret(ann):
    response = Client().get("/sign-in/")
    assert (
        "default-src 'self'" in response["Content-Security-Policy"]
        and "unsafe" not in response["Content-Security-Policy"]
    )
    record = logging.makeLogRecord(
        {"name": "test", "msg": f"nv_{'a' * 64} /password/set/MQ/abc/ postgres://me:word@db/x"}
    )
    line = json.loads(JsonFormatter().format(record))
    assert (line["message"], line["request_id"]) == (
        "*** /password/set/*** postgres://***@db/x",
        response["X-Request-Id"],
    )
