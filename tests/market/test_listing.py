from datetime import timedelta
from decimal import Decimal

import pytest
from django.db.models import F

from apps.accounts.models import Notice
from apps.collateral.models import Call
from apps.contracts.models import Series
from apps.core.errors import Refusal
from apps.market import ratios


def holding(world, price, quantity=7):
    world.trade("PTTM20", price, quantity, "A-C1", "B-H")
    world.clear(PTTM20=price, PTT=price)


def wealth(world):
    return {(member, side): world.cover(member, side).cash for member in "AB" for side in ("house", "client")}


def test_a_ten_for_one_par_change_changes_nobodys_wealth(world):  # TFEX 601.02-2, TCH 503.04
    world.rule("corporate-action", product="PTT", action="par", ex_date="2020-03-03", held=1, new=10)
    holding(world, 450)
    before, margin = wealth(world), world.margin("A-C1")
    world.clear(PTTM20X=45)
    assert world.positions() == {("A-C1", "PTTM20X"): (70, 0), ("B-H", "PTTM20X"): (0, 70)}
    assert (wealth(world), world.margin("A-C1")) == (before, margin)
    world.clear(PTTM20X=46)
    assert world.flows()["A-C1", "PTTM20X", "variation"] == 7 * 1000 * 10
    world.verify()


def test_a_transfer_on_the_ex_date_is_at_the_adjusted_price(world):  # TCH 407
    world.rule("corporate-action", product="PTT", action="par", ex_date="2020-03-03", held=1, new=10)
    holding(world, 450)
    world.trade("PTTM20X", 47, 1, "B-C1", "C-H")
    move = world.enter("A", "transfer", account="A-C1", symbol="PTTM20X", long=70, ground="related", to_account="A-C2")
    world.do("operations", "approve", move)
    world.clear(PTTM20X=46)
    assert world.flows()["A-C2", "PTTM20X", "variation"] == 70 * (46 - 45) * 1000


@pytest.mark.parametrize(
    ("terms", "size", "fair"),
    [
        ({"action": "rights", "held": 4, "new": 1, "amount": 20, "close": 40}, 1111, "36.027"),  # (4 + 0.5) / 5
        ({"action": "stock_dividend", "held": 4, "new": 1}, 1250, "32.024"),
        ({"action": "special_dividend", "amount": 2, "close": 40}, 1053, "38.0285"),
        ({"action": "par", "held": 2, "new": 1}, 500, "80.06"),
    ],
)
def test_rounding_is_paid_in_cash(world, terms, size, fair):
    world.rule("corporate-action", product="PTT", ex_date="2020-03-03", **terms)
    holding(world, "40.03")
    world.clear(PTTM20X=fair)
    assert (world.series("PTTM20X").multiplier, world.flows()) == (size, {})
    assert abs(world.margin("A-C1") - 14_000) < 10
    world.verify()


def test_delisting_brings_every_month_forward(world):  # TFEX 603
    holding(world, 40)
    world.rule("delisting", product="PTT", day="2020-03-03", why="A merger")
    world.clear(PTTM20=41)
    assert world.flows()["A-C1", "PTTM20", "closeout"] == 7000
    with pytest.raises(Refusal, match="delisted"):
        world.trade("PTTH21", 40, 1)


def test_strikes_and_sector_futures_are_listed(world):  # TFEX 604.01-2, 601.03
    world.rule("stock", root="PROP", sector_index=True, multiplier=1000, tick="0.1")
    world.clear(SET50="894.9")
    assert sorted(Series.objects.filter(symbol__startswith="S50H20C").values_list("strike", flat=True)) == [
        870,
        880,
        890,
        900,
        910,
    ]
    assert world.series("PROPM20").product.position_limit == 20_000


def test_a_holiday_shows_the_deadlines_that_it_moves(world):
    world.trade("S50H20", 900, 300)
    world.clear(S50H20=900)
    Call.objects.update(due=F("due") + timedelta(1))
    facts = (
        world.api("operations")
        .post("holiday-requests", "?preview=true", day="2020-03-04", change="declare", name="X")
        .json()["facts"]
    )
    assert "2020-03-04 → 2020-03-05" in [fact["value"] for fact in facts if fact["label"].startswith("Margin call")]


def uses(world, api):
    return {
        (r["member"], r["owner"], r["scope"]): (r["net"], r["status"])
        for r in api.rows("position-limits")
        if r["owner"] == "TAX1"
    }


def test_an_owners_accounts_share_its_limit_across_members(world):  # TFEX 604.01-13
    world.load("accounts", "account,member,kind,owner", "A-X,A,client,TAX1", "A-Y,A,client,TAX1", "B-X,B,client,TAX1")
    for account, size in ("A-X", 300), ("A-Y", 200), ("B-X", 300):
        world.trade("RSS3H20", 50, size, account, "A-OMNI")
    world.clear(RSS3H20=50)
    assert uses(world, world.api("viewer", "A")) == {
        ("A", "TAX1", scope): ("500.0", "reportable") for scope in ("All months", "Mar 2020")
    }
    assert uses(world, world.api("risk"))["A, B", "TAX1", "Mar 2020"] == (
        "800.0",
        "warning",
    )  # of the nearest month's 1,000
    assert Notice.objects.filter(text__contains="near the limit").count() == 3
    world.trade("RSS3H20", 50, 201, "B-X", "A-OMNI")
    world.clear(RSS3H20=50)
    assert "breach" in {row["status"] for row in world.report("large-positions")}
    world.rule("position-limit", product="RSS3", limit=2000, owner="TAX1", until="2020-12-31")
    world.clear(RSS3H20=50)
    assert {row["status"] for row in world.report("large-positions")} == {"reportable"}


def test_options_count_by_delta_and_are_reported_by_series(world):  # TFEX 604.01-2
    world.trade("S50M20C900", 40, 3000, "A-C1", "A-OMNI")
    world.clear(S50M20=900, S50M20C900=40)
    rows = {row["scope"]: row for row in world.api("viewer", "A").rows("position-limits")}
    assert 1500 < float(rows["All months"]["net"]) < 1650  # a little over half, at the money
    assert [rows[scope]["status"] for scope in ("All months", "S50M20C900", "All calls")] == [
        "good",
        "reportable",
        "reportable",
    ]


def test_a_stocks_limit_is_a_hundredth_of_its_shares():  # TFEX 604.01-3
    assert [ratios.stock_limit(shares, Decimal(1000)) for shares in (28_562_996_250, 10**9)] == [285_600, 20_000]
