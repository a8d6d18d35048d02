import copy
import json
import os
import subprocess
import sys

from drf_spectacular.validation import validate_schema

from tests.api.contract import COMMITTED, ROOT, breaks, generate


def test_the_committed_schema_is_current_and_no_client_is_broken():
    committed, current = json.loads(COMMITTED.read_text()), generate()
    assert list(breaks(committed, current)) == []
    assert [path for path in current["paths"] if current["paths"][path] != committed["paths"].get(path)] == [], (
        "Run `make schema`."
    )
    validate_schema({**current, "paths": {path: each for path, each in current["paths"].items() if "deposit" in path}})
    assert {"/api/v1/exercise-requests/", "/api/v1/give-ups/"} <= current["paths"].keys()


def test_breaks_are_found():
    old = json.loads(COMMITTED.read_text())
    new = copy.deepcopy(old)
    del new["paths"]["/api/v1/calls/"]
    post = new["paths"]["/api/v1/deposit-requests/"]["post"]
    body = post["requestBody"]["content"]["application/json"]["schema"]
    body["required"].append("reference")
    body["properties"]["segregation"]["enum"].pop()
    post["responses"]["201"]["content"]["application/json"]["schema"]["properties"]["id"]["type"] = "string"
    assert [line.split("/ ")[1] for line in breaks(old, new)] == [
        "is gone",
        "segregation accepts fewer values",
        "now requires reference",
        "id is gone, or has another type",
    ]


def test_the_production_settings_pass_the_deployment_check(tmp_path):
    env = {**os.environ, "NOVATE_HTTPS": "1", "NOVATE_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "config.settings"}
    subprocess.run(
        [sys.executable, ROOT / "manage.py", "check", "--deploy", "--fail-level", "WARNING"], env=env, check=True
    )
