"""Schemathesis against our own server on loopback. `make fuzz` runs it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.api.contract import ROOT
from tests.installation import installed

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


@pytest.mark.fuzz
def test_no_server_error_and_no_answer_outside_the_schema(tmp_path):
    with installed(tmp_path) as novate, novate.build_small_demo().serving() as address:
        for who in ["--member", "M01", "--role", "operator"], ["--role", "risk"]:
            key = novate.run("apikey", *who).split()[-1]
            options = [
                "--url",
                address,
                "--checks",
                CHECKS,
                "--phases",
                "fuzzing",
                "--seed",
                "1",
                "--workers",
                "2",
                "--no-shrink",
            ]
            options += [
                "--max-examples",
                os.environ.get("NOVATE_FUZZ_EXAMPLES", "2"),
                "--suppress-health-check",
                "all",
                "--generation-database",
                "none",
            ]
            line = [Path(sys.executable).with_name("schemathesis"), "run", ROOT / "docs/openapi.json", *options]
            result = subprocess.run(
                [*line, "--header", f"Authorization: Bearer {key}"], capture_output=True, text=True, cwd=tmp_path
            )
            assert result.returncode == 0, result.stdout
