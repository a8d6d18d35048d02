"""The API's promise to its clients. `make schema` runs this to record additions; it refuses to record a break."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMITTED = ROOT / "docs" / "openapi.json"


def breaks(old, new):
    for path, operations in old["paths"].items():
        for method, was in operations.items():
            where, now = f"{method.upper()} {path}", new["paths"].get(path, {}).get(method)
            if now is None:
                yield f"{where} is gone"
                continue
            yield from _sent(_parameters(was), _parameters(now), where)
            for media, content in was.get("requestBody", {}).get("content", {}).items():
                yield from _sent(
                    content["schema"], now.get("requestBody", {}).get("content", {}).get(media, {}).get("schema"), where
                )
            for status, response in was["responses"].items():
                for media, content in response.get("content", {}).items():
                    yield from _read(
                        content["schema"],
                        now["responses"].get(status, {}).get("content", {}).get(media, {}).get("schema"),
                        where,
                    )
            if roles := _roles(was) - _roles(now):
                yield f"{where} is closed to {', '.join(sorted(roles))}"
    yield from _read(old["components"]["schemas"]["Error"], new["components"]["schemas"]["Error"], "Error")


def _roles(operation):
    return set(operation["description"].rpartition("Roles: ")[2].rstrip(".").split(", "))


def _parameters(operation):
    given = operation.get("parameters", [])
    return {
        "properties": {each["name"]: each["schema"] for each in given},
        "required": [each["name"] for each in given if each.get("required")],
    }


def _read(was, now, where, compare=None):
    """Whatever a client could read must still be there, with its type."""
    compare = compare or _read
    if now is None or any(was.get(key) != now.get(key) for key in ("type", "format")):
        yield f"{where} is gone, or has another type"
        return
    for name, part in was.get("properties", {}).items():
        yield from compare(part, now.get("properties", {}).get(name), f"{where} {name}")
    if "items" in was:
        yield from compare(was["items"], now.get("items"), where)
    for key in "oneOf", "anyOf":
        for part, other in zip(was.get(key, []), [*now.get(key, []), *[None] * 9], strict=False):
            yield from compare(part, other, where)


def _sent(was, now, where):
    """Whatever a client could send must still be accepted."""
    yield from _read(was, now, where, _sent)
    if now and (more := set(now.get("required", [])) - set(was.get("required", []))):
        yield f"{where} now requires {', '.join(sorted(more))}"
    if now and "enum" in now and not set(was.get("enum", [None])) <= set(now["enum"]):
        yield f"{where} accepts fewer values"


def as_text(schema):
    """A line for each path, which keeps both the file and its changes small."""
    paths = ",\n".join(
        f"{json.dumps(path)}:{json.dumps(each, separators=',:')}" for path, each in schema["paths"].items()
    )
    return json.dumps({**schema, "paths": "PATHS"}, indent=1).replace('"PATHS"', f"{{\n{paths}\n}}") + "\n"


def generate():
    line = [sys.executable, ROOT / "manage.py", "spectacular", "--fail-on-warn", "--format", "openapi-json"]
    return json.loads(subprocess.run(line, check=True, stdout=subprocess.PIPE).stdout)


if __name__ == "__main__":
    current = generate()
    if found := list(breaks(json.loads(COMMITTED.read_text()), current) if COMMITTED.exists() else ()):
        sys.exit("\n".join(["This would break clients:", *found]))
    COMMITTED.write_text(as_text(current))
