from collections.abc import Iterator

from django.db.models import Sum

from apps.collateral import selectors
from apps.core.checks import invariant
from apps.core.money import BAHT
from apps.ledger.models import LedgerAccount, Purpose


@invariant("Each margin account's unmet calls equal its shortfall")
def calls_equal_shortfall() -> Iterator[str]:
    called = dict(selectors.unmet_calls().values_list("margin_account").annotate(Sum("outstanding")))
    for account, cover in selectors.covers(selectors.margin_accounts()).items():
        if called.get(account.pk, 0) != cover.call:
            yield f"{account} is short by {cover.call}, and called for {called.get(account.pk, 0)}"


@invariant("No margin account holds less than none of any asset but baht")
def assets_are_not_overdrawn() -> Iterator[str]:
    for book in LedgerAccount.objects.filter(purpose=Purpose.COLLATERAL, balance__lt=0).exclude(asset=BAHT):
        yield f"{book.member} {book.segregation} holds {book.balance} {book.asset}"
