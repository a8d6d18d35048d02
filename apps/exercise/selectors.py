from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet, Sum

from apps.accounts.models import Request
from apps.contracts import selectors as contracts
from apps.contracts.models import Product, Series
from apps.core import days
from apps.exercise import values
from apps.exercise.assignment import assign
from apps.exercise.models import Assignment, Draw, ExerciseRequest
from apps.exercise.parameters import THRESHOLD
from apps.positions import selectors as positions
from apps.positions.models import Closure

EXERCISE, REFUSAL = "exercise", "exercise-refusal"


@dataclass(frozen=True)
class Outlook:
    """What exercising one contract of a series means today, at a price of its underlying."""

    series: Any
    day: date
    price: Decimal
    threshold: Decimal

    @property
    def is_physical(self) -> bool:
        return self.series.product.settlement != Product.Settlement.CASH

    @property
    def gain(self) -> Decimal:
        return values.moneyness(self.series.right, self.series.strike, self.price) * self.series.multiplier

    @property
    def cash(self) -> Decimal:
        series = self.series
        return values.exercise_value(
            series.right, series.strike, self.price, series.multiplier, physical=self.is_physical
        )

    @property
    def is_automatic(self) -> bool:
        return self.series.expires_by(self.day) and self.gain > self.threshold


def outlooks(options: Collection[Series]) -> dict[int, Outlook]:
    """Estimates, on the latest prices. A series whose underlying has no price is left out."""
    today = days.today()
    names = {each.pk: (contracts.future_of(each), each.product.underlying) for each in options}
    prices, threshold = (
        contracts.latest_prices({name for pair in names.values() for name in pair}, today),
        THRESHOLD.on(today),
    )
    known = ((each, [prices[name] for name in names[each.pk] if name in prices]) for each in options)
    return {
        each.pk: Outlook(each, today, max(found, key=lambda p: p.date).price, threshold)
        for each, found in known
        if found
    }


def exercisable(day: date) -> dict[int, Series]:
    """TFEX 604.01-2: a European option only on its last trading day."""
    styles = Q(last_trading_day=day) | Q(last_trading_day__gt=day, product__style=Product.Style.AMERICAN)
    return Series.objects.filter(styles).exclude(right="").select_related("product").in_bulk()


def instructed(kind: str, statuses: Collection[str] = Request.OPEN) -> dict[tuple[int, int], int]:
    """Contracts, by account and series."""
    rows = ExerciseRequest.objects.filter(kind=kind, status__in=statuses).values_list("account", "series")
    return {(account, series): quantity for account, series, quantity in rows.annotate(Sum("quantity"))}


def longs(series: Collection[int]) -> QuerySet[Any]:
    return positions.holdings().filter(series__any=series, long__gt=0)


def results() -> QuerySet[Closure]:
    return Closure.objects.exclude(series__right="")


def replay(assignment: Assignment) -> dict[int, int]:
    """By account, what the stored seed gives."""
    seed = Draw.objects.get(date=assignment.date).seed
    shares = assign(assignment.shorts, assignment.exercised, seed, assignment.series.symbol)
    return {account: share for account, share in zip(assignment.accounts, shares, strict=True) if share}


def assigned(assignment: Assignment) -> dict[int, int]:
    """By account, what the run recorded."""
    recorded = results().filter(date=assignment.date, series=assignment.series_id, short__gt=0)
    return dict(recorded.values_list("account", "short"))
