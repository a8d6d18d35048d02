"""What beat and a real worker do by themselves, at beat's own pace."""

import json
from urllib.request import Request, urlopen

import psutil
import pytest
import standardwebhooks

from tests.faults.rig import DAY, wait_for

pytestmark = pytest.mark.chaos


class Caller:
    def __init__(self, novate, address, *who):
        self.address, self.key = address, novate.run("apikey", *who).split()[-1]

    def __call__(self, route, body=None, kind="application/json"):
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        headers = {"Authorization": f"Bearer {self.key}", "Content-Type": kind}
        return json.load(urlopen(Request(f"{self.address}/api/v1/{route}/", data, headers)))


def kill_the_busy_workers(rig, novate):
    """The processes of the worker's pool. The worker itself starts new ones."""
    worker = next(each for each in psutil.Process(novate.process.pid).children() if "worker" in each.cmdline())
    rig.end(worker.children())


def test_a_receiver_that_was_down_gets_every_event(rig, receiver):
    novate = rig.installation()
    novate.env["NOVATE_WEBHOOKS_ALLOW"], receiver.statuses = "private,http", [503]
    with novate.serving("serve") as address:
        admin = Caller(novate, address, "--member", "A", "--role", "admin")
        staff = Caller(novate, address, "--role", "staff_admin")
        staff(f"requests/{admin('webhook-requests', {'url': receiver.url})['id']}/approve", {})
        secret = admin(f"webhooks/{admin('webhooks')['results'][0]['id']}/secret", {})["secret"]
        for required in True, False:
            admin("second-user", {"required": required})
        wait_for(lambda: len(admin("webhook-log")["results"]) == 3)
        taken = [
            standardwebhooks.Webhook(secret).verify(body, headers)["data"] for _status, body, headers in receiver.got
        ]
        assert [status for status, *_message in receiver.got] == [503, 200, 200]
        assert taken[1:] == admin("events")["events"][-2:]


def test_a_large_upload_is_loaded_once_though_its_worker_is_killed(rig):
    novate, rows = rig.installation(), [f"LARGE-{n:06},{DAY},S50M20,730,1,A-H,B-H" for n in range(60_000)]
    file = "\n".join(["trade_id,trade_date,symbol,price,quantity,buy_account,sell_account", *rows])
    part = "--x\r\nContent-Disposition: form-data; name={}\r\n\r\n{}\r\n".format
    body = part('"kind"', "trades") + part('"file"; filename="day.csv"', file) + "--x--\r\n"
    with novate.serving("serve") as address:
        staff, lock = Caller(novate, address, "--role", "operations"), rig.hold(novate, "positions_side")
        assert staff("uploads", body.encode(), "multipart/form-data; boundary=x")["job"]
        wait_for(lambda: rig.is_caught(lock, "positions_side"))
        assert [(job["status"], job["rows"]) for job in staff("upload-jobs")["results"]] == [("accepted", 60_000)]
        kill_the_busy_workers(rig, novate)
        lock.close()
        wait_for(lambda: staff("upload-jobs")["results"][0]["status"] == "done")
        assert "60,000 new" in staff("upload-jobs")["results"][0]["result"]
    novate.run("verify")


def test_a_run_resumes_by_itself_after_losing_its_workers_and_redis(rig):
    novate = rig.installation()
    with novate.serving("serve") as address:
        staff, lock = Caller(novate, address, "--role", "operations"), rig.hold(novate, "margin_requirement")
        staff("day/clear", {"date": DAY})
        wait_for(lambda: rig.is_caught(lock, "margin_requirement"))
        kill_the_busy_workers(rig, novate)
        rig.stop_redis()
        rig.start_redis()
        lock.close()
        wait_for(lambda: staff("day")["date"] > DAY)
    assert rig.reports(novate) == rig.expected
