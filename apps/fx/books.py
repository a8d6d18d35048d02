"""The service's calendar, its members, and their accounts in the ledger."""

import secrets
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import holidays

from apps.accounts import audit
from apps.accounts.models import Request, Segregation
from apps.contracts.catalogue import HOLIDAY_YEARS
from apps.core import db
from apps.core.access import all_members
from apps.core.calendar import Calendar
from apps.core.memory import Query, prepared
from apps.fx.models import Enrolment, HongKongHoliday
from apps.ledger import services as ledger
from apps.ledger.models import Movement, Purpose
from apps.ledger.services import Book, Leg

HONG_KONG = ZoneInfo("Asia/Hong_Kong")
STOCK = "HK/"  # followed by the stock's code
MISCELLANEOUS, SETTLEMENT = Purpose.FX_MISCELLANEOUS, Purpose.FX_SETTLEMENT
EARMARKED = (Purpose.PRINCIPAL, Purpose.SEGREGATED)
STOCK_ACCOUNTS = (*EARMARKED, Purpose.STOCK_CLEARING, Purpose.ENTITLEMENT)


def load_calendar(day: date) -> None:
    closed = holidays.financial_holidays("XHKG", years=HOLIDAY_YEARS, language="en_US")
    HongKongHoliday.objects.bulk_create(
        HongKongHoliday(date=each, name=name[:200]) for each, name in sorted(closed.items())
    )


def calendar() -> Calendar:
    return Calendar(frozenset(db.fetch("SELECT array(SELECT date FROM fx_hongkongholiday)")[0][0]))


def is_in_use() -> bool:
    with all_members():
        return Enrolment.objects.exists()


def is_open(day: date) -> bool:
    return is_in_use() and calendar().is_business_day(day)


def is_enrolled(member_id: int | None) -> bool:
    return bool(_enrolments(member_id))


@prepared
def _enrolments(member_id: int | None) -> Query:
    return Enrolment.objects.filter(member=member_id).values_list("pk")


def enrol(member_id: int) -> Enrolment:
    enrolment, is_new = Enrolment.objects.get_or_create(member_id=member_id)
    if is_new:
        audit.record(None, "enrolled in the FX service", enrolment.member, member_id)
    return enrolment


def book(member_id: Any, purpose: str, asset: str) -> Book:
    return Book(purpose, member_id, Segregation.HOUSE, asset)


def shares(member_id: Any, purpose: str, stock: str) -> int:
    return int(ledger.balance(book(member_id, purpose, STOCK + stock)))


def move(member_id: Any, asset: str, quantity: Decimal | int, source: str | None, target: str | None) -> list[Leg]:
    """Between two of a member's accounts. None is the outside world."""
    ends = (book(member_id, end, asset) if end else book(None, Purpose.CUSTODY, asset) for end in (source, target))
    return [Leg(end, sign * Decimal(quantity), Movement.FX) for end, sign in zip(ends, (-1, 1), strict=True)]


def deal(member_id: Any, purpose: str, currency: str, amount: Decimal, house: str = Purpose.FX_DEALING) -> list[Leg]:
    """The house pays this to the member."""
    return [
        Leg(book(member_id, purpose, currency), amount, Movement.FX),
        Leg(Book(house, asset=currency), -amount, Movement.FX),
    ]


def post(what: object, legs: Iterable[Leg], request: Request | None = None) -> None:
    """The FX lock and each record's status keep it from being done twice, so the key need only be new."""
    ledger.post(f"{what} {secrets.token_hex(4)}", legs, request)


def lock() -> None:
    db.lock("fx")
