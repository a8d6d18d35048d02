from datetime import date
from decimal import Decimal as D

import pytest
from django.core.management import CommandError

from apps.contracts import catalogue, symbols
from apps.contracts.directory import Directory
from apps.contracts.models import Series
from apps.contracts.services import initialise
from apps.core.errors import Refusal
from tests.world import PUBLIC_DATA, command, rows_of

TICK_VALUES = {  # TFEX 604.01: baht a contract, and for Gold-D, dollars
    "S50H27": 20, "S50H27C900": 20, "PTTH27": 10, "GFG27": 500, "GF10G27": 100, "TGB5H27": 100, "BB3H27": 125,
    "USDH27": 10, "BANKH27": 100, "ICTH27": 100, "ENERGH27": 10, "FOODH27": 10, "COMMH27": 10, "RSS3H27": 250,
    "RSS3DH27": 250, "GDH27": D("0.32148"), "GOH27": 30, "SVFH27": 30, "JRFH27": 30, "EURUSDH27": 3, "USDJPYH27": 3,
}  # fmt: skip


def described(*names):
    return {row["symbol"]: row for row in rows_of(command("series", *names))}


def test_the_catalogue_has_the_seventeen_live_specifications():
    numbers = {int(product.rule.rsplit("-", 1)[1]) for product in catalogue.products()}
    assert numbers == set(range(1, 21)) - {8, 9, 10}


def test_tick_values_agree_with_the_rulebook(world):
    assert {name: D(row["multiplier"]) * D(row["tick"]) for name, row in described(*TICK_VALUES).items()} == TICK_VALUES


@pytest.mark.skipif(not PUBLIC_DATA.exists(), reason="the public market data is not beside the checkout")
def test_every_real_last_trading_day(world):
    real = rows_of((PUBLIC_DATA / "market" / "last_trading_days.csv").read_text())
    found = described(*(row["symbol"] for row in real))
    assert [found[row["symbol"]]["last_trading_day"] for row in real] == [row["last_trading_day"] for row in real]


def test_each_last_day_rule_before_any_installation(db):
    days = {name: row["last_trading_day"] for name, row in described("S50H20", "S50Z20", "BB3H27", "JRFX26").items()}
    # 31 December 2020 was a holiday, and 17 March 2027 is the third Wednesday.
    assert days == {"S50H20": "2020-03-30", "S50Z20": "2020-12-29", "BB3H27": "2027-03-17", "JRFX26": "2026-11-24"}


@pytest.mark.parametrize(
    ("text", "root", "month", "rest"),
    [
        ("GF10Z26", "GF10", 12, ("", None, "")),
        ("WHAUPX26", "WHAUP", 11, ("", None, "")),
        ("ADVANCZ26X", "ADVANC", 12, ("", None, "X")),
        ("RSS3DQ26", "RSS3D", 8, ("", None, "")),
        ("S50Q26C960", "S50", 8, ("C", 960, "")),
        ("S50H26P912.5", "S50", 3, ("P", D("912.5"), "")),
    ],
)
def test_symbols_are_read_from_the_right(text, root, month, rest):
    assert symbols.parse(text) == symbols.Symbol(root, date(2026, month, 1), *rest)
    assert symbols.canonical(text.lower()) == text


def test_an_unknown_root_is_described_as_a_stock_future_and_nonsense_is_refused(world):
    assert described("NEWCOH27")["NEWCOH27"]["multiplier"] == "1000"
    with pytest.raises(CommandError, match="not the symbol of a series"):
        described("SET50")


@pytest.mark.parametrize(
    ("root", "day", "months"),
    [
        ("S50", 27, "H J K M U Z"),
        ("S50", 30, "H J K M U Z H"),
        ("S50", 31, "J K M U Z H"),
        ("GF", 2, "J M Q"),
        ("GD", 30, "H M"),
    ],
)
def test_a_new_series_starts_on_the_last_day_of_the_old(root, day, months):
    directory = Directory.shipped()
    listed = directory.products[root, "future"].cycle.listed(date(2020, 3, day), directory.calendar)
    assert " ".join(symbols.MONTH_LETTERS[month.month - 1] for month in listed) == months


def test_the_end_of_day_lists_the_next_series(open_on):
    world = open_on("2020-03-27")
    assert not Series.objects.filter(symbol="S50H21").exists()
    world.clear()
    assert world.series("S50H21").last_trading_day == date(2021, 3, 30)


def test_an_override_moves_the_months_futures_and_options(world):
    world.trade("S50H20C900", 5, 1)
    world.decree("expiry", series=world.series("S50H20"), last_trading_day=date(2020, 3, 20))
    assert {row["last_trading_day"] for row in described("S50H20", "S50H20C900", "S50H20P700").values()} == {
        "2020-03-20"
    }


def test_a_holiday_shows_and_then_moves_the_expiries(world):
    request = world.ask("risk", "holiday", change="declare", day=date(2020, 3, 31))
    assert "Expiry moves from 2020-03-30 to 2020-03-27" in world.browser("risk 2").get(request.get_absolute_url()).text
    world.do("risk 2", "approve", request)
    assert world.series("S50H20").last_trading_day == date(2020, 3, 27)
    world.decree("holiday", change="cancel", day=date(2020, 3, 31))
    assert world.series("S50H20").last_trading_day == date(2020, 3, 30)


def test_a_stock_future_can_be_traded_once_it_is_listed(world):
    world.decree("stock", root="NEWCO")
    assert world.trade("NEWCOM20", 10, 1).added == 1


def test_an_installation_begins_once_and_on_a_business_day(db):
    with pytest.raises(Refusal, match="next one is 2020-04-07"):
        initialise(date(2020, 4, 6))
    assert initialise(date(2020, 4, 7)) and not initialise(date(2020, 4, 7))
    with pytest.raises(Refusal, match="cannot begin again"):
        initialise(date(2020, 4, 8))
