from decimal import Decimal

import pytest

from apps.delivery import goods
from apps.delivery.models import Delivery
from tests.delivery.desk import GD, GOLD, UNIT, matches, papers, step, tender, with_vault

DEPOSIT = Decimal("164597.76")


@pytest.fixture
def world(open_on):
    """One match, of a kilogram, from B's house to a client of A."""
    world = with_vault(open_on(), B=1)
    world.trade(GD, 1600, 10, "A-C1", "B-H")
    tender(world, "A-C1", "buy", 10)
    tender(world, "B-H", "sell", 10)
    world.clear(**GOLD)
    return world


@pytest.fixture
def delivery(world):
    return Delivery.objects.get()


def pay(world, delivery):
    return step(world, "A", "payment", delivery, "collateral", reference="BAHTNET 1")


def test_a_delivery_from_match_to_completion(world, delivery):
    assert world.cover("A", "client").requirement == world.cover("B").requirement == DEPOSIT
    assert world.refused("B", "delivery-handover", delivery=delivery.pk, reference="V")["code"] == "too_early"
    assert world.refused("B", "delivery-payment", delivery=delivery.pk, reference="X")["code"] == "wrong_side"
    pay(world, delivery)
    papers(world, delivery)
    assert world.refused("B", "delivery-invoice", delivery=delivery.pk, reference="X")["code"] == "duplicate"
    assert world.cover("A", "client").cash == 1_000_000  # the payment is held apart from margin
    world.clear()
    step(world, "B", "handover", delivery, "operations", reference="V-1")
    assert world.refused("A", "delivery-refund", 409, delivery=delivery.pk)["code"] == "status"
    world.verify()
    step(world, "A", "receipt", delivery)
    assert (world.cover("B").cash, world.cover("B").requirement) == (1_000_000 + UNIT, 0)
    assert goods.holdings() == {(world.account("A-C1").pk, "GOLD/V1"): 1}
    world.clear()
    assert [matches(world, "--date", f"2020-03-0{day}")[0][3] for day in (2, 3, 4)] == ["matched", "paid", "completed"]
    world.clear()
    assert matches(world) == []
    world.verify()


def test_a_buyer_who_says_nothing_is_deemed_to_have_received(world, delivery):
    pay(world, delivery)
    papers(world, delivery)
    step(world, "B", "handover", delivery, "operations", reference="V-1")
    for _day in range(3):
        world.clear()
    assert matches(world)[0][3] == "completed"


def test_a_payment_claimed_back_and_not_made_again_is_a_default(world, delivery):  # JCCH 22-7, TCH 410.06
    pay(world, delivery)
    papers(world, delivery)
    step(world, "A", "refund", delivery, "collateral")
    world.clear()
    damages, charges = Decimal("82298.88"), Decimal("21459.78")  # 5%; and 1% with 5,000
    assert world.cover("A", "client").cash == 1_000_000 - damages - charges
    assert world.cover("B").cash == 1_000_000 + damages
    assert matches(world)[0][3] == "defaulted" and not goods.held()
    world.verify()


def test_a_step_that_waits_for_staff_is_not_late(world, delivery):
    step(world, "A", "payment", delivery, reference="X")
    papers(world, delivery)
    world.clear()
    assert matches(world)[0][3] == "matched"


def test_what_the_deposit_cannot_pay_is_a_debt(world, delivery):
    pay(world, delivery)
    world.rule("delivery-default", defaulter="B", symbol=GD, side="sell", damages=20_000)
    debt = 200_000 + Decimal("21459.78") - DEPOSIT
    assert (world.cover("B").cash, world.cover("B").requirement) == (1_000_000 - DEPOSIT, debt)
    assert world.cover("A", "client").cash == 1_000_000 + UNIT + DEPOSIT
    world.verify()
    step(world, "B", "debt", delivery)
    assert (world.cover("B").cash, world.cover("B").requirement) == (1_000_000 - DEPOSIT - debt, 0)
    assert world.cover("A", "client").cash == 1_000_000 + UNIT + 200_000
    world.verify()


def test_alternative_delivery_needs_both_and_releases_both(world, delivery):  # TCH 410.07
    declined = step(world, "A", "alternative", delivery)
    world.submit("B", f"offers/{declined.pk}/decline", 200, reason="Not this time")
    proposal = step(world, "A", "alternative", delivery)
    assert (world.status(declined), world.status(proposal)) == ("rejected", "offered")
    for outsider in "AC":
        assert world.refused(outsider, "acceptance", offer=proposal.pk)["code"] == "not_found"
    world.enter("B", "acceptance", offer=proposal.pk)
    assert Delivery.objects.get().status == "alternative"
    assert world.cover("A", "client").requirement == world.cover("B").requirement == 0
    world.verify()


def test_a_member_sees_only_what_delivery_needs(world, delivery):
    pages = (f"/deliveries/{delivery.pk}/", "/deliveries/", "/reports/deliveries/", "/delivery-deposits/", "/audit/")
    for page in pages:
        assert b"A-C1" not in world.browser("B viewer").get(page).content
    assert world.api("viewer", "B").rows("deliveries", q="A-C1") == []
    assert world.browser("C viewer").get(pages[0]).status_code == 404


def test_named_matches_fail_before_any_is_drawn_and_missing_metal_defaults(open_on):
    world = with_vault(open_on("2020-03-30"))
    for buyer in "A-C1", "A-C2", "A-H":
        world.trade(GD, 1600, 10, buyer, "B-H")
    world.clear(**GOLD)  # deemed tendered, with no metal
    named = Delivery.objects.get(buy_account__code="A-C2")
    step(world, "B", "failure", named, reference="No metal")
    world.rule("delivery-default", defaulter="B", symbol=GD, side="sell", matches=2)
    left = Delivery.objects.get(status="matched")
    assert left != named
    pay(world, left)
    papers(world, left)
    assert world.refused("B", "delivery-handover", delivery=left.pk, reference="V")["code"] == "no_metal"
    world.clear()
    world.clear()
    assert matches(world)[0][3] == "defaulted"
    world.verify()
