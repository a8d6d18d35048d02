"""Storing what the bank reports, each entry once."""

import re
from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Q

from apps.payments.camt import Booking, Closing
from apps.payments.models import BankBalance, BankItem

OUR_REFERENCE = re.compile(r"(?<![A-Z])NV([CRP]) ?(\d{1,15})(?!\d)")


def ours(references: str) -> list[tuple[str, int]]:
    """The calls (C), requests (R) and payouts (P) that a payment names."""
    return sorted({(letter, int(number)) for letter, number in OUR_REFERENCE.findall(references.upper())})


def store(reported: Sequence[Booking | Closing]) -> tuple[int, list[BankItem]]:
    """How many of them are new, and the payments of the new entries."""
    closings = [each for each in reported if isinstance(each, Closing)]
    balances = BankBalance.objects.filter(date__in={each.day for each in closings})
    known = set(balances.values_list("number", "currency", "amount", "date"))
    fresh = [each for each in dict.fromkeys(closings) if each not in known]
    BankBalance.objects.bulk_create(
        BankBalance(number=c.account, currency=c.currency, amount=c.amount, date=c.day) for c in fresh
    )
    new = _unknown([each for each in reported if isinstance(each, Booking)])
    items = BankItem.objects.bulk_create(
        BankItem(
            number=booking.account,
            source=booking.source,
            currency=booking.currency,
            amount=part.amount,
            booked_on=booking.day,
            reversal=booking.reversal,
            bank_reference=booking.bank_reference,
            references="\n".join(part.references),
            party=part.party,
            entry_amount=None if place else booking.amount,
        )
        for booking in new
        for place, part in enumerate(booking.parts)
    )
    return len(fresh) + len(new), items


def _unknown(bookings: list[Booking]) -> list[Booking]:
    """A stored entry accounts for one reported entry: by the bank's reference, or failing that, by likeness.

    Two like payments in one file are two payments. So a statement adds the second that notices could not tell apart.
    """
    near = Q(booked_on__in={each.day for each in bookings}) | Q(
        bank_reference__in={b.bank_reference for b in bookings} - {""}
    )
    stored = defaultdict(list)
    for item in BankItem.objects.filter(near, entry_amount__isnull=False).order_by("pk"):
        stored[item.number, item.currency, item.entry_amount, item.reversal].append(item)
    for is_same in _has_the_reference, _is_alike:
        left = []
        for booking in bookings:
            candidates = stored[booking.account, booking.currency, booking.amount, booking.reversal]
            if twin := next((item for item in candidates if is_same(item, booking)), None):
                candidates.remove(twin)
            else:
                left.append(booking)
        bookings = left
    return bookings


def _has_the_reference(item: BankItem, booking: Booking) -> bool:
    return (
        bool(item.bank_reference)
        and item.bank_reference == booking.bank_reference
        and abs(item.booked_on - booking.day).days < 7
    )


def _is_alike(item: BankItem, booking: Booking) -> bool:
    if item.booked_on != booking.day or (
        item.bank_reference and booking.bank_reference and item.source == booking.source
    ):
        return False
    references = "\n".join(booking.parts[0].references)
    if item.source == booking.source:
        return item.references == references
    # A statement often says less than the notice did.
    named, stored = set(ours(references)), set(ours(item.references))
    return not named or not stored or bool(named & stored)
