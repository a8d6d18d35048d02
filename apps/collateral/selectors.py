from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

from django.db.models import Min, QuerySet, Sum

from apps.accounts.models import MarginAccount, Request
from apps.collateral.cover import Cover
from apps.collateral.models import Call, MovementRequest
from apps.core.money import BAHT, ZERO
from apps.ledger.models import LedgerAccount, Purpose
from apps.margin.models import RequirementLine


def margin_accounts() -> QuerySet[MarginAccount]:
    return MarginAccount.objects.select_related("member").order_by("member__code", "-segregation")


def covers(accounts: Iterable[MarginAccount]) -> dict[MarginAccount, Cover]:
    """As things stand."""
    accounts = list(accounts)
    lines = RequirementLine.objects.filter(margin_account__in=accounts).values_list("margin_account")
    requirements = dict(lines.annotate(Sum("amount")))
    held = LedgerAccount.objects.filter(purpose=Purpose.COLLATERAL, member__in={each.member_id for each in accounts})
    cash = {(each.member_id, each.segregation): each.balance for each in held.filter(asset=BAHT)}
    return {
        each: Cover(requirements.get(each.pk, ZERO), cash.get((each.member_id, each.segregation), ZERO))
        for each in accounts
    }


def cover_of(account: MarginAccount) -> Cover:
    return covers([account])[account]


def waiting(kind: str, besides: int | None = None) -> dict[int, Decimal]:
    """By margin account, the baht in deposits or withdrawals that are not yet decided."""
    requests = MovementRequest.objects.filter(kind=kind, status__in=Request.OPEN, asset=BAHT).exclude(pk=besides or 0)
    return dict(requests.values_list("margin_account").annotate(Sum("amount")))


def unmet_calls() -> QuerySet[Call]:
    return Call.objects.exclude(status=Call.Status.CLOSED)


def earliest_due() -> dict[int, datetime]:
    return dict(unmet_calls().values_list("margin_account").annotate(Min("due")))
