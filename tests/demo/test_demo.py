from contextlib import suppress
from urllib.request import urlopen

import psutil
import pytest

from apps.demo.models import Demonstration
from tests.installation import Installation
from tests.world import rows_of


@pytest.mark.parametrize(
    ("setting", "marked", "offered"), [(True, True, True), (True, False, False), (False, True, False)]
)
def test_roles_are_offered_only_by_the_demo_command_on_the_demo_database(
    world, client, settings, setting, marked, offered
):
    world.user("operations")
    settings.NOVATE_DEMO = setting
    if marked:
        Demonstration.objects.create()
    assert ("Or try a role" in client.get("/sign-in/").text) == offered
    assert client.post("/demo/sign-in/", {"username": "operations"}).status_code == (302 if offered else 404)


def test_the_demo_refuses_a_real_database(installation):
    installation.run("init", "--date", "2020-03-02")
    assert "holds a real installation" in installation.attempt("demo", "--port", 0).stderr


def test_the_demo_starts_its_own_servers_resumes_and_leaves_no_process(tmp_path):
    novate = Installation(tmp_path)
    for opening in "Building", "Resuming":
        with novate.serving() as address:
            assert opening in novate.said
            assert urlopen(f"{address}/healthz").status == 200
            started = started_by(novate.process, tmp_path / "demo")
            assert len(started) > 6
        assert still_running(started) == []

    market = Installation(tmp_path / "demo")
    assert "FAILED" not in market.run("verify")
    cover = rows_of(market.run("report", "cover"))
    assert len(cover) == 22 and any(row["member"] == "M01" and row["call"] != "0.00" for row in cover)


def started_by(command, home):
    """The command's children, and the embedded servers, which leave it and are known by their pid files."""
    servers = [int((home / name).read_text().split()[0]) for name in ("postgres/postmaster.pid", "sockets/redis.pid")]
    roots = [psutil.Process(pid) for pid in (command.pid, *servers)]
    return [each for root in roots for each in (root, *root.children(recursive=True))]


def still_running(processes):
    def runs(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    return list(filter(runs, psutil.wait_procs(processes, timeout=3)[1]))
