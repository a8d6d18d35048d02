"""The benchmark day on the real path: `load`, then `eod` on Celery and PostgreSQL with fsync on."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg

from apps.core import embedded
from benchmarks import history, market, pages
from tests.installation import Installation, installed

# Everything that the day writes in bulk, with what tells its rows from those that were there.
OUTPUT = {
    "contracts_price": "true",
    "positions_trade": "true",
    "positions_side": "true",
    "positions_closure": "true",
    "positions_position": f"date = '{market.DAY}'",
    "clearing_cashflow": "true",
    "margin_requirement": "true",
    "ledger_transaction": "key LIKE 'End of day%'",
    "ledger_entry": "kind IN ('settlement', 'fee') AND account_id IS NOT NULL",
}
FANNED = ("settlement", "margin")  # the seals fan out too, but share their time with other steps
STEPS = (
    "SELECT step, extract(epoch FROM max(done_at) - min(started_at))::float, count(member_id) FROM "
    "clearing_task GROUP BY 1 ORDER BY min(id)"
)


def timed(novate: Installation, *arguments: object) -> tuple[float, int]:
    """Seconds, and the peak memory in MB of the command or of any worker that it started."""
    began = time.perf_counter()
    process = novate.start(*arguments, stdout=subprocess.DEVNULL)
    errors = process.stderr.read()
    _pid, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(errors)
    return time.perf_counter() - began, usage.ru_maxrss // 1024


def query(novate: Installation, statement: str) -> list[tuple]:
    with psycopg.connect(novate.env["DATABASE_URL"], autocommit=True) as link:
        cursor = link.execute(statement)
        return cursor.fetchall() if cursor.description else []


def floor(done: Installation, empty: Installation) -> float:
    """Plain COPY of the same rows into the same tables, with their indexes and without their triggers."""
    seconds = 0.0
    with psycopg.connect(done.env["DATABASE_URL"]) as source, psycopg.connect(empty.env["DATABASE_URL"]) as target:
        target.execute("SET session_replication_role = replica")
        for table, where in OUTPUT.items():
            with source.cursor().copy(f"COPY (SELECT * FROM {table} WHERE {where}) TO STDOUT") as rows:
                content = b"".join(rows)
            began = time.perf_counter()
            with target.cursor().copy(f"COPY {table} FROM STDIN") as copy:
                copy.write(content)
            target.commit()
            seconds += time.perf_counter() - began
    return seconds


def clear(novate: Installation, folder: Path, workers: int) -> tuple[float, float]:
    """Seconds in all, and in the steps that fan out."""
    novate.env["NOVATE_WORKERS"] = str(workers)
    runs = [
        *(timed(novate, "load", kind, folder / f"{kind}.csv") for kind in ("prices", "trades")),
        timed(novate, "eod"),
    ]
    steps, seconds = query(novate, STEPS), [each[0] for each in runs]
    print(
        f"  Workers {workers}: load {seconds[0] + seconds[1]:.1f} s, eod {seconds[2]:.1f} s, peak "
        f"{max(each[1] for each in runs)} MB"
    )
    print("   ", ", ".join(f"{name} {took:.1f}" for name, took, _members in steps))
    return sum(seconds), sum(took for name, took, _members in steps if name in FANNED)


def day(folder: Path, size: float, parts: list[str]) -> float:
    print(f"Size {size}")
    market.write(folder, size)
    with installed(folder) as ready:
        ready.run("init", "--date", market.DAY)
        for kind in "members", "accounts", "balances", "rates", "positions":
            ready.run("load", kind, folder / f"{kind}.csv")
        query(ready, "VACUUM ANALYZE")
        with installed(folder, ready) as novate, installed(folder, ready) as other:
            total, fanned = clear(novate, folder, 2)
            least = floor(novate, other)
            print(f"  Load and end of day {total:.1f} s; floor {least:.1f} s; {total / least:.2f} times")
            if "pages" in parts:
                pages.measure(novate, pages.load_again(novate, folder))
        if "workers" in parts:
            with installed(folder, ready) as novate:
                print(
                    f"  Two workers against one, on the steps that fan out: "
                    f"{clear(novate, folder, 1)[1] / fanned:.2f} times"
                )
    return total


def main() -> None:
    parts = ["day", "tenth", "workers", "pages", "history"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=1.0, help="1 is 100,000 accounts and 500,000 trades")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="novate-bench-") as name, embedded.servers(folder := Path(name)):
        if options.only != ["history"]:
            whole = day(folder, options.size, options.only)
        if "tenth" in options.only:
            print(f"Ten times the work: {whole / day(folder, options.size / 10, []):.1f} times the time")
        if "history" in options.only:
            with installed(folder) as novate:
                subprocess.run([sys.executable, "-m", history.__name__], env=novate.env, check=True)


if __name__ == "__main__":
    main()
