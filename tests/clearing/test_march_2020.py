"""The main job, on real prices: every command in a process of its own, and the days cleared by a Celery worker."""

from collections import Counter
from decimal import Decimal

import psycopg
import pytest

from tests.installation import installed
from tests.world import ROOT, rows_of

CASE = ROOT / "examples" / "march-2020"
KINDS = ("members", "accounts", "balances", "rates", "prices", "trades")


def expected(name):
    return rows_of((CASE / "expected" / f"{name}.csv").read_text())


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    with installed(tmp_path_factory.mktemp("march")) as novate:
        novate.run("init", "--date", "2020-03-02")
        for kind in KINDS:
            novate.run("load", kind, CASE / f"{kind}.csv")
        yield novate


@pytest.fixture
def novate(loaded, tmp_path):
    with installed(tmp_path, like=loaded) as copy:
        yield copy


def test_the_month_clears_to_the_satang(novate):
    assert novate.run("eod", "--through", "2020-03-31").splitlines()[-1] == "Cleared 2020-03-31"
    assert "FAILED" not in novate.run("verify")

    dates = sorted({row["date"] for row in expected("cover")})
    script = (  # one process for all 88 reports
        "from django.core.management import call_command as run\n"
        f"for day in {dates}:\n"
        "    for name in 'settlement', 'margin', 'cover', 'positions':\n"
        "        print('#', day, name, flush=True); run('report', name, '--date', day)"
    )
    parts = [part.split("\n", 1) for part in novate.run("shell", "-v", "0", "-c", script).split("# ")[1:]]
    reports = {tuple(title.split()): rows_of(text) for title, text in parts}

    def actual(name, *columns):
        return sorted((day, *(row[column] for column in columns)) for day in dates for row in reports[day, name])

    flows = Counter()
    for day, account, amount in actual("settlement", "account", "amount"):
        flows[day, account] += Decimal(amount)
    accounts = [(d, a, f"{flows[d, a]:.2f}", margin) for d, a, margin in actual("margin", "account", "requirement")]
    cover = actual("cover", "member", "segregation", "requirement", "collateral", "call")
    positions = actual("positions", "account", "symbol", "long", "short")
    for name, rows in ("accounts", accounts), ("cover", cover), ("positions", positions):
        assert rows == sorted(tuple(row.values()) for row in expected(name))


def test_two_commands_at_once_post_each_day_once(novate):
    commands = [novate.start("eod", "--through", "2020-03-04") for _ in range(2)]
    results = [(*command.communicate(timeout=200), command.returncode) for command in commands]
    assert [result[2] for result in results] == [0, 0], results
    assert novate.run("eod", "--through", "2020-03-04") == ""

    with psycopg.connect(novate.env["DATABASE_URL"]) as database:
        posted = database.execute("SELECT key FROM ledger_transaction WHERE key LIKE 'End of day%' ORDER BY key")
        assert [key for (key,) in posted] == [f"End of day 2020-03-0{day}" for day in (2, 3, 4)]
    cover = [tuple(row.values())[:5] for row in rows_of(novate.run("report", "cover", "--date", "2020-03-04"))]
    assert cover == [tuple(row.values())[1:] for row in expected("cover") if row["date"] == "2020-03-04"]


def test_a_refusal_is_a_message_and_not_a_traceback(novate):
    result = novate.attempt("report", "cover", "--date", "2020-03-02")
    assert (result.returncode, result.stdout) == (1, "")
    assert "No day has been cleared" in result.stderr and "Traceback" not in result.stderr


def test_loading_every_file_again_changes_nothing(open_on):
    world = open_on("2020-03-02", empty=True)
    assert all(world.load(kind, (CASE / f"{kind}.csv").read_text()).added for kind in KINDS)
    world.clear()
    assert not any(world.load(kind, (CASE / f"{kind}.csv").read_text()).added for kind in KINDS)
