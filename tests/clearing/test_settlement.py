from decimal import Decimal as D

import pytest
from django.core.management import CommandError
from django.db import connection

from apps.clearing.models import CashFlow
from apps.ledger import services as ledger
from apps.ledger.models import Purpose


def test_carried_and_new_contracts_are_marked_from_their_own_prices(world):  # TCH 502.02
    world.trade("S50H20", 900, 3)
    world.clear(S50H20=902)
    assert world.flows() == {("A-H", "S50H20", "variation"): 3 * 2 * 200, ("B-H", "S50H20", "variation"): -1200}
    world.trade("S50H20", 899, 1, "B-H", "A-H")
    world.clear(S50H20="895.5")
    assert world.flows()["A-H", "S50H20", "variation"] == (3 * D("-6.5") + D("3.5")) * 200
    assert world.cover().cash == 1_000_000 + 1200 - 3200
    world.verify()


def test_a_future_closes_out_at_the_final_price(open_on):  # TCH 405.03
    world = open_on("2020-03-27")
    world.trade("S50H20", 740, 2)
    world.clear(S50H20=735)
    world.trade("S50H20", 730, 1)
    world.clear(S50H20="731.35")
    assert world.flows()["A-H", "S50H20", "closeout"] == (2 * D("-3.65") + D("1.35")) * 200
    assert world.positions() == {}
    assert world.cover().requirement == 0


def test_the_buyer_pays_the_premium_and_options_are_not_marked(world):  # TCH 405.02
    world.trade("S50H20C900", "12.5", 4)
    world.clear(S50H20C900=15, S50H20=900)
    assert world.flows() == {("A-H", "S50H20C900", "premium"): -10_000, ("B-H", "S50H20C900", "premium"): 10_000}
    world.clear(S50H20C900=20, S50H20=910)
    assert world.flows() == {}


def test_gold_d_converts_at_the_days_rate_and_rounding_goes_to_the_house(world):  # TCH 504.01
    world.trade("GDH20", 1600, 1, "A-C1", "B-H")
    world.trade("GDH20", 1600, 1, "A-C2", "B-H")
    world.clear(GDH20="1600.1", USDTHB="31.50")
    # One contract: 0.1 x 3.2148 x 31.50 = 10.12662; two: 20.25324.
    assert [world.flows()[a, "GDH20", "variation"] for a in ("A-C1", "A-C2", "B-H")] == [
        D("10.13"),
        D("10.13"),
        D("-20.25"),
    ]
    assert ledger.balance(ledger.Book(Purpose.ROUNDING)) == D("-0.01")
    world.verify()


def test_gold_online_has_a_fixed_baht_multiplier(world):  # TFEX 604.01-16
    world.trade("GOH20", 1600, 1)
    world.clear(GOH20=1601)
    assert world.flows()["A-H", "GOH20", "variation"] == 300


def test_fees_are_charged_to_both_sides_from_their_date(world):
    fee = {"product": world.product("S50"), "product_kind": "future", "amount": D("3.50")}
    world.decree("fee", effective_date=world.today.replace(day=3), **fee)
    world.trade("S50H20", 900, 2)
    world.clear(S50H20=900)
    assert world.flows() == {}
    world.trade("S50H20", 900, 4)
    world.clear(S50H20=900)
    assert world.flows() == {("A-H", "S50H20", "fee"): -14, ("B-H", "S50H20", "fee"): -14}
    assert ledger.balance(ledger.Book(Purpose.FEES)) == 28
    world.verify()


def test_reports_keep_members_and_house_and_client_apart(world):  # TCH 404.01(2)
    world.trade("S50H20", 900, 1, "A-H", "A-C1")
    world.trade("S50H20", 900, 1, "B-H", "B-C1")
    world.clear(S50H20=901)
    assert {key[0] for key in world.flows("--member", "A")} == {"A-H", "A-C1"}
    assert {key[0] for key in world.flows("--member", "A", "--segregation", "client")} == {"A-C1"}


def test_a_cash_flow_page_shows_its_workings(world):
    world.trade("S50H20", 900, 3)
    world.clear(S50H20="902.5")
    page = world.browser("A viewer").get(f"/reports/settlement/{CashFlow.objects.get(amount__gt=0).pk}/").text
    assert all(text in page for text in ("TCH 502.02", "902.5", "T1", "1,500.00"))


def test_verify_finds_a_position_that_was_tampered_with(world):
    world.trade("S50H20", 900, 3)
    world.clear(S50H20=902)
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE positions_position DISABLE TRIGGER USER")
        cursor.execute("UPDATE positions_position SET long = 4 WHERE long = 3")
    with pytest.raises(CommandError, match="3 of"):
        world.verify()
