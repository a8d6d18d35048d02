"""The largest member's pages and API, with eight clients at once, on a day whose trades are loaded again."""

import http.client
import re
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from random import Random
from urllib.parse import urlsplit

import polars as pl
import psycopg

from tests.installation import Installation

LISTS = ["positions", "trades", "accounts", "ledger", "reports/positions", "reports/settlement", "reports/margin"]
CLIENTS, EACH = 8, 10
SESSION = """
from django.test import Client
from apps.accounts.models import User
client = Client()
client.force_login(User.for_sign_in.filter(is_service=True).last())
session = client.session
session["verified"] = True
session.save()
print(session.session_key)
"""


def get(address: str, path: str, headers: dict[str, str]) -> str:
    with closing(http.client.HTTPConnection(urlsplit(address).netloc)) as link:
        link.request("GET", path, headers=headers)
        answer = link.getresponse()
        assert answer.status == 200, (path, answer.status)
        return answer.read().decode()


def load_again(novate: Installation, folder: Path) -> list[str]:
    """Gives some of the largest member's accounts."""
    trades = pl.read_csv(folder / "trades.csv", infer_schema=False)
    again = trades.with_columns(
        pl.col("trade_id") + "B", pl.col("symbol").str.replace("U26", "Z26"), trade_date=pl.lit("2026-09-30")
    )
    again.write_csv(folder / "again.csv")
    novate.run("load", "trades", folder / "again.csv")
    with psycopg.connect(novate.env["DATABASE_URL"], autocommit=True) as link:
        link.execute("VACUUM ANALYZE")  # as autovacuum would have, a few minutes on
    return [code for code in trades["buy_account"][:5000] if code.startswith("M01")]


def measure(novate: Installation, accounts: list[str]) -> None:
    key = novate.run("apikey", "--member", "M01", "--role", "operator").split()[-1]
    program = {"Authorization": f"Bearer {key}"}
    browser = {"Cookie": f"sessionid={novate.run('shell', '-c', SESSION).split()[-1]}"}

    def visit(path: str, client: int, count: int = EACH) -> list[float]:
        random, times = Random(client), []
        for _each in range(count):
            choices = [f"?account={random.choice(accounts)}", "" if "api" in path else f"?page={random.randint(1, 5)}"]
            query = random.choice(choices) if path.strip("/").removeprefix("api/v1/") in LISTS else ""
            began = time.perf_counter()
            get(address, path + query, program if "api" in path else browser)
            times.append((time.perf_counter() - began) * 1000)
        return times

    novate.env["NOVATE_API_RATE"] = "1000000"
    with novate.serving("serve") as address, ThreadPoolExecutor(CLIENTS) as pool:
        everything = []
        for path in "/", "/cover/", *(f"/{name}/" for name in LISTS), *(f"/api/v1/{name}/" for name in LISTS):
            first, warm = (
                [ms for each in pool.map(visit, [path] * CLIENTS, seeds) for ms in each]
                for seeds in (range(CLIENTS), range(CLIENTS, 2 * CLIENTS))
            )
            everything += first + warm
            print(
                f"  {path:32} median {statistics.median(first + warm):4.0f} ms, p95 "
                f"{statistics.quantiles(first + warm, n=20)[-1]:5.0f} ms, slowest "
                f"{max(first + warm):5.0f} ms"
            )
        menu = re.findall(r'href="(/[^"]*)"', get(address, "/", browser).split("<nav")[1].split("</nav>")[0])
        alone = sorted(((statistics.median(visit(path, 0, 3)), path) for path in menu), reverse=True)
        print(
            f"  One client, on each of the menu's {len(menu)} pages: median "
            f"{statistics.median(ms for ms, _ in alone):.0f} ms"
        )
        print("  The slowest:", ", ".join(f"{path} {ms:.0f} ms" for ms, path in alone[:6]))
        print(
            f"  All pages: p95 {statistics.quantiles(everything, n=20)[-1]:.0f} ms over {len(everything):,} "
            f"requests, no errors"
        )
