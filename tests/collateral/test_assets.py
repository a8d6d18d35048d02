from datetime import date
from decimal import Decimal

import pytest
from django.core import mail as outbox

from apps.accounts import mail
from apps.accounts.models import Notice, User
from apps.collateral import assets
from apps.collateral.models import Guarantee, Investment, MovementRequest, SecurityEvent, Valuation
from apps.collateral.parameters import CALL_DUE, REMINDER
from apps.collateral.requests.guarantees import demandable
from apps.core.errors import Forbidden
from apps.payments.models import Payout


def with_bond(world, limit=None):
    world.rule("asset", "risk", code="LB25", name="A bond", asset_kind="bond", haircut="0.05", limit=limit)
    world.price(LB25=1000)
    return world


@pytest.fixture
def world(open_on):
    return with_bond(open_on(), limit=2_000_000)


def pledge(world, amount, asset="LB25", **more):
    return world.deposit(amount, asset=asset, **more)


def test_a_haircut_and_a_concentration_limit(world):  # TCH 503.03(1.3), (2)
    pledge(world, 1000)
    assert world.cover().other == 950_000
    facts = (
        world.api("operator", "A")
        .post("deposit-requests", "?preview=true", segregation="house", asset="LB25", amount=2000)
        .json()["facts"]
    )
    shown = {fact["label"]: fact["value"] for fact in facts}
    assert (shown["Value after haircut"], shown["Headroom under the limit now"], shown["Collateral after"]) == (
        "1900000.00",
        "1050000.00",
        "3000000.00",
    )
    pledge(world, 2000)
    row = world.api("viewer", "A").rows("collateral", asset="LB25")[0]
    assert (row["counted"], row["over_limit"]) == ("2000000.00", "850000.00")


def test_ample_securities_do_not_cover_a_baht_debit_without_permission(world):  # TCH 405.05(2)
    pledge(world, 2000)
    world.trade("S50H20", 900, 100)
    world.clear(S50H20=840)  # a loss of 1,200,000
    assert (world.cover().excess, world.cover().call) == (1_200_000, 200_000)
    bonds = {"segregation": "house", "asset": "LB25"}
    assert world.refused("A", "withdrawal", **bonds, amount=1)["code"] == "insufficient_cover"
    assert world.refused("A", "asset-settlement", **bonds, amount=211)["code"] == "no_permission"
    world.do("collateral", "approve", world.enter("A", "settlement-permission", **bonds, until="2020-03-31"))
    assert "more than the debit" in world.refused("A", "asset-settlement", **bonds, amount=212)["detail"]
    world.do("collateral", "approve", world.enter("A", "asset-settlement", **bonds, amount=211))
    assert (world.cover().cash, world.cover().call) == (450, 0)
    world.verify()


def test_a_stale_price_is_flagged_and_an_old_or_missing_one_counts_for_nothing(world):
    pledge(world, 1000)
    pledge(world, 5000, "USD")
    seen = []
    for _day in range(5):
        world.clear()
        seen.append((Valuation.objects.get(asset="LB25").quality, world.cover().other))
    assert seen == [("good", 950_000), *[("stale", 950_000)] * 3, ("missing", 0)]
    assert Notice.objects.filter(member=None, text__contains="USD (no usable price)").exists()


def test_a_substitution_releases_only_on_arrival_and_keeps_cover(world):  # TCH 503.03(3)
    world.trade("S50H20", 900, 200)
    world.clear(S50H20=900)
    swap = {"segregation": "house", "asset": "LB25", "old_asset": "THB", "old_amount": 95_000}
    assert "950.00 THB to pay" in world.refused("A", "substitution", **swap, amount=99)["detail"]
    request = world.enter("A", "substitution", **swap, amount=100)
    assert (world.cover().cash, world.cover().other) == (1_000_000, 0)
    world.do("collateral", "approve", request)
    assert (world.cover().cash, world.cover().other, Payout.objects.get().amount) == (905_000, 95_000, 95_000)
    world.deposit(10_000)
    assert world.api("viewer", "A").rows("collateral", asset="LB25")[0]["spare"] == "10.00"  # 10,000 / 950
    assert "At most 10 LB25" in world.refused("A", "withdrawal", segregation="house", asset="LB25", amount=11)["detail"]


def test_a_large_movement_needs_two_staff(world):
    request = world.move("deposit", 50_000_001)
    world.do("collateral", "approve", request)
    assert world.cover().cash == 1_000_000
    with pytest.raises(Forbidden, match="first approval"):
        world.do("collateral", "approve", request)
    assert world.api("collateral").rows("collateral-queue")[0]["after"] == "51000001.00"
    world.do("collateral 2", "approve", request)
    assert world.cover().cash == 51_000_001


def test_a_call_is_mailed_with_a_reminder_and_once_overdue_takes_only_baht(world):
    for name in "A operator", "collateral":
        User.objects.filter(pk=world.user(name).pk).update(email=f"{name[0].lower()}@example.com")
    world.trade("S50H20", 900, 300)
    world.clear(S50H20=900)
    world.fire(REMINDER)
    world.fire(CALL_DUE)
    mail.flush()
    mail.flush()
    assert [each.body.split()[0] for each in outbox.outbox if each.to == ["a@example.com"]] == [
        "Margin",
        "Reminder:",
        "Margin",
    ]
    assert any("overdue" in each.body for each in outbox.outbox if each.to == ["c@example.com"])
    assert world.refused("A", "deposit", segregation="house", asset="LB25", amount=600)["code"] == "baht_only"


def test_a_benefit_is_passed_on_net_of_costs(world):
    pledge(world, 100)
    pledge(world, 200, member="B", side="client", account=world.account("B-C1"))
    world.rule("security-event", "risk", asset="LB25", description="Coupon", substitute_by="2020-03-02")
    assert world.refused("C", "deposit", segregation="house", asset="LB25", amount=1)["code"] == "not_eligible"
    world.clear()
    world.rule("benefit", "risk", event=SecurityEvent.objects.get().pk, per_unit="12.5", costs=50)
    assert (world.cover().cash, world.cover("B", "client").cash) == (Decimal("1001233.33"), Decimal("1002466.67"))


def test_haircuts_fall_due_quarterly_and_yearly(world):  # TCH 503.03(2)
    due = [assets.reviews_due(date.fromisoformat(day)) for day in ("2020-06-01", "2020-06-02", "2021-03-02")]
    assert due == [[], ["EUR", "JPY", "USD"], ["EUR", "JPY", "LB25", "USD"]]


GUARANTEE = {"segregation": "house", "form": "direct", "bank": "A bank", "number": "LG1", "limit": 600_000}


def test_a_guarantee_defers_until_it_expires_and_pays_for_a_month_more(open_on):  # JCCH 37-2
    world = open_on("2020-03-30")
    assert world.refused("A", "guarantee", **GUARANTEE, starts="2019-04-02")["attr"] == "starts"
    world.do("collateral", "approve", world.enter("A", "guarantee", **GUARANTEE, starts="2019-04-01"))
    guarantee = Guarantee.objects.get()
    world.trade("S50M20", 700, 300)
    world.clear(S50M20=700)
    assert (guarantee.ends, world.cover().call) == (date(2020, 3, 31), 0)
    world.clear(S50M20=700)
    assert world.cover().call == 500_000
    world.rule("guarantee-demand", "risk", guarantee=guarantee.pk, amount=500_000)
    assert "100,000.00" in world.refused("risk", "guarantee-demand", guarantee=guarantee.pk, amount=100_001)["detail"]
    awaited = MovementRequest.objects.get(guarantee=guarantee)
    with pytest.raises(Forbidden):
        world.do("A operator", "cancel", awaited)
    world.do("collateral", "approve", awaited)
    assert world.cover().call == 0
    guarantee.ends = date(2020, 2, 29)
    assert demandable(guarantee) == 0
    world.verify()


def test_cancelling_a_guarantee_takes_a_months_notice_and_is_warned_of(world):
    world.do("collateral", "approve", world.enter("A", "guarantee", **GUARANTEE, starts="2020-03-01"))
    pk = Guarantee.objects.get().pk
    assert world.refused("A", "guarantee-cancellation", guarantee=pk, ends="2020-04-01")["code"] == "notice"
    assert world.refused("B", "guarantee-cancellation", guarantee=pk, ends="2020-04-02")["code"] == "not_found"
    world.do("collateral", "approve", world.enter("A", "guarantee-cancellation", guarantee=pk, ends="2020-04-02"))
    world.clear()
    assert Notice.objects.filter(text__contains="ends on 2020-04-02").count() == 1


@pytest.mark.parametrize(("rate", "shares"), [("1", ["42.86", "28.57", "28.57"]), ("0", ["0", "0", "0"])])
def test_income_is_allocated_by_daily_balance(world, rate, shares):  # TCH 505.03, JCCH 38
    world.decree("parameter", key="income_allocation", value=rate, effective_date=world.today)
    terms = {"instrument": "government", "name": "T-bill", "segregation": "house", "matures": "2020-03-04"}
    assert world.refused("risk", "investment", **terms, principal=1_500_001)["code"] == "exceeds_limit"
    world.rule("investment", "risk", **terms, principal=1_000_000)
    world.clear()
    world.deposit(1_000_000)  # so A has 1 + 2 million baht-days, and B and C 2 million each
    world.clear()
    world.rule("redemption", "risk", investment=Investment.objects.get().pk, income=100)
    assert [world.cover(member).cash - (2 if member == "A" else 1) * 10**6 for member in "ABC"] == [
        *map(Decimal, shares)
    ]
    world.verify()
