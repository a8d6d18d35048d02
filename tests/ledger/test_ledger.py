from decimal import Decimal as D

import pytest
from django.db import DatabaseError, connection, transaction

from apps.ledger import services as ledger
from apps.ledger.models import Entry, Purpose

FEES, ROUNDING = ledger.Book(Purpose.FEES), ledger.Book(Purpose.ROUNDING)


def test_postgresql_keeps_the_balances(world):
    ledger.post("one", [ledger.Leg(FEES, D("2.50"), "fee"), ledger.Leg(ROUNDING, D("-2.50"), "fee")])
    ledger.post("two", [ledger.Leg(FEES, D("-1"), "fee"), ledger.Leg(ROUNDING, D("1"), "fee")])
    assert (ledger.balance(FEES), ledger.balance(ROUNDING)) == (D("1.50"), D("-1.50"))


@pytest.mark.parametrize(
    "other", [ledger.Leg(ROUNDING, D("-0.99"), "fee"), ledger.Leg(FEES._replace(asset="USD"), D(-1), "fee")]
)
def test_postgresql_rejects_a_transaction_that_does_not_balance_in_each_asset(world, other):
    with pytest.raises(DatabaseError, match="does not balance"), transaction.atomic():
        ledger.post("bad", [ledger.Leg(FEES, D(1), "fee"), other])


def test_nothing_is_posted_twice(world):
    legs = ledger.from_outside(FEES, D(1), "fee")
    ledger.post("same", legs)
    with pytest.raises(DatabaseError, match="unique"), transaction.atomic():
        ledger.post("same", legs)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("UPDATE ledger_entry SET quantity = 1", "append-only"),
        ("DELETE FROM ledger_entry", "append-only"),
        ("TRUNCATE ledger_entry", "cannot be emptied"),
        ("UPDATE ledger_transaction SET date = date - 1", "append-only"),
        ("UPDATE ledger_ledgeraccount SET balance = 5", "only through entries"),
        ("DELETE FROM ledger_ledgeraccount", "cannot be deleted"),
        ("UPDATE accounts_auditentry SET detail = ''", "append-only"),
        (
            "INSERT INTO ledger_entry (transaction_id, ledger_account_id, kind, quantity) "
            "SELECT transaction_id, ledger_account_id, kind, quantity FROM ledger_entry",
            "new ledger transaction",
        ),
    ],
)
def test_postgresql_rejects_any_change_to_history(world, statement, cause):
    with pytest.raises(DatabaseError, match=cause), transaction.atomic():
        connection.cursor().execute(statement)


def test_house_and_client_money_never_share_an_account(world):  # TCH 403.01
    world.deposit(7, side="client")
    entries = Entry.objects.filter(kind="deposit").values_list("ledger_account__segregation", "quantity")
    assert sorted(entries) == [("client", -7), ("client", 7)]
