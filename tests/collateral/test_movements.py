import threading
from contextlib import suppress
from functools import partial

import pytest

from apps.collateral.requests.movements import Withdrawal
from apps.core.errors import Refusal
from apps.ledger.models import Entry
from tests.world import at_once


def test_only_the_excess_can_be_withdrawn(world):
    world.trade("S50H20", 900, 100)
    world.clear(S50H20=900)
    with pytest.raises(Refusal, match=r"At most 500,000\.00 THB"):
        world.move("withdrawal", "500000.01")
    world.do("collateral", "approve", world.move("withdrawal", 500_000))
    assert (world.cover().cash, world.cover().call) == (500_000, 0)


def test_a_waiting_withdrawal_reserves_its_amount_until_it_is_cancelled(world):
    first = world.move("withdrawal", 600_000)
    with pytest.raises(Refusal, match=r"reserved 600,000\.00"):
        world.move("withdrawal", 600_000)
    world.do("A operator", "cancel", first)
    assert world.move("withdrawal", 600_000).status == "pending"


def test_a_withdrawal_is_checked_again_at_approval(world):
    request = world.move("withdrawal", 900_000)
    world.trade("S50H20", 900, 100)
    world.clear(S50H20=900)
    assert "At most 500,000.00" in world.browser("collateral").get(request.get_absolute_url()).text
    with pytest.raises(Refusal, match="At most"):
        world.do("collateral", "approve", request)
    assert world.cover().cash == 1_000_000


def test_nothing_is_withdrawn_before_opening_positions_are_margined(world):
    world.load("positions", "account,symbol,long,short,price", "A-H,S50H20,5,0,900", "B-H,S50H20,0,5,900")
    with pytest.raises(Refusal, match="not margined"):
        world.move("withdrawal", 1)


def test_a_deposit_can_name_its_owner_but_only_on_the_right_side(world):
    request = world.deposit(5, side="client", account=world.account("A-C1"))
    assert Entry.objects.get(transaction__request=request, quantity=5).account.code == "A-C1"
    with pytest.raises(Refusal, match="not under the house"):
        world.move("deposit", 5, account=world.account("A-C1"))


def test_opening_balances_are_for_the_first_day_only(open_on):
    world = open_on(empty=True)
    world.load("members", "member,name\nA,Alpha")
    world.clear()
    with pytest.raises(Refusal, match="only before the first day"):
        world.load("balances", "member,segregation,asset,quantity\nA,house,THB,5")


@pytest.mark.parametrize(("locked", "cash"), [(True, 100_000), (False, -300_000)], ids=["locked", "control"])
def test_two_withdrawals_approved_at_once_cannot_overdraw(committed, monkeypatch, locked, cash):
    world = committed()
    requests = [world.move("withdrawal", 400_000) for _ in range(2)]
    world.trade("S50H20", 900, 10)
    world.trade("S50H20", 650, 10, "B-H", "A-H")  # a loss of 500,000, which leaves room for one of them
    world.clear(S50H20=900)
    approvers = [world.user(name).name for name in ("collateral", "collateral 2")]
    both_checked, check = threading.Barrier(2), Withdrawal.check

    def check_then_wait(self, request):
        check(self, request)
        with suppress(threading.BrokenBarrierError):
            both_checked.wait(0.5 if locked else 30)

    monkeypatch.setattr(Withdrawal, "check", check_then_wait)
    if not locked:
        monkeypatch.setattr(Withdrawal, "lock", lambda self, request: None)
    at_once(*(partial(world.do, who, "approve", request) for who, request in zip(approvers, requests, strict=True)))
    assert world.cover().cash == cash


def test_two_withdrawals_entered_at_once_cannot_reserve_the_same_money(committed):
    world = committed()
    world.user("A operator")
    results = at_once(*[partial(world.move, "withdrawal", 600_000)] * 2)
    assert sum(isinstance(result, Refusal) for result in results) == 1
