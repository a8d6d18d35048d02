from datetime import date
from typing import Any

from django.db.models import BigIntegerField, Case, F, Q, QuerySet, When
from django.db.models.functions import Greatest
from django.utils.translation import gettext_lazy as _

from apps.contracts.models import Adjustment, Series
from apps.core import days, db
from apps.core.access import all_members
from apps.core.errors import Refusal
from apps.core.memory import newest
from apps.core.models import BusinessDay
from apps.positions import recording
from apps.positions.models import Holding, Position, Side, Trade


def _greatest(*expressions: Any) -> Greatest:
    return Greatest(*expressions, output_field=BigIntegerField())


def holdings() -> QuerySet[Any]:
    """Positions as they stand, with `long` and `short` as the end of day would record them."""
    recorded = recording.record(
        F("carried_long") + F("bought") - F("bought_to_close"),
        F("carried_short") + F("sold") - F("sold_to_close"),
        F("bought_to_close"),
        F("sold_to_close"),
        _greatest,
    )
    netted = recording.offset(F("carried_long") + F("bought"), F("carried_short") + F("sold"), _greatest)
    long, short = (
        Case(When(account__auto_offset=True, then=net), default=gross, output_field=BigIntegerField())
        for net, gross in zip(netted, recorded, strict=True)
    )
    return Holding.objects.annotate(long=long, short=short)


def holding(account_id: int, series_id: int) -> tuple[int, int]:
    """Long and short."""
    return holdings().filter(account=account_id, series=series_id).values_list("long", "short").first() or (0, 0)


def adjusted_away(day: date) -> set[int]:
    """Series whose positions a corporate action has moved to others, and which have not traded since."""
    with all_members():
        if not Adjustment.objects.filter(applied=True, ex_date=day).exists():
            return set()
        sides, moved = (
            Side.objects.filter(date=day).values_list("series", flat=True).distinct(),
            Q(origin=Side.Origin.ADJUSTMENT),
        )
        return {*sides.filter(moved, closes=True)} - {*sides.exclude(moved)}


def series_in_play(day: BusinessDay) -> list[Series]:
    """Those that are carried into the day or traded in it."""
    carried = Position.objects.filter(date=day.previous).values_list("series", flat=True).distinct()
    traded = Side.objects.filter(date=day.date).values_list("series", flat=True).distinct()
    return list(
        Series.objects.filter(pk__in={*carried, *traded} - adjusted_away(day.date))
        .select_related("product")
        .order_by("symbol")
    )


def lock() -> None:
    """Whatever relies on a position, or moves one by hand, waits its turn here."""
    db.lock("positions")


def require_live(series: Series, field: str = "symbol") -> None:
    if (series.close_out_day or series.last_trading_day) < days.today():
        raise Refusal(_("{series} expired on {series.last_trading_day}."), series=series, field=field, code="expired")


def version() -> object:
    """It changes with every trade, every move and every new day."""
    return days.today(), newest(Trade, Side, Position)


def trading_dates() -> list[date]:
    """Every date that a side can have."""
    with all_members():
        waiting = Side.objects.filter(date__gt=days.today()).values_list("date", flat=True).distinct()
    return [*BusinessDay.objects.values_list("date", flat=True), *waiting]
