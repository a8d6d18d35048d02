"""Matching the bank's payments to deposits, calls and payouts. Whatever is not exact waits for staff."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Upper
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts import audit, lifecycle, notices
from apps.accounts.kinds import KINDS
from apps.accounts.models import MarginAccount, Request, User
from apps.accounts.services import lock_margin_accounts
from apps.collateral import assets, calls, selectors
from apps.collateral.models import Call, MovementRequest
from apps.core import db
from apps.core.errors import Refusal
from apps.core.files.kinds import Loaded
from apps.core.money import BAHT, figure
from apps.ledger import services as ledger
from apps.ledger.models import Movement
from apps.payments import statements
from apps.payments.camt import Booking, Closing
from apps.payments.models import BankAccount, BankItem, Payout
from apps.payments.statements import ours

Status = BankItem.Status
SHORTEST_REFERENCE = 6  # anything shorter could appear in another payment by chance


def load(reported: Sequence[Booking | Closing], may_correct: bool) -> Loaded:
    db.lock("payouts")
    added, items = statements.store(reported)
    own = {(each.number, each.currency): each.segregation for each in BankAccount.objects.filter(member=None)}
    if items:
        # Requests before margin accounts, as everywhere.
        list(
            Request.objects.filter(kind="deposit", status__in=Request.OPEN)
            .order_by("pk")
            .select_for_update(no_key=True)
        )
        lock_margin_accounts(MarginAccount.objects.values_list("pk", flat=True))
    for item in items:
        side = own.get((item.number, item.currency))
        if side is None:
            item.note = _("{item.number} in {item.currency} is not one of the house's accounts.").format(item=item)
        elif item.reversal:
            _trace_reversal(item)
        elif item.amount < 0:
            _match_payout(item)
        else:
            _match_credit(item, side)
        item.save()
    if waiting := sum(item.status in BankItem.EXCEPTIONS for item in items):
        notices.send(
            notices.STAFF,
            text := _("Bank entries that wait for staff: {}.").format(waiting),
            reverse("bank-exceptions"),
        )
        return Loaded(added, warnings=[text])
    return Loaded(added)


def _named(item: BankItem, letter: str) -> list[int]:
    return [number for kind, number in ours(item.references) if kind == letter]


def _trace_reversal(item: BankItem) -> None:
    item.status = Status.REVERSED
    earlier = BankItem.objects.filter(number=item.number, amount=-item.amount, pk__lt=item.pk).exclude(
        margin_account=None
    )
    for each in earlier.order_by("-pk"):
        if {*ours(each.references)} & {*ours(item.references)} or item.references == each.references != "":
            item.margin_account, item.note = each.margin_account, _("It reverses entry {}.").format(each.pk)
            return


def _match_payout(item: BankItem) -> None:
    sent = Payout.objects.filter(pk__in=_named(item, "P"), currency=item.currency, status=Payout.Status.EXPORTED)
    if sent and sum(each.amount for each in sent) == -item.amount:
        item.status, item.note, item.margin_account = Status.MATCHED, ", ".join(map(str, sent)), sent[0].margin_account
        sent.update(status=Payout.Status.PAID)


def unevidenced() -> QuerySet[MovementRequest]:
    """Deposits that no bank entry stands behind yet."""
    seen = BankItem.objects.filter(request__isnull=False).exclude(status__in=BankItem.EXCEPTIONS).values("request")
    alive = MovementRequest.objects.filter(
        kind__in=("deposit", "substitution"), status__in=(*Request.OPEN, Request.Status.DONE)
    )
    return alive.exclude(pk__in=seen).select_related("margin_account__member").order_by("pk")


def _match_credit(item: BankItem, side: str) -> None:
    deposits = unevidenced().filter(asset=item.currency)
    lines = {line.strip().upper() for line in item.references.splitlines() if len(line.strip()) >= SHORTEST_REFERENCE}
    named = list(deposits.filter(pk__in=_named(item, "R")))
    called = list(Call.objects.filter(pk__in=_named(item, "C")))
    if not named and not called:
        named = list(deposits.annotate(quoted=Upper("reference")).filter(quoted__in=lines))
    owners = {each.margin_account for each in named} | {each.margin_account for each in called}
    if len(owners) != 1:
        item.note = _("It names several accounts.") if owners else _("It names no waiting deposit and no call.")
        return
    account = item.margin_account = owners.pop()
    if account.segregation != side:
        item.note = _("It is for {account}, but came to the bank account for {side} money.").format(
            account=account, side=side
        )
        return
    # A member that has announced the payment of a call must not be credited for both.
    announced = named or list(deposits.filter(margin_account=account, amount=item.amount, date__gte=called[0].date))
    if exact := [each for each in announced if each.amount == item.amount]:
        _back(item, exact[0])
    elif named:
        item.request = named[0]
        _differs(item, named[0].amount, named[0])
    elif item.currency != BAHT:
        item.note = _("A call is paid in baht, unless a deposit is requested.")
    elif item.amount in (sum(each.outstanding for each in called), shortfall := selectors.cover_of(account).call):
        item.status, item.note = Status.MATCHED, ", ".join(map(str, called))
        post(item, account, None, None)
    else:
        _differs(item, sum(each.outstanding for each in called) or shortfall, called[0])


def _differs(item: BankItem, expected: Decimal, subject: object) -> None:
    item.status = Status.SHORT if item.amount < expected else Status.EXCESS
    item.note = _("{subject} expects {amount}.").format(subject=subject, amount=figure(expected))


def _back(item: BankItem, deposit: MovementRequest) -> None:
    """The entry confirms a plain deposit. One that needs more than a receipt keeps it as evidence."""
    kind, item.request, item.note = KINDS[deposit.kind], deposit, str(deposit)
    item.status = Status.MATCHED if deposit.status == Request.Status.DONE else Status.EVIDENCE
    item.save()
    if deposit.kind == "deposit" and deposit.status == Request.Status.PENDING and not kind.needs_two_staff(deposit):
        with suppress(Refusal), transaction.atomic():
            kind.check(deposit)
            lifecycle.confirm(deposit)
            item.status = Status.MATCHED


def post(item: BankItem, margin_account: MarginAccount, account_id: int | None, by: User | None) -> None:
    """Credit a receipt, or debit a reversal, to a margin account that the caller has locked."""
    assets.pin(item.currency)
    kind = Movement.DEPOSIT if item.amount > 0 else Movement.WITHDRAWAL
    ledger.post(
        f"Bank entry {item.pk}",
        ledger.from_outside(ledger.book_of(margin_account, asset=item.currency), item.amount, kind, account_id),
    )
    text = _("The bank booked {amount} {item.currency} for the {side} account.")
    text = text.format(amount=figure(item.amount), item=item, side=margin_account.segregation)
    audit.record(by, "bank entry posted", f"{item}: {text}", margin_account.member_id)
    notices.send(margin_account.member_id, text, reverse("ledger"))
    calls.review([margin_account], _("Bank entry {}").format(item.pk), by=by, paid=True)
