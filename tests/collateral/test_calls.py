from decimal import Decimal as D

import pytest

from apps.accounts.models import Notice
from apps.collateral.cover import Cover
from apps.collateral.models import Call
from apps.collateral.parameters import CALL_DUE


def calls():
    rows = Call.objects.filter(margin_account__member__code="A").order_by("pk")
    return [(call.outstanding, call.due.day, call.status) for call in rows]


@pytest.fixture
def called(world):
    """A is long 210: 1,050,000 of margin on 1,000,000 of cash."""
    world.deposit(5_000_000, "B")
    world.trade("S50H20", 900, 210)
    world.clear(S50H20=900)
    return world


@pytest.mark.parametrize(
    ("requirement", "cash", "other", "call"),
    [(100, 40, 0, 60), (100, 140, 0, 0), (100, -30, 0, 130), (100, -30, 500, 30)],
)
def test_the_call_is_the_larger_of_the_shortfall_and_the_baht_debit(requirement, cash, other, call):  # TCH 503.03
    assert Cover(D(requirement), D(cash), D(other)).call == call


def test_a_call_is_due_at_noon_on_the_next_business_day(open_on):  # JCCH 14
    world = open_on("2020-04-03")  # a Friday, and Monday was a holiday
    world.trade("S50M20", 900, 210)
    world.clear(S50M20=900)
    house = world.report("cover")[0]
    assert (house["call"], house["due"]) == ("50000.00", "2020-04-07T12:00:00+07:00")


def test_client_excess_does_not_meet_a_house_call(called):  # TCH 405.01
    called.deposit(900_000, side="client")
    assert calls() == [(50_000, 3, "open")]


def test_a_call_is_met_in_parts_and_closes_by_itself(called):
    request = called.move("deposit", 20_000)
    assert calls() == [(50_000, 3, "open")]
    called.do("collateral", "approve", request)
    assert calls() == [(30_000, 3, "open")]
    called.deposit(30_000)
    assert calls() == [(0, 3, "closed")]
    assert Notice.objects.filter(member__code="A", text__contains="is closed").exists()
    called.verify()


def test_an_unpaid_part_keeps_its_due_time_and_is_paid_first(called):
    called.fire(CALL_DUE)
    assert calls() == [(50_000, 3, "overdue")]
    called.clear(S50H20=899)
    assert calls() == [(50_000, 3, "overdue"), (42_000, 4, "open")]
    assert called.report("cover")[0]["due"].startswith("2020-03-03T12")
    called.deposit(60_000)
    assert calls() == [(0, 3, "closed"), (32_000, 4, "open")]


def test_a_recovery_takes_off_the_latest_part(called):
    called.clear(S50H20=899)
    called.clear(S50H20="899.5")
    assert calls() == [(50_000, 3, "overdue"), (21_000, 4, "overdue")]
    called.clear(S50H20=905)
    assert {status for *_, status in calls()} == {"closed"}


def test_a_new_holiday_postpones_a_call(world):
    world.trade("S50H20", 900, 210)
    world.clear(S50H20=900)
    Call.objects.update(due=Call.objects.first().due.replace(day=4))
    world.decree("holiday", change="declare", day=world.today.replace(day=4))
    assert calls() == [(50_000, 5, "open")]
