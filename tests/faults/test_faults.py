"""Faults in real processes. `make chaos` tries each fault during each step."""

import json
import time
from urllib.request import Request, urlopen

import pytest

from apps.clearing.steps import STEPS
from tests.collateral.bank import entry, message
from tests.faults.rig import DAY, TABLES, wait_for

FAULTS = ["worker", "redis", "postgres", "twice", "command"]
UNSEEN = (
    "SELECT (SELECT status FROM core_businessday ORDER BY date DESC LIMIT 1), count(*) FROM "
    "ledger_transaction WHERE key LIKE 'End%'"
)


def strike(rig, novate, process, fault):
    workers = rig.children(process)
    if fault == "worker":
        rig.end(workers or rig.seen)
    elif fault == "redis":
        rig.stop_redis()
        rig.start_redis()
    elif fault == "postgres":
        rig.crash_postgres()
        rig.end(rig.seen)
        assert "PostgreSQL cannot be used" in process.communicate(timeout=60)[1]
        rig.start_postgres()
    elif fault == "twice":
        novate.run("shell", "-c", "from apps.clearing.tasks import dispatch; dispatch(); dispatch()")
    else:
        process.kill()
        process.wait()


@pytest.mark.parametrize(
    "plan",
    [
        pytest.param({"exercise": "worker", "settlement": "redis", "publish": "postgres"}, id="some"),
        *(pytest.param(dict.fromkeys(TABLES, fault), id=fault, marks=pytest.mark.chaos) for fault in FAULTS),
    ],
)
def test_the_day_is_cleared_as_if_nothing_had_happened(rig, plan):
    assert list(TABLES) == [step.name for step in STEPS]
    novate, process = rig.installation(), None

    def keep_running():
        nonlocal process
        if process is None or process.poll() is not None:
            process = novate.start("eod", "--through", DAY)
        return True

    locks = {step: rig.hold(novate, TABLES[step]) for step in plan}
    for step, fault in plan.items():
        wait_for(lambda step=step: keep_running() and rig.is_caught(locks[step], TABLES[step]))
        assert locks[step].execute(UNSEEN).fetchone() == ("clearing", 0)
        strike(rig, novate, process, fault)
        locks.pop(step).close()
        if fault == "postgres":
            locks.update({step: rig.hold(novate, TABLES[step]) for step in locks})
    if process.wait(120):
        novate.run("eod", "--through", DAY)
    rig.end(rig.seen)
    assert rig.reports(novate) == rig.expected and len(rig.expected) > 40


@pytest.mark.chaos
@pytest.mark.parametrize("fault", ["command", "postgres"])
@pytest.mark.parametrize(
    ("kind", "table", "content"),
    [
        (
            "trades",
            "positions_side",
            f"trade_id,trade_date,symbol,price,quantity,buy_account,sell_account\nX,{DAY},S50M20,730,1,A-H,B-H",
        ),
        ("bank", "accounts_notice", message(entry(5, "Unknown", "R1"))),
    ],
    ids=["trades", "bank"],
)
def test_a_file_that_is_cut_off_is_loaded_once_by_the_same_command(rig, tmp_path, fault, kind, table, content):
    novate, file = rig.installation(), tmp_path / "file"
    file.write_text(content)
    lock, process = rig.hold(novate, table), novate.start("load", kind, file)
    wait_for(lambda: rig.is_caught(lock, table))
    if fault == "postgres":
        rig.crash_postgres()
        assert "PostgreSQL cannot be used" in process.communicate(timeout=60)[1]
        rig.start_postgres()
    process.kill()
    lock.close()
    assert [novate.run("load", kind, file).split(": ")[1][:5] for _time in range(2)] == ["1 new", "0 new"]
    novate.run("verify")


@pytest.mark.chaos
def test_with_redis_down_members_still_read_and_submit(rig):
    novate = rig.installation()
    headers = {"Authorization": f"Bearer {novate.run('apikey', '--member', 'A', '--role', 'operator').split()[-1]}"}
    with novate.serving("serve") as address:
        rig.stop_redis()
        time.sleep(20)  # long enough for the worker and beat to miss it
        assert (
            urlopen(Request(f"{address}/api/v1/deposit-requests/", b"segregation=house&amount=5", headers)).status
            == 201
        )
        assert json.load(urlopen(Request(f"{address}/api/v1/positions/", None, headers)))["results"]
        health = json.load(urlopen(f"{address}/healthz"))
        assert (health["status"], health["database"], health["broker"]) == ("degraded", True, False)
        rig.start_redis()
        wait_for(lambda: json.load(urlopen(f"{address}/healthz"))["status"] == "ok")


@pytest.mark.wheel
def test_a_backup_restores_into_an_empty_installation_which_clears_the_day(rig, tmp_path):
    rig.base.run("backup", file := tmp_path / "novate.dump")
    assert "not empty" in rig.base.attempt("restore", file).stderr
    restored = rig.installation("template0")
    restored.run("restore", file)
    restored.run("eod")
    assert rig.reports(restored) == rig.expected
