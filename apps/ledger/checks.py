from collections.abc import Iterator

from django.db.models import Sum

from apps.core.checks import invariant
from apps.ledger.models import Entry, LedgerAccount


@invariant("Each ledger transaction balances in each asset")
def transactions_balance() -> Iterator[str]:
    totals = Entry.objects.values_list("transaction__key", "ledger_account__asset").annotate(total=Sum("quantity"))
    for key, asset, total in totals.exclude(total=0):
        yield f"{key} is out by {total} {asset}"


@invariant("Each balance equals its entries")
def balances_equal_entries() -> Iterator[str]:
    totals = dict(Entry.objects.values_list("ledger_account").annotate(Sum("quantity")))
    for each in LedgerAccount.objects.select_related("member"):
        if each.balance != (total := totals.get(each.pk, 0)):
            name = f"{each.member or 'House'} {each.segregation} {each.purpose}"
            yield f"{name} holds {each.balance} {each.asset}, but its entries sum to {total}"
