from collections.abc import Iterator

from apps.accounts.models import Member
from apps.core.checks import invariant
from apps.defaults import handling
from apps.ledger.models import LedgerAccount, Purpose


@invariant("No default-fund share is overdrawn, and a closed default leaves no position")
def defaults_end_clean() -> Iterator[str]:
    for book in LedgerAccount.objects.filter(purpose=Purpose.DEFAULT_FUND, balance__lt=0):
        yield f"{book.member or 'The house'} has {book.balance} in the fund"
    for member in Member.objects.filter(standing=Member.Standing.ENDED):
        if handling.held(member).exists():
            yield f"{member} still has positions"
