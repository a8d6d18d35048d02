import pytest

from apps.core.errors import Refusal
from tests.world import at_once


@pytest.fixture
def world(committed):
    world = committed()
    for name in "collateral", "collateral 2", "A operator":
        world.user(name)
    return world


def refused(outcomes):
    return sum(isinstance(each, Refusal) for each in outcomes)


def test_two_approvers_or_a_cancellation_leave_one_outcome(world):
    for rival in ("collateral 2", "approve"), ("A operator", "cancel"):
        before, request = world.cover().cash, world.move("withdrawal", 400_000)
        jobs = [lambda who=who, request=request: world.do(*who, request) for who in (("collateral", "approve"), rival)]
        assert refused(at_once(*jobs)) == 1
        assert before - world.cover().cash == {"done": 400_000, "cancelled": 0}[world.status(request)]
    world.verify()


def test_a_withdrawal_against_the_end_of_day_is_in_one_day_or_refused(world):
    world.trade("S50H20", 900, 100)
    world.clear(S50H20=900)
    request = world.move("withdrawal", 500_000)
    world.price(S50H20=900)
    world.trade("S50H20", 900, 1)
    outcome = at_once(lambda: world.do("collateral", "approve", request), world.clear)[0]
    published = next(row for row in world.report("cover", "--member", "A") if row["segregation"] == "house")
    # Approved first, it left the account covered, and the run then called the new trade's margin.
    assert (published["collateral"], published["call"]) == (
        ("1000000.00", "0.00") if refused([outcome]) else ("500000.00", "5000.00")
    )
    world.verify()
