"""An installation on servers of its own, which a test can stop and kill. It ends only processes that it started."""

import csv
import io
import re
import time
from contextlib import suppress
from itertools import count
from urllib.parse import urlsplit

import psutil
import psycopg

from apps.core import embedded
from tests.installation import Installation

DAY = "2020-03-30"
# Each step, and a table that it must write. While the test holds a lock on it, the step is caught halfway.
TABLES = {
    "parameters": "margin_riskfile",
    "exercise": "exercise_assignment",
    "delivery": "delivery_delivery",
    "settlement": "clearing_cashflow",
    "margin": "margin_requirement",
    "stress": "risk_scenario",
    "limits": "market_largeposition",
    "seal": "clearing_memberseal",
    "publish": "clearing_seal",
}
PREPARE = f"""
from apps.core import installing, timetable
from django.conf import settings
settings.ALLOWED_HOSTS.append("testserver")
installing.migrate()
from apps.core.access import all_members
from tests.world import World
with all_members():
    world = World("{DAY}")
    for seller in "B-H", "B-C1", "C-H":
        for symbol, price, size in ("S50H20P800", 60, 500), ("S50M20", 730, 900), ("GDH20", 1600, 25):
            world.trade(symbol, price, size, "A-C1", seller)
    world.enter("A", "exercise-refusal", account="A-C1", symbol="S50H20P800", quantity=700, acknowledge=True)
    world.rule("house-bank-account", segregation="house", holder="House", number="1110001", bic="TESTTHBK")
    world.price(S50H20="731.35", S50M20=728, GDH20=1610, USDTHB=32)
    timetable.fire()  # so that every copy has the same seed
"""
REPORTS = """
from django.core.management import call_command
for name in "positions", "settlement", "margin", "cover", "exercises", "deliveries", "large-positions":
    call_command("report", name)
call_command("verify")
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Rig:
    def __init__(self, home):
        self.home, self.sockets, self.names, self.seen = home, embedded._socket_folder(home), count(), set()
        self.url, self.broker = self.start_postgres(), self.start_redis()
        self.base = self.installation("template0")
        self.base.run("shell", "-c", PREPARE)

    def start_postgres(self):
        return embedded._start_postgres(self.home, self.sockets)

    def start_redis(self):
        return embedded._start_redis(self.home, self.sockets)

    def stop_redis(self):
        self.end([psutil.Process(int((self.sockets / "redis.pid").read_text()))])
        wait_for(lambda: not embedded._answers(self.sockets / "redis"))  # its last thread may outlive it for a moment

    def crash_postgres(self):
        embedded._postgres("pg_ctl", self.home / "postgres", "stop", "-m", "immediate")

    def installation(self, template=None):
        novate, name = Installation(self.home), f"copy{next(self.names)}"
        with psycopg.connect(self.url, autocommit=True) as server:
            server.execute(f"CREATE DATABASE {name} TEMPLATE {template or self.base.database}")
            server.execute("CHECKPOINT")  # or a crash would take the copied sequences back to where they were copied
        novate.env |= {"DATABASE_URL": urlsplit(self.url)._replace(path=f"/{name}").geturl(), "REDIS_URL": self.broker}
        novate.database = name
        return novate

    def hold(self, novate, table):
        link = psycopg.connect(novate.env["DATABASE_URL"])
        link.execute(f"LOCK TABLE {table} IN SHARE MODE")
        return link

    def is_caught(self, link, table):
        return link.execute(
            "SELECT count(*) FROM pg_locks WHERE relation = %s::regclass AND NOT granted", [table]
        ).fetchone()[0]

    def children(self, process):
        found = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
        self.seen.update(found)
        return found

    def end(self, processes):
        for each in processes:
            with suppress(psutil.NoSuchProcess):
                each.kill()
        wait_for(lambda: not any(each.is_running() and each.status() != "zombie" for each in processes))

    def reports(self, novate):
        """Without rows' own numbers, which a repeated step uses up."""
        return [
            {key: value for key, value in row.items() if key != "id"}
            for text in re.split(r"\n(?=(?:account|member|symbol),)", novate.run("shell", "-v0", "-c", REPORTS))
            for row in csv.DictReader(io.StringIO(text))
        ]

    def close(self):
        self.end(self.seen)
        embedded._stop(self.home)
