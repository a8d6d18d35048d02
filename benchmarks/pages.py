"""The largest member's pages and API, with eight clients at once, on a day whose trades are loaded again."""

import http.client
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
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
client.force_login(User.for_sign_in.get(is_service=True))
session = client.session
session["verified"] = True
session.save()
print(session.session_key)
"""


def measure(novate: Installation, folder: Path) -> None:
    trades = pl.read_csv(folder / "trades.csv", infer_schema=False)
    again = trades.with_columns(
        pl.col("trade_id") + "B", pl.col("symbol").str.replace("U26", "Z26"), trade_date=pl.lit("2026-09-30")
    )
    again.write_csv(folder / "again.csv")
    novate.run("load", "trades", folder / "again.csv")
    with psycopg.connect(novate.env["DATABASE_URL"], autocommit=True) as link:
        link.execute("VACUUM ANALYZE")  # as autovacuum would have, a few minutes on
    key = novate.run("apikey", "--member", "M01", "--role", "operator").split()[-1]
    headers = {
        "Authorization": f"Bearer {key}",
        "Cookie": f"sessionid={novate.run('shell', '-c', SESSION).split()[-1]}",
    }
    accounts = [code for code in trades["buy_account"][:5000] if code.startswith("M01")]

    def visit(path: str, client: int) -> list[float]:
        link, random, times = http.client.HTTPConnection(urlsplit(address).netloc), Random(client), []
        for _each in range(EACH):
            choices = [f"?account={random.choice(accounts)}", "" if "api" in path else f"?page={random.randint(1, 5)}"]
            began = time.perf_counter()
            link.request(
                "GET",
                path + (random.choice(choices) if path.strip("/").removeprefix("api/v1/") in LISTS else ""),
                headers=headers,
            )
            answer = link.getresponse()
            answer.read()
            assert answer.status == 200, (path, answer.status)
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
                f"  {path:32} p95 {statistics.quantiles(first + warm, n=20)[-1]:5.0f} ms, slowest "
                f"{max(first + warm):5.0f} ms"
            )
        print(
            f"  All pages: p95 {statistics.quantiles(everything, n=20)[-1]:.0f} ms over {len(everything):,} "
            f"requests, no errors"
        )
