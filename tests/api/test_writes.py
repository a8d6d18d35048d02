from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from apps.accounts import imports, uploads
from apps.accounts.models import Member, Request, UploadJob
from apps.core.models import Tally
from tests.world import at_once

DEPOSIT = {"segregation": "house", "amount": "5"}


def send(api, key, route="deposit-requests", **body):
    return api.client.post(
        f"/api/v1/{route}/", body or DEPOSIT, content_type="application/json", headers={"Idempotency-Key": key}
    )


def test_a_repeat_gets_the_first_answer_and_another_body_is_refused(world):
    api = world.api("operator", "A")
    first, again = send(api, "k"), send(api, "k", amount="5", segregation="house")
    assert (again.status_code, again.json(), again["Idempotent-Replayed"]) == (201, first.json(), "true")
    assert send(api, "k", segregation="house", amount="6").json()["errors"][0]["code"] == "idempotency_key_reused"
    assert send(world.api("operator", "B"), "k").json()["id"] != first.json()["id"]
    assert Request.objects.count() == 2


def test_a_secret_is_not_kept_for_the_repeat(world):
    api = world.api("admin", "A")
    first, again = (send(api, "k", "keys", label="X", role="viewer").json() for _time in range(2))
    assert (first["key"][:3], again["key"], again["id"]) == ("nv_", None, first["id"])


def test_two_at_once_act_once(committed):
    api = committed().api("operator", "A")
    answers = at_once(*[lambda: send(api, "k").json()] * 2)
    assert answers[0] == answers[1] and Request.objects.count() == 1


def test_too_many_requests_are_told_when_to_come_back(world, settings):
    settings.NOVATE_API_RATE = 2
    api = world.api("viewer", "A")
    answers = [api.get("calls") for _time in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429] and 0 < int(answers[2]["Retry-After"]) <= 60
    Tally.objects.update(since=timezone.now() - timedelta(minutes=1))
    assert api.get("calls").status_code == 200


def test_a_large_file_goes_to_a_worker(world, monkeypatch):
    monkeypatch.setattr(uploads, "LARGE", 10)
    api = world.api("operations")
    for query, content in (
        ("?preview=true", "member,name\nD,Delta"),
        ("", "member,name\nE!,Echo"),
        ("", "member,name\nF,Fox"),
    ):
        api.client.post(
            f"/api/v1/uploads/{query}", {"kind": "members", "file": SimpleUploadedFile("m.csv", content.encode())}
        )
    assert b'hx-trigger="load' in world.browser("operations").get("/upload-jobs/").content
    for job in UploadJob.objects.all():
        imports.run_job(job.pk)
    jobs = api.rows("upload-jobs")
    assert [job["status"] for job in jobs] == ["done", "rejected", "done"] and "Row 2, column member" in jobs[1][
        "result"
    ]
    assert sorted(Member.objects.values_list("code", flat=True)) == [*"ABCF"]
    assert api.get("file-template", kind="members").content.decode("utf-8-sig") == "member,name\r\n"
