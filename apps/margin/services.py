import gzip
import io
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Account
from apps.core import days, db
from apps.core.errors import Refusal
from apps.core.money import from_satang
from apps.margin import portfolios
from apps.margin.market import Market
from apps.margin.models import Requirement, RequirementLine, RiskFile
from apps.margin.portfolios import Lines
from apps.margin.span import reading, writing
from apps.margin.span.parameters import FIGURES, RiskParameters
from apps.positions.models import Position

if TYPE_CHECKING:
    from apps.margin.span.engine import Engine


def store_risk_file(day: date) -> None:
    parameters = Market.at_close(day).parameters()
    if parameters.contracts:
        content = writing.write(parameters, timezone.localtime(), is_settlement=True)
        RiskFile.objects.create(date=day, content=gzip.compress(content))


def published_file(day: date | None) -> tuple[str, bytes]:
    day = days.require_cleared(day)
    stored = RiskFile.objects.filter(date=day).first()
    if stored is None:
        raise Refusal(_("No series had both a price and a rate on {day}."), day=day, field="date")
    return f"novate.{day:%Y%m%d}.s.spn", gzip.decompress(stored.content)


def engine_on(day: date) -> "Engine":
    """The engine on a day's stored parameters."""
    return _engine(bytes(RiskFile.objects.filter(date=day).values_list("content", flat=True).first() or b""))


@lru_cache(maxsize=8)
def _engine(content: bytes) -> "Engine":
    return portfolios.engine_for(reading.read(io.BytesIO(content)) if content else RiskParameters(None, [], {}, []))


def margin_member(day: date, member_id: int) -> None:
    """Every account gets a row, so that one with no positions is seen to need nothing."""
    lines = Lines.of(Position.objects.filter(date=day, member=member_id))
    accounts = np.sort(db.integers(Account.objects.filter(member=member_id), "pk")[0])
    satang = np.zeros((len(accounts), len(FIGURES)), np.int64)
    if len(lines.account):
        margins = portfolios.margin(engine_on(day), lines)
        satang[np.searchsorted(accounts, margins.accounts)] = margins.satang
    rows = (
        (day, member_id, pk, *map(from_satang, row)) for pk, row in zip(accounts.tolist(), satang.tolist(), strict=True)
    )
    db.copy_rows(Requirement, ["date", "member_id", "account_id", *FIGURES], rows)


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


def lines_from(source: str) -> dict[int, Decimal]:
    return dict(RequirementLine.objects.filter(source=source).values_list("margin_account", "amount"))
