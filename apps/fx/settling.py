"""The settlement day (HKSCC 12A.4, 12A.6.3). The house never pays before it has been paid."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts import audit, lifecycle, notices
from apps.accounts.models import Request
from apps.core import days
from apps.core.money import ZERO, figure
from apps.fx import books, earmarking, netting
from apps.fx.books import MISCELLANEOUS, SETTLEMENT
from apps.fx.models import HKD, RMB, CnsPosition, CnsSettlement, Confirmation, Enrolment, FxPaymentRequest, Obligation
from apps.fx.netting import AFTERNOON, EVENING, Money
from apps.fx.parameters import AFTERNOON_TIME, DAY_END
from apps.ledger import services as ledger

Status = Obligation.Status


def _with(status: str, day: date, **more: Any) -> QuerySet[Obligation]:
    return Obligation.objects.filter(status=status, due__lte=day, **more).order_by("pk")


def _mark(obligation: Obligation, status: str, text: str = "") -> None:
    obligation.status = status
    obligation.save()
    if text:
        said = f"{obligation}, {obligation.get_window_display().lower()} position of {obligation.trade_date}: {text}"
        audit.record(None, f"FX {obligation.get_status_display().lower()}", said, obligation.member_id)
        notices.send_each(
            [obligation.member_id, *([notices.STAFF] if status == Status.FAILED else [])],
            said,
            reverse("fx-payments-due"),
        )


def _exchange(obligation: Obligation, part: Money, rmb_account: str = MISCELLANEOUS) -> None:
    member = obligation.member_id
    books.post(
        obligation, [*books.deal(member, rmb_account, RMB, part.rmb), *books.deal(member, MISCELLANEOUS, HKD, part.hkd)]
    )
    obligation.settled_rmb, obligation.settled_hkd = (
        obligation.settled_rmb + part.rmb,
        obligation.settled_hkd + part.hkd,
    )
    obligation.save()


def _complete(obligation: Obligation) -> None:
    _exchange(obligation, obligation.left)
    _mark(obligation, Status.SETTLED, _("settled."))


def instruct(obligation: Obligation) -> None:
    """12A.4.1. Under a standing instruction the member's bank is asked to pay, and staff await the money."""
    if not obligation.to_pay:
        return _paid(obligation)
    amounts = " and ".join(f"{currency} {figure(amount)}" for currency, amount in obligation.to_pay.items())
    by = (DAY_END if obligation.window == EVENING else AFTERNOON_TIME).on(days.today())
    _mark(obligation, Status.INSTRUCTED, _("pay {amounts} by {by:%H:%M} HKT today.").format(amounts=amounts, by=by))
    user = Enrolment.objects.get(member=obligation.member_id).standing_by
    for currency, amount in obligation.to_pay.items() if user else ():
        payment = FxPaymentRequest(
            member=obligation.member, obligation=obligation, currency=currency, amount=amount, reference="CHATS"
        )
        lifecycle.raise_for(user, "fx-payment", payment)  # type: ignore[arg-type]
    return None


def receive(obligation: Obligation, currency: str, amount: Decimal) -> None:
    """The money is in the miscellaneous account. If it is late it stays there, as a refund (12A.4.1(ii)(b))."""
    if obligation.status != Status.INSTRUCTED:
        return _mark(obligation, obligation.status, _("a late payment is refunded to your money ledger."))
    name = f"received_{currency.lower()}"
    setattr(obligation, name, getattr(obligation, name) + min(amount, obligation.to_pay.get(currency, ZERO)))
    return obligation.save() if obligation.to_pay else _paid(obligation)


def _paid(obligation: Obligation) -> None:
    _mark(obligation, Status.PAID)
    if obligation.window == "release":
        _complete(obligation)
    elif obligation.window == AFTERNOON:
        lines = Confirmation.objects.filter(member=obligation.member_id, date=obligation.trade_date)
        _exchange(
            obligation, netting.early_part(obligation.left, sum(lines.values_list("cns", flat=True), ZERO)), SETTLEMENT
        )


def morning(day: date) -> None:
    for obligation in _with(Status.PAID, day):  # 12A.4.5(vi): paid at the last day's end
        _complete(obligation)
    for obligation in _with(Status.COMING, day).exclude(window=EVENING):
        instruct(obligation)


def _fail(obligations: Iterable[Obligation]) -> None:
    for obligation in obligations:
        _mark(obligation, Status.FAILED, _("it was not paid in time, and is not settled (HKSCC 12A.8)."))


def afternoon(day: date) -> None:
    _fail(_with(Status.INSTRUCTED, day).exclude(window=EVENING))


def evening(day: date) -> None:
    credited: dict[tuple[int, date], Decimal] = defaultdict(Decimal)
    for obligation in _with(Status.PAID, day):
        credited[obligation.member_id, obligation.trade_date] += max(obligation.left.rmb, ZERO)
        _complete(obligation)
    earmarking.de_earmark(day)
    for each in CnsSettlement.objects.filter(due__lte=day).order_by("pk"):
        has_delivered = earmarking.settle_cns_shares(each.member_id, each.trade_date)
        available = _settle_cns_money(each, has_delivered) + credited[each.member_id, each.trade_date]
        for obligation in _with(Status.COMING, day, member=each.member_id, trade_date=each.trade_date, window=EVENING):
            part = netting.taken_up(obligation.left, available if has_delivered else ZERO)  # 12A.8.1(a)
            obligation.received_rmb -= part.rmb
            _exchange(obligation, part)
            (instruct if obligation.left else _complete)(obligation)
        each.delete()
    earmarking.earmark(day)


def _settle_cns_money(settlement: CnsSettlement, has_delivered: bool) -> Decimal:
    """The RMB that is left, which moves to the miscellaneous account. A net debit is collected outside this service."""
    member = settlement.member_id
    net = sum(CnsPosition.objects.filter(member=member, date=settlement.trade_date).values_list("rmb", flat=True), ZERO)
    held = ledger.balance(books.book(member, SETTLEMENT, RMB))
    left = max(held + (net if has_delivered else min(net, ZERO)), ZERO)
    legs = [
        *books.move(member, RMB, left - held, None, SETTLEMENT),
        *books.move(member, RMB, left, SETTLEMENT, MISCELLANEOUS),
    ]
    books.post(f"CNS money of {settlement.trade_date}", legs)
    return left


def day_end(day: date) -> None:
    _fail(_with(Status.INSTRUCTED, day))
    earmarking.de_earmark(day)
    earmarking.earmark(day)
    earmarking.tell_of_shortfalls(day)


def reverse_failed(obligation: Obligation, loss: Decimal, request: Request) -> None:
    books.post(request, books.deal(obligation.member_id, MISCELLANEOUS, HKD, -loss), request)
    _mark(obligation, Status.REVERSED, _("reversed, at a cost of HKD {}.").format(figure(loss)))


def committed(member_id: Any, currency: str) -> Decimal:
    """What in the miscellaneous account has been paid towards positions that are not yet settled."""
    waiting = Obligation.objects.filter(member=member_id, status__in=(Status.INSTRUCTED, Status.PAID))
    pairs = waiting.values_list(f"received_{currency.lower()}", f"settled_{currency.lower()}")
    return sum((received + min(settled, ZERO) for received, settled in pairs), ZERO)
