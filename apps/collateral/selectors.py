from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import F, Min, QuerySet, Sum

from apps.accounts.models import MarginAccount, Request
from apps.collateral import assets
from apps.collateral.cover import Cover
from apps.collateral.models import Call, Guarantee, MovementRequest, Valuation
from apps.core.memory import Query, prepared
from apps.core.money import BAHT, ZERO
from apps.ledger.models import LedgerAccount, Purpose
from apps.margin.models import RequirementLine


def margin_accounts() -> QuerySet[MarginAccount]:
    return MarginAccount.objects.select_related("member").order_by("member__code", "-segregation")


def holdings(accounts: Iterable[MarginAccount]) -> dict[int, dict[str, Decimal]]:
    """By margin account and asset."""
    ids: dict[Any, int] = {(each.member_id, each.segregation): each.pk for each in accounts}
    held: dict[int, dict[str, Decimal]] = {pk: {} for pk in ids.values()}
    for member, segregation, asset, balance in _balances(frozenset(member for member, _side in ids)):
        if pk := ids.get((member, segregation)):
            held[pk][asset] = balance
    return held


@prepared
def _balances(members: frozenset[int]) -> Query:
    books = LedgerAccount.objects.filter(purpose=Purpose.COLLATERAL, member__any=members).exclude(balance=0)
    return books.order_by("asset").values_list("member", "segregation", "asset", "balance")


@prepared
def _requirements(accounts: frozenset[int]) -> Query:
    lines = RequirementLine.objects.filter(margin_account__any=accounts)
    return lines.values_list("margin_account").annotate(Sum("amount"))


@prepared
def _guaranteed(accounts: frozenset[int]) -> Query:
    guarantees = Guarantee.objects.filter(margin_account__any=accounts, in_force=True)
    return guarantees.values_list("margin_account").annotate(left=Sum(F("limit") - F("paid")))


def covers(
    accounts: Iterable[MarginAccount], changes: Mapping[int, Mapping[str, Decimal]] | None = None
) -> dict[MarginAccount, Cover]:
    """As things stand; or as they would, with these quantities of assets added to these margin accounts."""
    accounts = list(accounts)
    ids, held = frozenset(each.pk for each in accounts), holdings(accounts)
    requirements, deferred = dict(_requirements(ids)), dict(_guaranteed(ids))
    has_assets = any(asset != BAHT for each in held.values() for asset in each)
    is_new = any(asset != BAHT for change in (changes or {}).values() for asset in change)
    valuations = assets.valuations() if is_new else Valuation.objects.in_bulk() if has_assets else {}
    covers = {}
    for account in accounts:
        quantities = Counter[str]()
        for part in held[account.pk], (changes or {}).get(account.pk, {}):
            quantities.update(part)
        cash = quantities.pop(BAHT, ZERO)
        other = sum(
            valuations[code].rate.counted(max(Decimal(quantity), ZERO))
            for code, quantity in quantities.items()
            if code in valuations
        )
        covers[account] = Cover(requirements.get(account.pk, ZERO), ZERO + cash, other + deferred.get(account.pk, ZERO))
    return covers


def cover_of(account: MarginAccount, change: Mapping[str, Decimal] | None = None) -> Cover:
    return covers([account], {account.pk: change or {}})[account]


@prepared
def _movements_waiting() -> Query:
    waiting = MovementRequest.objects.filter(status__in=Request.OPEN)
    return waiting.values_list("margin_account", "kind", "asset", "amount", "old_asset", "old_amount")


def deposits_waiting() -> dict[int, Decimal]:
    """By margin account, in baht."""
    sums: dict[int, Decimal] = {}
    for account, kind, asset, amount, *_old in _movements_waiting():
        if (kind, asset) == ("deposit", BAHT):
            sums[account] = sums.get(account, ZERO) + amount
    return sums


def reserved() -> dict[int, dict[str, Decimal]]:
    """By margin account and asset, what waiting requests would take out, as negative quantities."""
    taken: dict[int, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for account, kind, asset, amount, old_asset, old_amount in _movements_waiting():
        if kind != "deposit":
            taken[account][old_asset or asset] -= old_amount or amount
    return taken


def most_withdrawable(account: MarginAccount, asset: str, taken: Mapping[str, Decimal]) -> Decimal:
    standing = cover_of(account, taken)
    if asset == BAHT or standing.call:
        return standing.free_cash
    quantity = max(holdings([account])[account.pk].get(asset, ZERO) + taken.get(asset, ZERO), ZERO)
    return quantity and assets.valuations()[asset].rate.spare(quantity, standing.excess, assets.step(asset))


def unmet_calls() -> QuerySet[Call]:
    return Call.objects.exclude(status=Call.Status.CLOSED)


def earliest_due() -> dict[int, datetime]:
    return dict(_earliest_due())


@prepared
def _earliest_due() -> Query:
    return unmet_calls().values_list("margin_account").annotate(Min("due"))
