"""The product as it is installed, outside the checkout. `make wheel` runs it."""

import os
import subprocess
import sys
from urllib.request import urlopen

import pytest

from tests.installation import ROOT, Installation

EXAMPLE = ROOT / "examples" / "march-2020"


@pytest.mark.wheel
def test_a_wheel_runs_the_demo_and_clears_a_month(tmp_path):
    """NOVATE_SOURCE can name another thing for pip to install, such as a git URL."""
    venv = tmp_path / "a new venv"
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, ROOT], check=True
    )
    source = os.environ.get("NOVATE_SOURCE") or next(tmp_path.glob("novate-*.whl"))
    subprocess.run(
        [
            venv / "bin/python",
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-compile",
            "--constraint",
            ROOT / "requirements.txt",
            source,
        ],
        check=True,
    )
    novate = Installation(tmp_path / "home")
    novate.program, novate.folder = [venv / "bin/novate"], tmp_path
    with novate.serving() as address:
        assert b"Or try a role" in urlopen(f"{address}/sign-in/").read()
        assert urlopen(f"{address}/static/frame.css").status == 200
    novate.run("init", "--date", "2020-03-02")
    for kind in "members", "accounts", "balances", "rates", "prices", "trades":
        novate.run("load", kind, EXAMPLE / f"{kind}.csv")
    assert novate.run("eod", "--through", "2020-03-31").endswith("Cleared 2020-03-31\n")
    novate.run("verify")
