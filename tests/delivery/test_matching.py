from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.accounts.models import Request
from apps.delivery.matching import Offer, pair
from apps.delivery.models import Delivery
from apps.delivery.parameters import EQUALIZER_OPENS, TENDER_CLOSES, TENDER_OPENS
from tests.delivery.desk import GD, GOLD, UNIT, matches, offer, tender, with_vault


@pytest.fixture
def world(open_on):
    world = with_vault(open_on(), B=3, C=2)
    world.trade(GD, 1600, 30, "A-C1", "B-H")
    world.trade(GD, 1600, 10, "A-C1", "B-C1")
    return world


def test_matching_closes_positions_and_the_rest_earn_the_deferred_charge(world):  # TCH 410.02, 405.02/1
    buy = tender(world, "A-C1", "buy", 30)
    tender(world, "B-H", "sell", 10)
    world.clear(**GOLD)
    assert matches(world) == [("A-C1", "B-H", 10, "matched")]
    assert world.positions() == {("A-C1", GD): (30, 0), ("B-H", GD): (0, 20), ("B-C1", GD): (0, 10)}
    # 20 unmatched x 164,597.76 x 0.0002 = 658.39, shared 20 to 10.
    assert {key[0]: str(amount) for key, amount in world.flows().items()} == {
        "A-C1": "658.39",
        "B-H": "-438.93",
        "B-C1": "-219.46",
    }
    assert Request.objects.get(pk=buy.pk).reason == "Contracts matched: 10 of 30."
    assert world.cover("A", "client").requirement == 30 * 8000 + UNIT / 10
    world.verify()


def test_an_equalizer_delivers_and_takes_the_charge(world):  # TFEX 604.01-15
    tender(world, "A-C1", "buy", 30)
    tender(world, "B-H", "sell", 10)
    assert world.refused("C", "equalizer", 409, **offer("C-H", "sell", 10))["code"] == "too_early"
    world.fire(EQUALIZER_OPENS)
    assert world.refused("C", "equalizer", **offer("C-H", "buy", 10))["code"] == "exceeds_imbalance"
    tender(world, "C-H", "sell", 10, kind="equalizer")
    assert world.api("viewer", "B").rows("imbalances")[0]["wanted"] == 10
    world.clear(**GOLD)
    assert matches(world) == [("A-C1", "B-H", 10, "matched"), ("A-C1", "C-H", 10, "matched")]
    assert world.positions() == {
        ("A-C1", GD): (20, 0),
        ("C-H", GD): (10, 0),
        ("B-H", GD): (0, 20),
        ("B-C1", GD): (0, 10),
    }
    flows = world.flows()
    assert flows["A-C1", GD, "deferred"] == flows["C-H", GD, "deferred"] == Decimal("329.20")
    assert sum(flows.values()) == 0
    world.verify()


def test_matched_contracts_close_at_the_price_that_staff_set(world):  # TCH 405.03
    world.clear(**GOLD)
    world.fire(TENDER_OPENS)
    tender(world, "A-C1", "buy", 10)
    tender(world, "B-H", "sell", 10)
    world.rule("delivery-price", symbol=GD, price=1605, why="A thin close")
    world.rule("delivery-deposit-rate", product="GD", buyer="0.2", seller="0.05")
    world.clear(**{GD: 1610, "USDTHB": 25})
    assert world.flows()["A-C1", GD, "closeout"] == Decimal("4018.50")  # 10 x 5 x 3.2148 x 25
    assert world.flows()["A-C1", GD, "variation"] == Decimal("24111.00")  # 30 x 10 x 3.2148 x 25
    assert Delivery.objects.values_list("value", "buy_deposit", "sell_deposit").get() == tuple(
        map(Decimal, ("1289938.50", "257987.70", "64496.93"))
    )
    world.verify()


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (offer("B-C1", "sell", 5), "odd_lot"),
        (offer("B-C1", "sell", 20), "exceeds_position"),
        (offer("B-C1", "sell", 10), "no_metal"),
        (offer("B-H", "sell", 10), "duplicate"),
        (offer("B-C1", "sell", 10, confirmed=False), "required"),
        (offer("B-H", "sell", 10, "S50H20"), "not_deliverable"),
    ],
)
def test_a_bad_tender_gets_its_reason(world, body, code):
    tender(world, "B-H", "sell", 10)
    assert world.refused("B", "tender", **body)["code"] == code


def test_tenders_keep_to_the_window(world):
    world.fire(TENDER_CLOSES)
    assert "closed at 16:30 ICT" in world.refused("A", "tender", 409, **offer("A-C1", "buy", 10))["detail"]
    world.clear(**GOLD)
    assert "opens at 16:00 ICT" in world.refused("A", "tender", 409, **offer("A-C1", "buy", 10))["detail"]


def test_tendered_metal_is_held(world):
    request = tender(world, "B-H", "sell", 20)
    metal = {"account": "B-H", "asset": "GOLD/V1"}
    assert "At most 1 is free" in world.refused("B", "goods-withdrawal", **metal, quantity=2)["detail"]
    world.do("B operator", "cancel", request)
    world.do(
        "operations",
        "approve",
        world.enter("B", "goods-transfer", **metal, quantity=2, to_account="B-C1", to_asset="GOLD/V2"),
    )
    assert [(r["account"], r["asset"], r["quantity"]) for r in world.api("viewer", "B").rows("goods")] == [
        ("B-C1", "GOLD/V2", "2"),
        ("B-H", "GOLD/V1", "1"),
    ]
    back = {"account": "B-C1", "asset": "GOLD/V2", "quantity": 1, "to_account": "B-H"}
    assert world.refused("B", "goods-transfer", **back)["code"] == "segregation"
    world.verify()


@pytest.mark.parametrize(("symbol", "matched"), [("RSS3DH20", 8), ("RSS3H20", 4)])
def test_at_expiry_whole_units_are_delivered_and_the_rest_settles_in_cash(open_on, symbol, matched):  # TCH 410.01
    world = open_on("2020-03-27")
    world.trade(symbol, 50, 11, "A-C1", "B-C1")
    world.trade(symbol, 50, 3, "A-C1", "C-H")
    assert world.refused("A", "tender", **offer("A-C1", "buy", 4, symbol))["attr"] == "method"
    assert (
        world.refused("A", "tender", **offer("A-C1", "buy", 4, symbol, method="fob", place="Paris"))["attr"] == "place"
    )
    tender(world, "A-C1", "buy", 4, symbol, method="local", place="Warehouse 7, Rayong")
    tender(world, "B-C1", "sell", 8, symbol)
    world.clear(**{symbol: 50})
    assert matches(world) == []
    world.clear(**{symbol: 52})
    assert sum(row[2] for row in matches(world)) == matched
    assert Delivery.objects.order_by("pk")[0].place == "Warehouse 7, Rayong"
    assert world.flows() == {
        ("A-C1", symbol, "closeout"): 140_000,
        ("B-C1", symbol, "closeout"): -110_000,
        ("C-H", symbol, "closeout"): -30_000,
    }
    assert world.positions() == {}
    world.verify()


def test_staff_can_force_cash_settlement(open_on):
    world = with_vault(open_on("2020-03-30"))
    world.trade(GD, 1600, 10, "A-C1", "B-C1")
    request = tender(world, "A-C1", "buy", 10)
    world.rule("cash-settlement", symbol=GD, why="The vault is closed")
    world.clear(**GOLD)
    assert (matches(world), world.positions(), world.status(request)) == ([], {}, "expired")


@given(st.lists(st.integers(0, 9)), st.lists(st.integers(0, 9)))
def test_as_many_units_are_paired_as_the_lesser_side_has(buys, sells):
    pairs = pair(*([Offer(at, 4 * units) for at, units in enumerate(side)] for side in (buys, sells)))
    assert sum(each.contracts for each in pairs) == 4 * min(sum(buys), sum(sells))
    assert all(each.contracts and each.contracts % 4 == 0 for each in pairs)
    for at, units in enumerate(sells):
        assert sum(each.contracts for each in pairs if each.sell.account == at) <= 4 * units
