"""PostgreSQL holds all state, so its dump is a whole backup."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path

from django.conf import settings
from django.db import connection

from apps.core import programs
from apps.core.errors import Refusal


def _run(find: Callable[[int], Path], *arguments: object) -> None:
    database = settings.DATABASES["default"]
    given = {
        **{key.lower(): database.get(key) for key in ("HOST", "PORT", "USER", "PASSWORD")},
        **database.get("OPTIONS", {}),
    }
    env = {f"PG{name.upper()}": str(value) for name, value in given.items() if value}
    path = find(connection.pg_version // 10000)  # type: ignore[attr-defined]
    line = [str(path), "--no-owner", "--no-privileges", "--dbname", str(database["NAME"]), *map(str, arguments)]
    result = subprocess.run(line, env={**os.environ, **env}, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if result.returncode:
        raise Refusal(f"{path.name} failed, and nothing has changed: {result.stderr.strip()}")


def back_up(file: Path) -> None:
    """One snapshot, taken while work goes on. The file appears only when it is whole."""
    if file.exists():
        raise Refusal(f"{file} exists. Choose another name.")
    draft = file.with_name(f"{file.name}.part")
    try:
        draft.touch(0o600)
        _run(programs.pg_dump, "--format", "custom", "--file", draft)
        draft.rename(file)
    except OSError as error:
        raise Refusal(f"Cannot write {file}: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)


def restore(file: Path) -> None:
    if connection.introspection.table_names():
        raise Refusal("This installation is not empty. Restore into a new NOVATE_HOME or a new database.")
    _run(programs.pg_restore, "--single-transaction", file)
    connection.cursor().execute("ANALYZE")
