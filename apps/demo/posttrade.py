"""A par change, a large position, and a morning's post-trade work."""

from datetime import timedelta
from decimal import Decimal

from apps.accounts.models import Member
from apps.core import days
from apps.demo.market import Market, ask, decree, future, load


def prepare(market: Market) -> None:
    decree(
        "corporate-action", product=future("ADVANC"), action="stock_dividend", ex_date=market.dates[-1], held=200, new=1
    )
    decree(
        "corporate-action",
        product=future("KBANK"),
        action="par",
        ex_date=market.dates[-1] + timedelta(7),
        held=1,
        new=10,
    )
    decree(
        "suspension", product=future("WHAUP"), day=market.dates[-1] + timedelta(7), why="A tender offer for the shares"
    )


def take_a_large_position(market: Market, closes: dict[str, Decimal]) -> None:
    market.book(
        days.today(),
        [
            ("USDZ26", closes["USDZ26"], 8200, "M07-C001", "M08-OMNI"),
            ("USDZ26", closes["USDZ26"], 600, "M01-C003", "M08-OMNI"),
        ],
    )


def open_day(market: Market, closes: dict[str, Decimal]) -> None:
    price, today = closes["S50Z26"], days.today()
    deals = [
        ("M01-C003", "M03-H", "", ""),
        ("M04-H", "M01-C003", "", ""),
        ("M03-C002", "M04-H", "", ""),
        ("M01-C990", "M04-H", "M01", ""),
    ]
    load(
        "trades",
        [
            (f"X{n}", today, "S50Z26", price, 4, buyer, seller, "", "", "10:15", *members)
            for n, (buyer, seller, *members) in enumerate(deals, 1)
        ],
    )
    market.book(today, [("S50Z26", price + Decimal("0.05"), 1, "M01-H", "M04-H")])
    ask("m03-operator", "give-up", trade_id="X3", side="buy", to_member=Member.objects.get(code="M01"))
