"""Margin at the end of day, by kind of account. S50 is 5,000 outright and 1,250 a spread."""

from decimal import Decimal as D

import pytest

from apps.core.files.reader import BadFile

RATES = "effective_date,product,outright,spread,spot"


@pytest.mark.parametrize(
    ("account", "requirement"),
    [("A-H", 2 * 5000 + 3 * 1250), ("A-C1", 13_750), ("A-OVS", 13_750), ("A-OMNI", 8 * 5000)],
)
def test_net_accounts_pay_spreads_and_an_omnibus_pays_each_side(world, account, requirement):  # JCCH 6, TCH 502.01
    world.trade("S50H20", 900, 5, account, "B-H")
    world.trade("S50M20", 900, 3, "B-H", account)
    world.clear(S50H20=900, S50M20=900)
    assert world.margin(account) == requirement


def test_one_client_never_offsets_another(world):  # TCH 405.01
    world.trade("S50H20", 900, 4, "A-C1", "A-C2")
    world.clear(S50H20=900)
    assert (world.cover(side="client").requirement, world.cover().requirement) == (8 * 5000, 0)


def test_a_large_gold_contract_spreads_against_five_small_ones(world):
    world.trade("GFJ20", 24000, 1)
    world.trade("GF10M20", 24000, 5, "B-H", "A-H")
    world.clear(GFJ20=24000, GF10M20=24000)
    assert (world.margin("A-H", "scan"), world.margin("A-H")) == (0, 5 * 1000)


def test_a_new_rate_applies_from_its_date_and_the_spot_month_pays_more(world):  # TCH 502.01(2)
    world.load("rates", RATES, "2020-03-03,S50,6000,1500,700")
    world.trade("S50H20", 900, 1)
    world.trade("S50M20", 900, 1)
    world.clear(S50H20=900, S50M20=900)
    assert world.margin("A-H") == 10_000
    world.clear(S50H20=900, S50M20=900)
    assert world.margin("A-H") == 12_700


def test_a_rate_that_cleared_days_used_stays(world):
    world.clear()
    with pytest.raises(BadFile, match="give the new rate a later date"):
        world.load("rates", RATES, "2015-06-22,S50,1,1,0")


def test_an_omnibus_adds_short_option_value_and_ignores_long_options(world):  # TCH 504.01(2)
    world.trade("S50H20C900", 20, 2, "A-OMNI", "B-H")
    world.clear(S50H20=900, S50H20C900=20)
    assert [world.margin("A-OMNI", name) for name in ("option_value", "requirement")] == [0, 0]
    world.trade("S50H20C900", 20, 3, "C-H", "A-OMNI")
    world.clear(S50H20=900, S50H20C900=20)
    assert world.margin("A-OMNI", "option_value") == -3 * 20 * 200
    assert world.margin("A-OMNI") == world.margin("A-OMNI", "span") + 12_000
    assert world.margin("A-OMNI") == pytest.approx(world.margin("B-H") * D("1.5"))
