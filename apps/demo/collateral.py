"""Pledged securities, a guarantee, an investment, and a morning's work with the bank."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from apps.accounts import imports, lifecycle
from apps.collateral.models import Asset
from apps.collateral.reconciliation import Reconciliation
from apps.core import days
from apps.demo.market import MEMBERS, Market, ask, decree, load, user
from apps.payments import services as payments

BOND = "LB316A"
ASSETS = {
    BOND: ("Government bond, June 2031", "bond", "0.02", 20_000_000),
    "PTT": ("PTT shares", "share", "0.3", 400_000),
    "RSS3-WR": ("Warehouse receipt, a tonne of RSS3", "receipt", "0.25", None),
}
HOUSE_ACCOUNTS = {"house": "0010000011", "client": "0010000022"}
ENTRY = """<Ntry><Amt Ccy="THB">{amount}</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts>
<BookgDt><Dt>{day}</Dt></BookgDt><AcctSvcrRef>{number}</AcctSvcrRef><NtryDtls><TxDtls>
<RmtInf><Ustrd>{reference}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>"""
STATEMENT = """<Stmt><Acct><Id><Othr><Id>{account}</Id></Othr></Id></Acct>
<Bal><Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp>
<Amt Ccy="THB">{balance}</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>{day}</Dt></Dt></Bal>{entries}</Stmt>"""


def approved(name: str, kind: str, /, **data: Any) -> Any:
    return lifecycle.approve(user("collateral"), ask(name, kind, **data).pk)


def prepare(market: Market) -> None:
    today = days.today()
    for code, (name, kind, haircut, limit) in ASSETS.items():
        decree(
            "asset", code=code, name=name, asset_kind=kind, haircut=Decimal(haircut), limit=limit, effective_date=today
        )
    load("prices", [(day, BOND, 1012 + Decimal(place % 7) / 4) for place, day in enumerate(market.dates)])
    load("prices", [(day, "RSS3-WR", market.underlyings[day]["RSS3"] * 1000) for day in market.dates])
    load(
        "prices",
        [(day, code, rate) for day in market.dates for code, rate in (("EURTHB", "38.6"), ("JPYTHB", "0.223"))],
    )
    for code, amount in (BOND, 500), ("PTT", 20_000), ("USD", 10_000):
        approved("m01-operator", "deposit", segregation="house", asset=code, amount=Decimal(amount))
    guarantee = {"form": "direct", "bank": "Demonstration Bank", "number": "LG-2026-114", "limit": Decimal(1_000_000)}
    approved("m01-operator", "guarantee", segregation="house", starts=date(2025, 11, 1), **guarantee)
    deposit = {
        "instrument": "deposit",
        "name": "Demonstration Bank, 3 months",
        "segregation": "client",
        "currency": "THB",
    }
    decree("investment", **deposit, principal=Decimal(10_000_000), matures=today + timedelta(90))


def open_day() -> None:
    bank, today = {"currency": "THB", "bic": "DEMOTHBK"}, days.today()
    for place, (side, number) in enumerate(HOUSE_ACCOUNTS.items()):
        approved("operations", "house-bank-account", segregation=side, holder="Clearing house", number=number, **bank)
        approved(
            "m01-operator", "bank-account", segregation=side, holder=MEMBERS["M01"], number=f"002000011{place}", **bank
        )
    approved("m01-operator", "standing-instruction", segregation="house", keep=Decimal(5_000_000))
    shares = Asset.objects.get(code="PTT")
    decree("security-event", asset=shares, description="Interim dividend", substitute_by=today + timedelta(7))
    ask(
        "m01-operator",
        "substitution",
        segregation="house",
        asset=BOND,
        amount=Decimal(400),
        old_asset="PTT",
        old_amount=Decimal(20_000),
    )
    expected = ask("m04-operator", "deposit", segregation="house", amount=Decimal(300_000))
    credits = {"house": [(299_500, f"NVR{expected.pk}")], "client": [(75_000, "MARGIN SEPT")]}
    balances = {row["segregation"]: row["ledger"] - row["deposits"] for row in Reconciliation().source()}
    statements = (
        STATEMENT.format(
            account=number,
            balance=balances[side] + sum(amount for amount, _reference in credits[side]),
            day=today,
            entries="".join(
                ENTRY.format(amount=a, day=today, number=f"{side}-1", reference=r) for a, r in credits[side]
            ),
        )
        for side, number in HOUSE_ACCOUNTS.items()
    )
    imports.load(None, "bank", "statement.xml", f"<Document>{''.join(statements)}</Document>".encode())
    approved("m01-operator", "withdrawal", segregation="house", amount=Decimal(50_000))
    payments.export(user("collateral"))
