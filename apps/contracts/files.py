from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from apps.contracts import symbols
from apps.contracts.directory import Directory
from apps.contracts.models import Price
from apps.core import days, db
from apps.core.access import OPERATIONS, RISK
from apps.core.errors import Refusal
from apps.core.files import values
from apps.core.files.kinds import Loaded, file_kind, some_of
from apps.core.files.reader import Field, Sheet
from apps.core.models import BusinessDay

# Each gives the symbols that a higher app needs prices for.
OTHER_SYMBOLS: list[Callable[[], Iterable[str]]] = []


def symbol(cell: str, conventions: values.Conventions) -> str:
    return symbols.canonical(values.code(cell, conventions))


def may_be_zero(text: str) -> bool:
    parsed = symbols.parse(text)
    return bool(parsed and parsed.right)


@file_kind(
    "prices",
    _("Prices"),
    OPERATIONS | RISK,
    Field("date", values.day, aliases=("trade_date",)),
    Field("symbol", symbol, aliases=("series",)),
    Field("settlement_price", values.Number(least=0), aliases=values.PRICE_HEADINGS),
)
def load_prices(sheet: Sheet, may_correct: bool) -> Loaded:
    day = days.hold()
    names = {row.symbol for row in sheet.rows}
    stored_rows = Price.objects.filter(symbol__in=names, date__gte=min((r.date for r in sheet.rows), default=day.date))
    stored = {(price[0], price[1]): price[2] for price in stored_rows.values_list("date", "symbol", "price")}
    closed = set(BusinessDay.objects.exclude(status="open").values_list("date", flat=True))
    new: list[tuple[date, str, Decimal]] = []
    corrected = []
    for row in sheet.distinct("date", "symbol"):
        old = stored.get((row.date, row.symbol))
        if old == row.settlement_price:
            continue
        if not row.settlement_price and not may_be_zero(row.symbol):
            sheet.reject(row, "settlement_price", "only an option's price can be 0")
        elif row.date == day.date and row.date in closed:
            sheet.reject(row, "date", f"{row.date} is being cleared and its prices are frozen")
        elif old is None:
            new.append(row[1:])
        elif row.date in closed or row.date < day.date:
            sheet.reject(row, "settlement_price", f"{row.symbol} was {old} on {row.date}, and past prices stay")
        elif may_correct:
            corrected.append((row, old))
        else:
            sheet.reject(row, "settlement_price", f"{row.symbol} is {old} on {row.date}; request a price correction")
    sheet.require_clean()
    db.copy_rows(Price, ["date", "symbol", "price"], new)
    for row, _old in corrected:
        Price.objects.filter(date=row.date, symbol=row.symbol).update(price=row.settlement_price)
    corrections = [f"{row.symbol} on {row.date}: {old} is now {row.settlement_price}" for row, old in corrected]
    return Loaded(len(new), corrections, _list_priced({price[1] for price in new}, day.date))


def _list_priced(names: set[str], today: date) -> list[str]:
    directory = Directory.stored()
    strangers = names - {name for p in directory.products.values() for name in (p.underlying, p.exchange_rate)}
    strangers -= {name for source in OTHER_SYMBOLS for name in source()}
    for name in sorted(strangers):
        with suppress(Refusal):
            directory.find(name)
            strangers.remove(name)
    directory.save(today)
    return [f"Stored, though no listed product uses them: {some_of(strangers)}."] if strangers else []
