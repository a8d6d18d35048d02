from decimal import Decimal

import pytest

from apps.contracts.models import Price
from apps.core.errors import Missing, Refusal
from apps.market import pricing

D = Decimal


def test_gold_at_2000_and_35():  # TFEX 604.01-4
    assert str(pricing.gold(D("2000.00"), D("35.00"))) == "33273.00"


def test_a_bond_at_its_coupon_is_at_par_and_at_3_percent_is_above():  # TFEX 604.01-6
    assert pricing.bond([D(4), D(6)]) == 100
    assert pricing.bond([D(3)]) == D("109.2222")  # 100 + (2.5 - 1.5) x (1 - 1.015^-10) / 0.015


@pytest.mark.parametrize(
    ("day", "symbol", "inputs", "final"),
    [
        (
            "2020-03-30",
            "S50H20",
            [f"SET50,{value}," for value in (1, 2, 3, "731.31", "731.40", 900, 901, 902)],
            "731.36",
        ),
        ("2020-03-30", "PTTH20", ["PTT,30,100", "PTT,31,300"], "30.75"),
        ("2020-04-29", "GFJ20", ["XAUUSD,2000,", "USDTHB,35,"], "33273.00"),
        ("2020-03-18", "BB3H20", ["BB3,1.12344,"], "98.8766"),
        ("2020-03-18", "TGB5H20", ["TGB5,2.5,", "TGB5,3.5,"], "109.2222"),
        ("2020-03-30", "GOH20", ["XAUUSD,1624.45,"], "1624.45"),
    ],
)
def test_final_prices_come_from_their_inputs(open_on, day, symbol, inputs, final):
    world = open_on(day)
    world.trade(symbol, 100, 1)
    assert "Needs" in world.submit("operations", "price-setting/set", 200)["missing"]
    world.load("observations", "date,symbol,value,volume", *(f"{day},{row}" for row in inputs))
    world.submit("operations", "price-setting/set", 200)
    assert Price.objects.values_list("price", "basis").get(symbol=symbol) == (D(final), "final")


def test_each_step_of_the_waterfall(world):  # TFEX 608.01-1
    held = {"S50H20": 900, "S50J20": 899, "S50K20": 898, "S50M20": 897, "S50U20": 890, "GFJ20": 24000, "S50H20C900": 20}
    for symbol, price in held.items():
        world.trade(symbol, price, 1)
    world.clear(**held)
    for symbol, price, size, time in [
        ("S50H20", 950, 9, "11:00"),
        ("S50H20", 910, 1, "16:51"),
        ("S50H20", 911, 2, "16:54"),
        ("S50J20", 905, 1, "15:00"),
        ("S50J20", 700, 1, "10:00"),
        ("S50K20", 901, 1, "15:00"),
        ("S50M20", 909, 1, "15:00"),
    ]:
        world.trade(symbol, price, size, time=time)
    world.trade("PTTM20", 30, 1, time="01:00")  # in the night, so it has no trade in the most recent session
    world.price(PTT=40)
    world.load("quotes", "date,symbol,bid,offer", *(f"{world.today},S50{month}20,903,907" for month in "JKM"))
    world.submit("operations", "price-setting/set", 200)
    world.clear()
    assert {row["symbol"]: (D(row["settlement_price"]), row["basis"]) for row in world.report("prices")} == {
        "S50H20": (D("910.7"), "average"),
        "S50J20": (905, "last"),
        "S50K20": (903, "bid"),
        "S50M20": (907, "offer"),
        "S50U20": (D("900.7"), "spread"),
        "GFJ20": (24000, "previous"),
        "S50H20C900": (20, "previous"),
        "PTTM20": (D("40.19"), "theory"),  # 40 x (1 + 0.015 x 118 / 365)
        "PTT": (40, "loaded"),
    }


def test_a_price_that_jumps_waits_for_two_staff(world):
    world.trade("S50H20", 900, 1)
    world.clear(S50H20=900)
    with pytest.raises(Missing, match="price of S50H20, which moves by -90%"):
        world.clear(S50H20=90)
    world.rule("price", symbol="S50H20", price=90, why="The exchange confirms it")
    world.clear()
    assert world.flows()["A-H", "S50H20", "variation"] == -162_000


def test_trades_off_the_tick_or_the_limit_are_novated_and_flagged(world):  # TFEX 607
    assert not world.trade("GOM20", 9000, 1).warnings  # there is no reference price yet
    world.clear(GOM20=1600, GOH20=1600, S50H20=900)
    assert "Beyond the daily limit: GOM20 at 1800" in world.trade("GOM20", 1800, 1).warnings[0]
    for price in 1760, 1900, "1920.1":  # the first limit is reached, so 20% applies
        world.trade("GOH20", price, 1)
    world.trade("S50H20", "900.05", 1)
    world.rule("suspension", product="PTT", day="2020-03-04", why="News")
    world.trade("PTTH20", 30, 1)
    flags = {(row["symbol"], row["price"]): row["flag"] for row in world.api("viewer", "A").rows("trade-flags")}
    assert flags == {
        ("GOM20", "1800"): "limit",
        ("GOH20", "1920.1"): "limit",
        ("S50H20", "900.05"): "tick",
        ("PTTH20", "30"): "suspended",
    }


def test_a_foreign_future_can_close_out_after_its_last_trading_day(open_on):  # TCH 405.03
    world = open_on("2020-03-30")
    world.trade("GOH20", 1600, 1)
    world.rule("close-out-day", series="GOH20", day="2020-03-31", why="London is closed")
    world.clear(GOH20=1610)
    with pytest.raises(Refusal, match="last trades on 2020-03-30"):
        world.trade("GOH20", 1600, 1)
    world.clear(GOH20=1630)
    assert (world.flows()["A-H", "GOH20", "closeout"], world.positions()) == (6000, {})
    world.verify()
