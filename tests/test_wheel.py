"""The product as it is installed, outside the checkout. `make wheel` runs it."""

import os
import subprocess
import sys
from contextlib import suppress
from urllib.request import urlopen

import psutil
import pytest

from tests.installation import ROOT, Installation
from tests.world import rows_of

EXAMPLE = ROOT / "examples" / "march-2020"


pytestmark = pytest.mark.wheel


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """NOVATE_SOURCE can name another thing for pip to install, such as a git URL."""
    folder = tmp_path_factory.mktemp("installed")
    venv, pip = folder / "a new venv", ("-m", "pip", "--quiet", "--disable-pip-version-check")
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    subprocess.run([sys.executable, *pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    source = os.environ.get("NOVATE_SOURCE") or next(folder.glob("novate-*.whl"))
    subprocess.run(
        [venv / "bin/python", *pip, "install", "--constraint", ROOT / "requirements.txt", source], check=True
    )
    return venv / "bin/novate"


@pytest.fixture
def installed_at(program, tmp_path):
    def installation(home):
        novate = Installation(home)
        novate.program, novate.folder = [program], tmp_path
        novate.env["NOVATE_SERVERS"] = "bundled"  # as on a machine with nothing but Python
        return novate

    return installation


def test_march_2020_is_cleared(installed_at, tmp_path):
    novate = installed_at(tmp_path)
    novate.run("init", "--date", "2020-03-02")
    for kind in "members", "accounts", "balances", "rates", "prices", "trades":
        novate.run("load", kind, EXAMPLE / f"{kind}.csv")
    assert novate.run("eod", "--through", "2020-03-31").endswith("Cleared 2020-03-31\n")
    novate.run("verify")
    cover = [tuple(row.values())[:5] for row in rows_of(novate.run("report", "cover"))]
    assert cover == [tuple(row.values())[1:] for row in rows_of((EXAMPLE / "expected/cover.csv").read_text())[-6:]]


def test_the_demo_starts_its_own_servers_resumes_and_leaves_no_process(installed_at, tmp_path):
    novate = installed_at(tmp_path)
    for opening in "Building", "Resuming":
        with novate.serving() as address:
            assert opening in novate.said
            assert b"Or try a role" in urlopen(f"{address}/sign-in/").read()
            assert {urlopen(address + path).status for path in ("/healthz", "/static/frame.css", "/api/docs/")} == {200}
            started = started_by(novate.process, tmp_path / "demo")
            assert len(started) > 6
        assert still_running(started) == []

    market = installed_at(tmp_path / "demo")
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
