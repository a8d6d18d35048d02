"""What moves a delivery on. The caller has locked it, is in no member's scope, and restates cover afterwards."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit, notices
from apps.accounts.models import Account, Request, Topic, User
from apps.accounts.services import lock_margin_accounts
from apps.collateral import calls
from apps.collateral.cover import reduce
from apps.contracts import selectors as contracts
from apps.core import days, db
from apps.core.access import all_members
from apps.core.money import ZERO, baht, to_satang
from apps.delivery import goods, selectors
from apps.delivery.matching import enforce
from apps.delivery.models import BUY, Debt, Delivery
from apps.delivery.parameters import DAMAGES, DEFAULT_FEE, FINE
from apps.delivery.selectors import OPPOSITE
from apps.ledger import services as ledger
from apps.ledger.models import Movement, Purpose
from apps.ledger.services import Book, Leg
from apps.margin import services as margin
from apps.margin.models import Source

Status = Delivery.Status


def note(delivery: Delivery, step: str, side: str, text: object, status: str = "") -> None:
    delivery.status = status or delivery.status
    delivery.save(update_fields=["status"])
    delivery.milestones.create(date=days.today(), step=step, side=side, note=str(text), status=delivery.status)
    members = sorted({delivery.buyer_id, delivery.seller_id})
    for member in members:
        audit.record(None, f"delivery {step}", f"{delivery}: {text}", member)
    notices.send_each(
        members,
        _("Delivery {delivery}: {text}").format(delivery=delivery, text=text),
        delivery.get_absolute_url(),
        Topic.MATCH,
    )


def _cash(account: Account, amount: Decimal, kind: str, purpose: str = Purpose.COLLATERAL) -> Leg:
    return Leg(ledger.book_of(account.margin_account, purpose), amount, kind, account.pk)


def move_payment(delivery: Delivery, sign: int, request: Request) -> None:
    """JCCH 22-2 to 22-7: between the buyer's bank and the house, which holds it apart from margin."""
    book = ledger.book_of(delivery.buy_account.margin_account, Purpose.DELIVERY_PAYMENT)
    ledger.post(
        str(request),
        ledger.from_outside(book, sign * delivery.value, Movement.DELIVERY, delivery.buy_account_id),
        request,
    )


def _release_payment(delivery: Delivery, to: Account) -> None:
    if delivery.status in (Status.PAID, Status.HANDED_OVER):
        held = _cash(delivery.buy_account, -delivery.value, Movement.DELIVERY, Purpose.DELIVERY_PAYMENT)
        ledger.post(f"{delivery} payment released", [held, _cash(to, delivery.value, Movement.DELIVERY)])


def hand_over_metal(delivery: Delivery, request: Request) -> None:
    """The metal stays in its vault, and changes owner."""
    vaults = goods.metal(delivery.sell_account_id)
    legs = []
    for (asset, had), left in zip(vaults.items(), reduce(list(vaults.values()), Decimal(delivery.units)), strict=True):
        legs.append(goods.leg(delivery.sell_account, asset, int(left - had), Movement.DELIVERY))
        legs.append(goods.leg(delivery.buy_account, asset, int(had - left), Movement.DELIVERY))
    ledger.post(str(request), legs, request)


def complete(delivery: Delivery, text: object) -> None:
    _release_payment(delivery, delivery.sell_account)
    note(
        delivery, "receipt", BUY, f"{text} " + _("The seller is paid and the deposits are released."), Status.COMPLETED
    )


def release(delivery: Delivery) -> None:
    """TCH 410.07."""
    _release_payment(delivery, delivery.buy_account)
    note(
        delivery, "alternative", "", _("Both members are released, and deliver between themselves."), Status.ALTERNATIVE
    )


def default(delivery: Delivery, sides: Collection[str], cause: object, damages: Decimal | None = None) -> None:
    """TCH 410.06. Where both sides failed, neither is owed damages."""
    day = days.today()
    _release_payment(delivery, delivery.buy_account)
    if damages is None:
        damages = to_satang(delivery.value * DAMAGES.on(day)) if len(sides) == 1 else ZERO
    charges = to_satang(DEFAULT_FEE.on(day) + delivery.value * FINE.on(day))
    for side in sorted(sides):
        paid = enforce(delivery.buy_deposit if side == BUY else delivery.sell_deposit, damages, charges)
        unpaid = damages - paid[0], charges - paid[1]
        legs = [*_pay(delivery, side, *paid, Purpose.COLLATERAL), *_pay(delivery, side, *unpaid, Purpose.DEBT)]
        ledger.post(f"{delivery} default of the {side} side", legs)
        if any(unpaid):
            Debt.objects.create(
                delivery=delivery, side=side, account=delivery.account(side), damages=unpaid[0], charges=unpaid[1]
            )
        text = _("The {party} is in default. {cause} Damages {damages}; fee and fine {charges}; left as a debt {debt}.")
        amounts = {"damages": baht(damages), "charges": baht(charges), "debt": baht(sum(unpaid, ZERO))}
        party = _("buyer") if side == BUY else _("seller")
        note(delivery, "default", side, text.format(party=party, cause=cause, **amounts), Status.DEFAULTED)
    notices.send(
        notices.STAFF, _("Delivery {} is in default.").format(delivery), delivery.get_absolute_url(), Topic.MATCH
    )


def _pay(delivery: Delivery, side: str, damages: Decimal, charges: Decimal, purpose: str) -> list[Leg]:
    return [
        _cash(delivery.account(side), -damages - charges, Movement.DAMAGES, purpose),
        _cash(delivery.account(OPPOSITE[side]), damages, Movement.DAMAGES, purpose),
        Leg(Book(Purpose.DEBT if purpose == Purpose.DEBT else Purpose.FEES), charges, Movement.DAMAGES),
    ]


def pay_debt(debt: Debt, request: Request) -> None:
    """From the debtor's baht balance."""
    cleared = _pay(debt.delivery, debt.side, -debt.damages, -debt.charges, Purpose.DEBT)
    paid = _pay(debt.delivery, debt.side, debt.damages, debt.charges, Purpose.COLLATERAL)
    ledger.post(f"{request} {debt.side}", cleared + paid, request)
    debt.paid_on = days.today()
    debt.save()
    note(debt.delivery, "debt", debt.side, _("The debt of {} is paid.").format(baht(debt.damages + debt.charges)))


class Due(NamedTuple):
    """One reason for a margin account to hold more."""

    account: Account
    reason: str
    amount: Decimal
    delivery: int | None = None


def dues(matches: QuerySet[Delivery], day: date) -> Iterator[Due]:
    """TCH 410.04: each stands alone, and none is set off against another."""
    for each in matches.filter(status__in=Delivery.OPEN).select_related("buy_account", "sell_account"):
        yield Due(each.buy_account, "buy", each.buy_deposit, each.pk)
        yield Due(each.sell_account, "sell", each.sell_deposit, each.pk)
    for debt in Debt.objects.filter(paid_on=None).select_related("account"):
        yield Due(debt.account, "debt", debt.damages + debt.charges, debt.delivery_id)
    owed = goods.owed()
    prices, accounts = (
        contracts.latest_prices({a for _pk, a in owed}, day),
        Account.objects.in_bulk({pk for pk, _a in owed}),
    )
    for (pk, asset), quantity in owed.items():
        yield Due(accounts[pk], "shares", to_satang(quantity * prices[asset].price))


def required(matches: QuerySet[Delivery], day: date) -> dict[int, Decimal]:
    totals: dict[int, Decimal] = defaultdict(Decimal)
    for due in dues(matches, day):
        totals[due.account.margin_account_id] += due.amount
    return totals


def restate_all() -> None:
    margin.set_lines(Source.DELIVERY, required(Delivery.objects.all(), days.today()), everyone=True)


def restate(accounts: Iterable[Account], cause: Request, by: User | None) -> None:
    locked = lock_margin_accounts({account.margin_account_id for account in accounts})
    totals = required(selectors.deliveries(), days.current().previous)
    margin.set_lines(Source.DELIVERY, {each.pk: totals[each.pk] for each in locked})
    calls.review(locked, cause.summary if len({each.member_id for each in locked}) == 1 else _("Delivery"), by=by)


def lock(accounts: Iterable[Account] = ()) -> None:
    db.lock("deliveries")
    with all_members():
        lock_margin_accounts({account.margin_account_id for account in accounts})
