from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from apps.accounts.models import MarginAccount, Request
from apps.core import days, db
from apps.core.access import all_members
from apps.core.money import BAHT
from apps.ledger.models import Entry, LedgerAccount, Purpose, Transaction


class Book(NamedTuple):
    """The name of a ledger account, which is opened when it is first posted to."""

    purpose: str
    member_id: int | None = None
    segregation: str = ""
    asset: str = BAHT


class Leg(NamedTuple):
    book: Book
    quantity: Decimal
    kind: str
    account_id: int | None = None


def book_of(margin_account: MarginAccount, purpose: str = Purpose.COLLATERAL, asset: str = BAHT) -> Book:
    return Book(purpose, margin_account.member_id, margin_account.segregation, asset)


def from_outside(book: Book, quantity: Decimal, kind: str, account_id: int | None = None) -> list[Leg]:
    """The legs of something that arrives at the bank or custodian, or with a negative quantity, leaves it."""
    custody = Book(Purpose.CUSTODY, None, book.segregation, book.asset)
    return [Leg(book, quantity, kind, account_id), Leg(custody, -quantity, kind)]


def post(key: str, legs: Iterable[Leg], request: Request | None = None) -> None:
    """Record one balanced transaction, inside the caller's own, on the business date."""
    moving = [leg for leg in legs if leg.quantity]
    if not moving:
        return
    with all_members():  # the other side of a member's entry is the house's
        ids = _open({leg.book for leg in moving})
        pk = Transaction.objects.create(date=days.today(), key=key, request=request).pk
        rows = ((pk, ids[leg.book], leg.account_id, leg.kind, leg.quantity) for leg in moving)
        db.copy_rows(Entry, ["transaction_id", "ledger_account_id", "account_id", "kind", "quantity"], rows)


def balance(book: Book) -> Decimal:
    return LedgerAccount.objects.filter(**book._asdict()).values_list("balance", flat=True).first() or Decimal(0)


def _open(books: set[Book]) -> dict[Book, int]:
    def stored() -> dict[Book, int]:
        accounts = LedgerAccount.objects.filter(purpose__in={book.purpose for book in books})
        return {Book(*row[1:]): row[0] for row in accounts.values_list("pk", *Book._fields)}

    ids = stored()
    if new := sorted(books - ids.keys(), key=str):
        LedgerAccount.objects.bulk_create([LedgerAccount(**book._asdict()) for book in new], ignore_conflicts=True)
        return stored()
    return ids
