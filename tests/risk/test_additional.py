"""TCH 502.03."""

from datetime import date
from decimal import Decimal as D

import pytest

from apps.accounts.models import Member, Notice
from apps.core.errors import Refusal
from apps.risk import fund


def proposed(world, source):
    rows = world.api("risk").rows("additional-margin-proposals", source=source)
    return {(row["member"], row["segregation"]): D(row["amount"]) for row in rows}


def impose(world, amount, **more):
    whose = {"holder": Member.objects.get(code="A"), "segregation": "house"}
    return world.decree("additional-margin", **whose, source="super", amount=D(amount), basis="Songkran", **more)


def test_super_margin_is_proposed_on_foreign_products_before_a_long_closure(world):  # 502.03(1)
    world.trade("GOH20", 1600, 2)
    world.trade("S50H20", 900, 2, "A-C1", "B-C1")
    world.decree("holiday", change="declare", day=date(2020, 3, 6))
    world.clear(GOH20=1600, S50H20=900)
    assert proposed(world, "super") == {}
    for day in 9, 10:
        world.decree("holiday", change="declare", day=date(2020, 3, day))
    world.clear(GOH20=1600, S50H20=900)
    assert proposed(world, "super") == {("A", "house"): 40_000, ("B", "house"): 40_000}  # 40,000 x (√4 - 1)
    assert world.cover().requirement == 40_000


def test_concentration_margin_covers_the_days_that_closing_takes(world):  # 502.03(2)
    opening = "A-H,S50H20,20,0,900", "A-C1,S50H20,10,0,900", "B-H,S50H20,0,30,900"
    world.load("positions", "account,symbol,long,short,price", *opening)
    world.trade("S50H20", 900, 10, "A-H", "C-H")
    world.clear(S50H20=900)
    found = proposed(world, "concentration")
    # A holds 40 against a volume of 10: four days, so 40 x 5,000 x (√4 - 1), shared 30 to 10. C can close in a day.
    assert (found["A", "house"], found["A", "client"]) == (150_000, 50_000) and ("C", "house") not in found


def test_stress_beyond_margin_and_the_set_share_is_uncovered(world):  # 502.03(3)
    world.decree("fund", contributor=Member.objects.get(code="A"), amount=D(300_000))
    world.decree("fund", amount=D(100_000))
    world.trade("S50H20", 900, 10, "A-C1", "A-C2")
    world.trade("S50H20", 900, 2, "B-H", "C-H")
    world.clear(S50H20=900)
    # A fall of 20% costs 36,000 a contract against 5,000 of margin, and the other client's gain is no help.
    assert proposed(world, "uncovered") == {("A", "client"): 310_000 - 200_000}
    found = world.api("risk").get("stress").json()
    assert (found["worst"]["both"], found["worst"]["left"]) == ("372000.00", "28000.00")
    assert [found["scenarios"][0][key] for key in ("scenario", "first_member", "second_member")] == [
        "Shares crash",
        "A",
        "B",
    ]


def test_history_and_staff_add_scenarios(world):
    world.load("prices", "date,symbol,settlement_price", "2008-10-09,SET50,400", "2008-10-10,SET50,300")
    moves = dict.fromkeys(("metals", "rubber", "currencies", "interest", "volatility"), D(0))
    world.decree("scenario", name="Shares crash", shares=D(-10), **moves)
    world.trade("S50H20", 900, 1)
    world.clear(S50H20=900)
    losses = {row["scenario"]: D(row["loss"]) for row in world.api("viewer", "A").rows("exposures")}
    assert (losses["As on 2008-10-10"], losses["Shares crash"]) == (45_000, 18_000)


def test_imposed_margin_is_called_with_a_notice_and_ends_on_its_day(world):
    impose(world, 1_200_000, last_day=date(2020, 3, 3))
    assert world.cover().call == 200_000 and Notice.objects.filter(member__code="A", text__contains="Songkran").exists()
    world.clear()
    world.verify()
    assert world.cover().requirement == 1_200_000
    world.clear()
    assert world.cover().requirement == 0
    world.verify()


def test_a_new_amount_replaces_the_old_and_zero_lifts_it(world):
    assert [impose(world, amount) and world.cover().requirement for amount in (5, 7, 0)] == [5, 7, 0]


def test_contributions_are_no_collateral_and_cannot_be_overdrawn(world):
    member = Member.objects.get(code="A")
    world.decree("fund", contributor=member, amount=D(50))
    with pytest.raises(Refusal, match=r"At most 50\.00"):
        world.decree("fund", contributor=member, amount=D(-51))
    assert (fund.resources(), world.cover().collateral) == (50, 1_000_000)
