import gzip
import io
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING

from django.db.models import Sum
from django.utils import timezone

from apps.accounts.models import Account
from apps.core import db
from apps.core.money import ZERO
from apps.margin import portfolios
from apps.margin.market import Market
from apps.margin.models import Requirement, RequirementLine, RiskFile
from apps.margin.span import reading, writing
from apps.margin.span.parameters import RiskParameters
from apps.positions.models import Position

if TYPE_CHECKING:
    from apps.margin.span.engine import Engine


def store_risk_file(day: date) -> None:
    parameters = Market.at_close(day).parameters()
    if parameters.contracts:
        content = writing.write(parameters, timezone.localtime(), is_settlement=True)
        RiskFile.objects.create(date=day, content=gzip.compress(content))


def engine_on(day: date) -> "Engine":
    """The engine on a day's stored parameters."""
    return _engine(bytes(RiskFile.objects.filter(date=day).values_list("content", flat=True).first() or b""))


@lru_cache(maxsize=8)
def _engine(content: bytes) -> "Engine":
    return portfolios.engine_for(reading.read(io.BytesIO(content)) if content else RiskParameters(None, [], {}, []))


def margin_member(day: date, member_id: int) -> None:
    """Every account gets a row, so that one with no positions is seen to need nothing."""
    lines = portfolios.lines_of(Position.objects.filter(date=day, member=member_id))
    figures = portfolios.margin(engine_on(day), lines) if lines else {}
    nothing = [ZERO] * len(portfolios.FIGURES)
    accounts = list(Account.objects.filter(member=member_id).order_by("pk").values_list("pk", flat=True))
    rows = ((day, member_id, account, *figures.get(account, nothing)) for account in accounts)
    db.copy_rows(Requirement, ["date", "member_id", "account_id", *portfolios.FIGURES], rows)


def totals_on(day: date) -> dict[int, Decimal]:
    """By margin account. One account's surplus never offsets another's requirement (TCH 405.01)."""
    requirements = Requirement.objects.filter(date=day).values_list("account__margin_account")
    return dict(requirements.annotate(Sum("requirement")))


def set_lines(source: str, amounts: Mapping[int, Decimal], *, everyone: bool = False) -> None:
    """Replace a source's lines for these margin accounts, or for all. The caller locks them and reviews their calls."""
    stale = RequirementLine.objects.filter(source=source)
    (stale if everyone else stale.filter(margin_account__in=list(amounts))).delete()
    RequirementLine.objects.bulk_create(
        RequirementLine(margin_account_id=pk, source=source, amount=amount) for pk, amount in amounts.items() if amount
    )
