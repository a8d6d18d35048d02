from decimal import Decimal as D
from functools import partial

import pytest

from apps.accounts import lifecycle, services, users
from apps.accounts.models import AuditEntry, Member, Notice, Request
from apps.collateral.parameters import CALL_DUE
from apps.core.errors import Conflict, Forbidden, Refusal
from tests.world import at_once


@pytest.fixture
def four_eyes(world):
    services.require_second_user(world.user("A admin"), Member.objects.get(code="A"), True)
    return world


@pytest.mark.parametrize(
    ("kind", "side"), [("house", "house"), ("client", "client"), ("omnibus", "client"), ("overseas", "client")]
)
def test_an_account_opens_by_request_under_its_margin_account(world, kind, side):  # TCH 403.02
    request = world.ask("A operator", "account", code="A-NEW", account_kind=kind)
    world.do("operations", "approve", request)
    assert world.account("A-NEW").margin_account == world.margin_account("A", side)
    with pytest.raises(Refusal, match="in use"):
        world.ask("B operator", "account", code="A-NEW", account_kind=kind)


def test_a_second_user_authorises_before_staff_see_it(four_eyes):
    request = four_eyes.ask("A approver", "deposit", segregation="house", amount=D(5))
    assert not lifecycle.waiting_for(four_eyes.user("collateral")).exists()
    with pytest.raises(Conflict):
        four_eyes.do("collateral", "approve", request)
    with pytest.raises(Forbidden, match="their own"):
        four_eyes.do("A approver", "authorise", request)
    with pytest.raises(Forbidden):
        four_eyes.do("A operator", "authorise", request)
    four_eyes.do("A admin", "authorise", request)
    four_eyes.do("collateral", "approve", request)
    history = AuditEntry.objects.filter(request=request).order_by("pk").values_list("action", "user__username")
    assert list(history) == [("entered", "a-approver"), ("authorised", "a-admin"), ("approved", "collateral")]


def test_a_key_is_no_second_user_for_whoever_issued_it(four_eyes):
    admin = four_eyes.user("A admin")
    key = users.issue_key(admin, admin.member, "approver", "Mine")[0]
    request = four_eyes.ask("A admin", "deposit", segregation="house", amount=D(5))
    with pytest.raises(Forbidden, match="their own"):
        lifecycle.authorise(key.user, request.pk)


def test_a_parameter_needs_a_second_member_of_staff_and_waits_for_its_date(world):
    tomorrow = world.today.replace(day=3)
    with pytest.raises(Refusal, match="time of day"):
        world.ask("risk", "parameter", key="call_due", value="noon", effective_date=tomorrow)
    request = world.ask("risk", "parameter", key="call_due", value="11:00", effective_date=tomorrow)
    with pytest.raises(Forbidden, match="their own"):
        world.do("risk", "approve", request)
    world.do("operations", "approve", request)
    assert (CALL_DUE.on(world.today).hour, CALL_DUE.on(tomorrow).hour) == (12, 11)


def test_only_the_right_staff_decide_and_a_rejection_gives_its_reason(world):
    request = world.move("deposit", 5)
    with pytest.raises(Forbidden):
        world.do("risk", "approve", request)
    with pytest.raises(Refusal, match="reason"):
        world.do("collateral", "reject", request, " ")
    world.do("collateral", "reject", request, "Not received")
    assert Notice.objects.filter(member__code="A", text__contains="Not received").exists()
    with pytest.raises(Conflict, match="rejected"):
        world.do("A operator", "cancel", request)


def test_an_undecided_request_expires_after_five_business_days(world):
    world.move("deposit", 5)
    for _ in range(5):
        world.clear()
    assert Request.objects.get().status == "pending"
    world.clear()
    assert Request.objects.get().status == "expired"


def test_two_approvers_and_a_cancellation_at_once_have_one_outcome(committed):
    world = committed()
    request = world.move("deposit", 5)
    moves = [
        (world.user(who).name, verb)
        for who, verb in [("collateral", "approve"), ("collateral 2", "approve"), ("A admin", "cancel")]
    ]
    results = at_once(*(partial(world.do, who, verb, request) for who, verb in moves))
    assert sum(isinstance(result, Conflict) for result in results) == 2
    assert world.cover().cash == {"done": 1_000_005, "cancelled": 1_000_000}[Request.objects.get().status]


def test_staff_act_for_a_member_with_a_second_user_and_a_record(world):  # TCH 402
    body = {"segregation": "house", "amount": "500", "for_member": "A", "instruction": "By telephone, 10:05"}
    assert world.refused("operations", "deposit", **body, account="B-H")["code"] == "not_found"
    assert world.refused("B", "deposit", **body)["code"] == "unknown"
    request = world.enter("operations", "deposit", **body)
    assert (request.member.code, request.status) == ("A", "entered")
    world.do("operations 2", "authorise", request)
    world.do("collateral", "approve", request)
    assert world.cover().cash == 1_000_500
    assert world.api("viewer", "A").rows("audit", q="telephone")[0]["action"] == "entered for the member"


def test_in_a_decision_on_many_each_stands_alone(world):
    first, cancelled, last = (world.move("deposit", amount) for amount in (1, 20, 300))
    world.do("A operator", "cancel", cancelled)
    answer = world.submit("collateral", "queue/approve", 200, rows=[{"id": r.pk} for r in (first, cancelled, last)])
    assert (answer["decided"], world.cover().cash) == (2, 1_000_301)
    assert "is cancelled" in answer["refused"]
