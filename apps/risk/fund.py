"""The default resources: members' contributions, and the house's own share."""

from decimal import Decimal

from apps.accounts.models import Segregation
from apps.core.money import ZERO
from apps.ledger.models import LedgerAccount, Purpose
from apps.ledger.services import Book


def book(member_id: int | None) -> Book:
    return Book(Purpose.DEFAULT_FUND, member_id, Segregation.HOUSE if member_id else "")


def shares() -> dict[int | None, Decimal]:
    return dict(
        LedgerAccount.objects.filter(purpose=Purpose.DEFAULT_FUND).order_by("pk").values_list("member", "balance")
    )


def resources() -> Decimal:
    return sum(shares().values(), ZERO)
