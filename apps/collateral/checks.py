from collections.abc import Iterator

from django.db.models import Sum

from apps.collateral import selectors
from apps.core.checks import invariant


@invariant("Each margin account's unmet calls equal its shortfall")
def calls_equal_shortfall() -> Iterator[str]:
    called = dict(selectors.unmet_calls().values_list("margin_account").annotate(Sum("outstanding")))
    for account, cover in selectors.covers(selectors.margin_accounts()).items():
        if called.get(account.pk, 0) != cover.call:
            yield f"{account} is short by {cover.call}, and called for {called.get(account.pk, 0)}"
