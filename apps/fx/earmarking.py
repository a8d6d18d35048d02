"""HKSCC 12A.5. The caller holds the FX lock, or the day alone."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts import notices
from apps.core import days
from apps.fx import books
from apps.fx.books import STOCK
from apps.fx.models import CnsPosition, Confirmation, Earmark, Obligation
from apps.fx.netting import AFTERNOON
from apps.ledger.models import Purpose

CLEARING = Purpose.STOCK_CLEARING


def outstanding(day: date) -> QuerySet[Earmark]:
    return Earmark.objects.filter(due__lte=day).exclude(left=0).order_by("pk")


def _shift(earmark: Earmark, shares: int) -> None:
    books.post(
        f"Earmark {earmark.pk}",
        books.move(earmark.member_id, STOCK + earmark.stock, shares, CLEARING, Purpose.PRINCIPAL),
    )
    earmark.left -= shares
    earmark.save()


def count_towards(member_id: Any, stock: str, shares: int) -> None:
    """12A.5.4(ii): the member has earmarked these itself."""
    for each in outstanding(days.today()).filter(member=member_id, stock=stock, left__gt=0):
        shares, each.left = max(shares - each.left, 0), max(each.left - shares, 0)
        each.save()


def de_earmark(day: date) -> None:
    """12A.5.6. Until the member has paid its RMB, only what its CNS position must deliver is released."""
    for each in outstanding(day).filter(left__lt=0):
        own = {"member": each.member_id, "trade_date": each.trade_date}
        unpaid = Obligation.objects.filter(
            window=AFTERNOON, status__in=(Obligation.Status.INSTRUCTED, Obligation.Status.FAILED), **own
        )
        wanted = -each.left
        if unpaid.exists():
            line = Confirmation.objects.get(
                member=each.member_id, date=each.trade_date, stock=each.stock, is_release=False
            )
            wanted = min(wanted, max(-line.cns_shares - (each.left - each.shares), 0))
        _shift(each, -min(wanted, books.shares(each.member_id, Purpose.PRINCIPAL, each.stock)))


def settle_cns_shares(member_id: int, trade_date: date) -> bool:
    """False if the member could not deliver all that it sold."""
    confirmed = Confirmation.objects.filter(member=member_id, date=trade_date, is_release=False)
    given = CnsPosition.objects.filter(member=member_id, date=trade_date, shares__isnull=False)
    positions: Any = dict(confirmed.values_list("stock", "cns_shares"))
    legs, is_whole = [], True
    for stock, shares in (dict(given.values_list("stock", "shares")) | positions).items():
        moved = max(shares or 0, -books.shares(member_id, CLEARING, stock))
        legs += books.move(member_id, STOCK + stock, moved, None, CLEARING)
        is_whole &= (
            moved == shares
            or not Earmark.objects.filter(member=member_id, trade_date=trade_date, stock=stock, left__lt=0).exists()
        )
    books.post(f"CNS shares of {trade_date}", legs)
    return is_whole


def earmark(day: date) -> None:
    """12A.5.4(iii)."""
    for each in outstanding(day).filter(left__gt=0):
        _shift(each, min(each.left, books.shares(each.member_id, CLEARING, each.stock)))


def tell_of_shortfalls(day: date) -> None:
    """12A.5.4(iv): the member has until the end of T+3, and then staff act."""
    for each in outstanding(day):
        last = books.calendar().shift(each.due, 1)
        if day <= last:
            text = _(
                "{e.member} is short of {count:,} shares of {e.stock} for the trades of {e.trade_date}. They are "
                "due by {last}."
            )
            told = [each.member_id, notices.STAFF] if day == last else [each.member_id]
            notices.send_each(told, text.format(e=each, count=abs(each.left), last=last), reverse("fx-earmarks"))
