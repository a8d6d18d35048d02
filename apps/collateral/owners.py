"""Whose collateral it is (JCCH 19). A margin account is pooled, but each entry names its owner."""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet, Sum

from apps.accounts.models import MarginAccount, Segregation
from apps.core.money import ZERO
from apps.ledger import services as ledger
from apps.ledger.models import Entry, LedgerAccount, Movement, Purpose
from apps.ledger.services import Leg

DAILY = (Movement.SETTLEMENT, Movement.FEE)


class Pot(NamedTuple):
    """A party's own margin, or its replacement deposit for its customers. With no account, the member's."""

    account: int | None
    is_pool: bool


def pot_of(account: int | None, replacement: bool) -> Pot:
    return Pot(account, replacement or account is None)


def _entries(margin_account: MarginAccount) -> QuerySet[Entry]:
    owner = {"member": margin_account.member_id, "segregation": margin_account.segregation}
    return Entry.objects.filter(
        ledger_account__in=list(LedgerAccount.objects.filter(purpose=Purpose.COLLATERAL, **owner))
    )


def _sums(entries: QuerySet[Entry]) -> dict[Pot, dict[str, Decimal]]:
    pots: dict[Pot, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for account, kind, asset, quantity in entries.values_list("account", "kind", "ledger_account__asset").annotate(
        Sum("quantity")
    ):
        pots[pot_of(account, kind == Movement.REPLACEMENT)][asset] += quantity
    return pots


def pots(margin_account: MarginAccount) -> dict[Pot, dict[str, Decimal]]:
    """By owner and asset."""
    return _sums(_entries(margin_account))


def leg(margin_account: MarginAccount, pot: Pot, asset: str, quantity: Decimal) -> Leg:
    kind = Movement.REPLACEMENT if pot.is_pool and pot.account else Movement.DEFAULT
    return Leg(ledger.book_of(margin_account, asset=asset), quantity, kind, pot.account)


def refundable(margin_account: MarginAccount, asset: str, pot: Pot) -> Decimal:
    """The member, as its clients' agent, can also take out their gains, but not what was deposited in their names."""
    total, entries = ledger.balance(ledger.book_of(margin_account, asset=asset)), _entries(margin_account)
    if margin_account.segregation == Segregation.HOUSE:
        return total
    if pot.account:
        return max(_sums(entries.filter(account=pot.account))[pot][asset], ZERO)
    deposited = _sums(entries.exclude(kind__in=DAILY).exclude(account=None))
    now = _sums(entries.filter(account__any={each.account for each in deposited})) if deposited else {}
    return max(total - sum(max(min(held[asset], now[each][asset]), ZERO) for each, held in deposited.items()), ZERO)
