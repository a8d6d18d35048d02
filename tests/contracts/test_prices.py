from decimal import Decimal
from decimal import Decimal as D

import pytest

from apps.accounts import imports
from apps.contracts.models import Price
from apps.contracts.selectors import prices_on
from apps.core.files.reader import BadFile
from tests.world import PUBLIC_DATA, command, rows_of

HEADER = "date,symbol,settlement_price"


def test_past_dates_are_history_and_can_be_reported(world):
    world.load("prices", HEADER, "2019-05-02,SET50,1115.25", "2019-05-02,S50M19,1110")
    rows = world.report("prices", "--date", "2019-05-02")
    assert rows == [
        {"symbol": "S50M19", "settlement_price": "1110", "basis": "loaded"},
        {"symbol": "SET50", "settlement_price": "1115.25", "basis": "loaded"},
    ]


def test_a_cleared_price_stays(world):
    world.clear(S50H20=900)
    with pytest.raises(BadFile, match="was 900 on 2020-03-02"):
        world.load("prices", HEADER, "2020-03-02,S50H20,901")


def test_in_the_portal_a_correction_takes_a_second_user(world):
    world.price(S50H20=900)
    with pytest.raises(BadFile, match="request a price correction"):
        imports.load(world.user("operations"), "prices", "p.csv", f"{HEADER}\n2020-03-02,S50H20,901".encode())
    world.decree("price", symbol="S50H20", day=world.today, price=D(901), why="Mistyped")
    assert prices_on(world.today) == {"S50H20": 901}


def test_only_an_option_can_be_worth_nothing_and_a_stranger_is_flagged(world):
    assert world.load("prices", HEADER, "2020-03-02,S50H20C1500,0").warnings == []
    assert "SET5O" in world.load("prices", HEADER, "2020-03-02,SET5O,900").warnings[0]
    with pytest.raises(BadFile, match="only an option's price"):
        world.price(S50H20=0)


@pytest.mark.skipif(not PUBLIC_DATA.exists(), reason="the public market data is not beside the checkout")
@pytest.mark.parametrize(
    ("name", "symbol", "day", "price"),
    [
        ("S50H19.csv", "S50H19", "2018-03-29", "1163.4"),
        ("xauusd_daily.csv", "XAUUSD", "2004-06-11", "384.1"),
        ("set50_index_2006_2023.csv", "SET50", "2006-01-03", "511.23999"),
        ("s50_futures_2006_2023.csv", None, "2006-04-28", "536.0"),
        *((f"stock_{stock}_BK.csv", stock, None, None) for stock in ("AOT", "KBANK", "PTT")),
    ],
)
def test_real_price_files_load_as_they_are(world, name, symbol, day, price):
    file = PUBLIC_DATA / "market" / name
    command("load", "prices", file, *(["--symbol", symbol] if symbol else []))
    if day is None:
        last = {key.lower(): value for key, value in rows_of(file.read_text())[-1].items()}
        day, price = last["date"][:10], last["close"]
    assert Price.objects.get(date=day, symbol=symbol or "S50M06").price == Decimal(price)
