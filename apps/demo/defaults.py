"""Small members that fail. The sharp fall leaves one in default, and another with an overdue call."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from apps.accounts import lifecycle, users
from apps.accounts.models import Member
from apps.core import days
from apps.core.access import Role, as_member
from apps.core.files import reader
from apps.defaults import protection
from apps.defaults.estate import Estate
from apps.demo.market import Market, account, ask, decree, load, user

FAILING = {"M10": "Juniper Derivatives", "M11": "Kestrel Trading"}
FAILED = {"M12": "Lantana Futures"}  # its case is already closed


def prepare() -> None:
    small = FAILING | FAILED
    load("members", small.items())
    load(
        "accounts",
        [
            (f"{m}-{code}", m, kind, "yes")
            for m in small
            for code, kind in (("H", "house"), ("C1", "client"), ("C2", "client"))
        ],
    )
    load(
        "balances",
        [(m, side, "THB", baht) for m in small for side, baht in (("house", 500_000), ("client", 900_000))],
    )
    for member in Member.objects.filter(code__in=small):
        users.add_user(None, f"{member.code.lower()}-operator", "Demonstration operator", Role.OPERATOR, member)
        decree("fund", contributor=member, amount=Decimal(150_000))
    for code, party, agent in ("M01-C002", "intermediary", None), ("M01-C003", "customer", "M01-C002"):
        lifecycle.approve(
            user("operations"),
            ask("m01-operator", "chain", account=account(code), party=party, agent=agent and account(agent)).pk,
        )


def overreach(market: Market, closes: dict[str, Decimal]) -> None:
    sizes = {"H": 80, "C1": 5, "C2": 3}
    market.book(
        days.today(),
        [("S50Z26", closes["S50Z26"], size, f"{m}-{code}", "M03-H") for m in FAILING for code, size in sizes.items()],
    )


def report(name: str, rows: Iterable[Sequence[Any]]) -> None:
    text = "\n".join(",".join(map(str, row)) for row in [[column.name for column in protection.COLUMNS[:4]], *rows])
    with as_member((by := user(name)).member_id):
        protection.store_report(by, reader.read(text.encode(), protection.COLUMNS))


def open_day() -> None:
    ours = protection.customers(Estate(Member.objects.get(code="M01")))
    report(
        "m01-operator",
        [(row["account"], row["maintenance"], row["deposit_requirement"] + 50_000, 50_000) for row in ours],
    )
    for code in FAILING:
        report(
            f"{code.lower()}-operator",
            [(f"{code}-C1", 30_000, 600_000, 600_000), (f"{code}-C2", 18_000, 400_000, 400_000)],
        )
    failed = Member.objects.get(code="M10")
    decree("default", defaulter=failed, why="Its margin call is three days overdue")
    ask("risk", "porting", defaulter=failed, account=account("M10-C1"), counterparty=Member.objects.get(code="M01"))
    decree("default-auction", defaulter=failed)
