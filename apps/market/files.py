from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.contracts.files import symbol
from apps.core import days, db
from apps.core.access import OPERATIONS
from apps.core.files import values
from apps.core.files.kinds import Loaded, file_kind
from apps.core.files.reader import Field, Sheet
from apps.market.models import Observation, Quote

PRICE = values.Number(least=0)


def _require_uncleared(sheet: Sheet, rows: Iterable[Any]) -> None:
    today = days.today()
    for row in rows:
        if row.date < today:
            sheet.reject(row, "date", f"{row.date} is before the business date, and its prices are set")
    sheet.require_clean()


@file_kind(
    "quotes",
    _("Closing quotes"),
    OPERATIONS,
    Field("date", values.day),
    Field("symbol", symbol, aliases=("series",)),
    Field("bid", PRICE, may_be_blank=True),
    Field("offer", PRICE, may_be_blank=True, aliases=("ask",)),
)
def load_quotes(sheet: Sheet, may_correct: bool) -> Loaded:
    """A later quote replaces an earlier one."""
    known = set(
        Quote.objects.filter(date__in={row.date for row in sheet.rows}).values_list("date", "symbol", "bid", "offer")
    )
    new = [row for row in sheet.distinct("date", "symbol") if row[1:] not in known]
    for row in new:
        if row.bid and row.offer and row.bid > row.offer:
            sheet.reject(row, "bid", "is above the offer")
    _require_uncleared(sheet, new)
    quotes = (Quote(date=row.date, symbol=row.symbol, bid=row.bid or None, offer=row.offer or None) for row in new)
    Quote.objects.bulk_create(
        quotes, update_conflicts=True, unique_fields=["date", "symbol"], update_fields=["bid", "offer"]
    )
    return Loaded(len(new))


@file_kind(
    "observations",
    _("Inputs of final prices"),
    OPERATIONS,
    Field("date", values.day),
    Field("symbol", symbol),
    Field("value", values.Number(above=0), aliases=("price",)),
    Field("volume", values.Number(above=0), optional=True),
)
def load_observations(sheet: Sheet, may_correct: bool) -> Loaded:
    """A file has all of a symbol's inputs for a day, and replaces any loaded before."""
    groups = defaultdict(list)
    for row in sheet.rows:
        groups[row.date, row.symbol].append(row)
    new = []
    for (day, name), rows in groups.items():
        stored = Observation.objects.filter(date=day, symbol=name)
        if Counter(stored.values_list("value", "volume")) != Counter(row[3:] for row in rows):
            stored.delete()
            new += rows
    _require_uncleared(sheet, new)
    db.copy_rows(Observation, ["date", "symbol", "value", "volume"], (row[1:] for row in new))
    return Loaded(len(new))
