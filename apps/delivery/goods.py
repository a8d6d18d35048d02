"""Metal in vaults, and shares that options deliver. Each entry names its position account."""

from collections import Counter
from decimal import Decimal
from typing import Any

from django.db.models import F, Sum

from apps.accounts.models import Account, Request
from apps.contracts.models import Product
from apps.core import days
from apps.delivery.models import SELL, Delivery, GoodsRequest, Tender
from apps.ledger import services as ledger
from apps.ledger.models import Entry, LedgerAccount, Purpose
from apps.ledger.services import Leg

GOLD = "GOLD/"  # followed by the vault operator's code; in kilograms


def leg(account: Account, asset: str, quantity: Decimal | int, kind: str) -> Leg:
    return Leg(ledger.book_of(account.margin_account, Purpose.GOODS, asset), Decimal(quantity), kind, account.pk)


def holdings(**where: Any) -> dict[tuple[int, str], Decimal]:
    """By account and asset."""
    books = LedgerAccount.objects.filter(purpose=Purpose.GOODS).values_list("pk", flat=True)
    entries = Entry.objects.filter(ledger_account__in=list(books), **where).values_list(
        "account", "ledger_account__asset"
    )
    return {(account, asset): total for account, asset, total in entries.annotate(Sum("quantity")) if total}


def owed() -> dict[tuple[int, str], Decimal]:
    return {key: -quantity for key, quantity in holdings().items() if quantity < 0}


def metal(account_id: int) -> dict[str, Decimal]:
    """By vault."""
    return {asset: kg for (_pk, asset), kg in sorted(holdings(account=account_id).items()) if asset.startswith(GOLD)}


def held(*, deemed: bool = True) -> Counter[int]:
    """By account, the kilograms that are promised: tendered, or matched and not yet handed over."""
    gold = {"series__product__sector": Product.Sector.METALS}
    unit = F("series__product__delivery_unit")
    tenders = Tender.objects.filter(side=SELL, status__in=Request.OPEN, **gold).values_list(
        "account", F("quantity") / unit
    )
    matches = Delivery.objects.filter(status__in=Delivery.UNDELIVERED, date__lt=days.today(), **gold)
    matches = matches if deemed else matches.filter(sell_deemed=False)
    kilograms: Counter[int] = Counter()
    for account, count in (*tenders, *matches.values_list("sell_account", F("contracts") / unit)):
        kilograms[account] += count
    return kilograms


def leaving(account_id: int, besides: int | None = None) -> Counter[str]:
    """By asset, what waiting withdrawals and transfers have reserved."""
    waiting = GoodsRequest.objects.filter(account=account_id, status__in=Request.OPEN).exclude(kind="goods-deposit")
    return Counter(dict(waiting.exclude(pk=besides or 0).values_list("asset").annotate(Sum("quantity"))))


def free_metal(account_id: int, besides: int | None = None) -> Decimal:
    reserved = sum(count for asset, count in leaving(account_id, besides).items() if asset.startswith(GOLD))
    return sum(metal(account_id).values(), Decimal(0)) - held()[account_id] - reserved
