"""The end of day after 5 cleared days and after 250: 400 accounts, with 2,000 trades a day, in this process."""

import os
import statistics
import time
from datetime import date
from random import Random

import django
from django.core.management import call_command
from django.db import connection

from tests.installation import administer

MEMBERS, SYMBOLS = [f"M{n}" for n in range(4)], ["S50H28", "S50M28", "PTTH28", "AOTH28"]
ACCOUNTS = [f"A{n}" for n in range(400)]


def open_market() -> None:
    from apps.demo.market import load

    call_command("init", date=(first := date(2026, 1, 5)), verbosity=0)
    load("members", zip(MEMBERS, MEMBERS, strict=True))
    load("accounts", [(code, MEMBERS[n % 4], "client", "yes") for n, code in enumerate(ACCOUNTS)])
    load("balances", [(member, "client", "THB", 10**9) for member in MEMBERS])
    load("rates", [(first, root, 5000, 1000) for root in ("S50", "PTT", "AOT")])


def clear_a_day(database: str) -> float:
    """Seconds, without the loading."""
    from apps.clearing import runs
    from apps.core import days
    from apps.demo.market import load

    if connection.settings_dict["NAME"] != database:
        connection.close()
        connection.settings_dict["NAME"] = database
    random = Random(str(today := days.today()))
    load("prices", [(today, symbol, random.randint(95, 105)) for symbol in [*SYMBOLS, "SET50", "PTT", "AOT"]])
    deals = ((random.choice(SYMBOLS), 100, 1, *random.sample(ACCOUNTS, 2)) for _each in range(2000))
    load("trades", [(f"{today}-{n}", today, *deal) for n, deal in enumerate(deals)])
    began = time.perf_counter()
    runs.start(None, today)
    runs.finish_here()
    return time.perf_counter() - began


def age() -> tuple[str, str]:
    """The names of a database after 5 days, and of its copy after 250."""
    young = connection.settings_dict["NAME"]
    open_market()
    for _day in range(5):
        clear_a_day(young)
    connection.close()
    administer(f"CREATE DATABASE {(old := f'{young}_old')} TEMPLATE {young}")
    for _day in range(245):
        clear_a_day(old)
    return young, old


def compare(young: str, old: str) -> None:
    """By turns, so that a machine whose speed wanders treats both alike."""
    pairs = [(clear_a_day(young), clear_a_day(old)) for _day in range(12)]
    early, late = map(statistics.median, zip(*pairs, strict=True))
    print(f"End of day after 5 days {early:.2f} s, after 250 days {late:.2f} s: {late / early:.2f} times")


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    django.setup()
    from apps.core.access import all_members

    with all_members():
        compare(*age())


if __name__ == "__main__":
    main()
