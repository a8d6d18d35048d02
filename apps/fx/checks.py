from collections.abc import Iterator
from typing import Any

from django.db.models import F, Q, QuerySet, Sum

from apps.core import days
from apps.core.checks import invariant
from apps.fx.books import STOCK, STOCK_ACCOUNTS
from apps.fx.models import FxTrade, Obligation
from apps.fx.netting import AFTERNOON, EVENING
from apps.ledger.models import LedgerAccount


def _sums(rows: QuerySet[Any], day: str) -> dict[tuple[Any, ...], tuple[Any, ...]]:
    return {
        row[:2]: row[2:]
        for row in rows.values_list("member__code", day).annotate(Sum("rmb"), Sum("hkd"))
        if any(row[2:])
    }


@invariant("Afternoon and evening FX positions sum to the transactions, in each currency")
def finals_equal_transactions() -> Iterator[str]:
    traded = _sums(FxTrade.objects.filter(date__lt=days.today()), "date")
    final = _sums(Obligation.objects.filter(window__in=(AFTERNOON, EVENING)), "trade_date")
    for key in traded.keys() | final.keys():
        if traded.get(key) != final.get(key):
            yield f"{key[0]} on {key[1]} traded {traded.get(key)}, and has final positions of {final.get(key)}"


@invariant("The house has paid no FX position before the member did")
def house_pays_last() -> Iterator[str]:
    for each in Obligation.objects.filter(
        Q(settled_rmb__lt=-F("received_rmb")) | Q(settled_hkd__lt=-F("received_hkd"))
    ):
        yield f"{each} of {each.member} is settled beyond what was received"


@invariant("Shares in the FX service are conserved, and no stock account is overdrawn")
def shares_are_conserved() -> Iterator[str]:
    accounts = LedgerAccount.objects.filter(asset__startswith=STOCK)
    for asset, total in accounts.values_list("asset").annotate(total=Sum("balance")).exclude(total=0):
        yield f"{asset} is out by {total}"
    for each in accounts.filter(purpose__in=STOCK_ACCOUNTS, balance__lt=0):
        yield f"{each.member} has {each.balance} {each.asset} in its {each.purpose} account"
