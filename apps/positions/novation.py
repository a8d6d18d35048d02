"""Booking the exchange's trades (TCH 401)."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import Any

from apps.accounts.models import Account
from apps.contracts.directory import Directory
from apps.contracts.models import Series
from apps.core import days, db
from apps.core.calendar import Calendar
from apps.core.errors import Refusal
from apps.core.files.kinds import Loaded, some_of
from apps.core.files.reader import Sheet
from apps.core.models import BusinessDay
from apps.positions import recording
from apps.positions.models import Side, Trade

# A trade's content, in the order of the file's fields.
CONTENT = ("trade_id", "trade_date", "series__symbol", "price", "quantity", "buy_account__code", "sell_account__code")
STORED = ("trade_id", "trade_date", "series_id", "price", "quantity", "buy_account_id", "sell_account_id")
FLAGS = ("buy_closes", "sell_closes", "time")


def book(sheet: Sheet) -> Loaded:
    day = days.hold()
    directory = Directory.stored()
    accounts = {row[0]: row[1:] for row in Account.objects.values_list("code", "pk", "member_id", "member__code")}

    @cache
    def place(trade_date: date, clock: Any, symbol: str) -> tuple[date, Series] | Refusal:
        try:
            return _place(day, directory, trade_date, clock, symbol)
        except Refusal as refusal:
            return refusal

    new = []
    for row in _unknown(sheet):
        placed = place(row.trade_date, row.time, row.symbol)
        if isinstance(placed, Refusal):
            sheet.reject(row, placed.field or "symbol", placed)
        else:
            new.append((row, *placed))
        for side, code, member in ("buy", row.buy_account, row.buy_member), ("sell", row.sell_account, row.sell_member):
            if code not in accounts:
                sheet.reject(row, f"{side}_account", f"there is no account {code}")
            elif member and member != accounts[code][2]:
                sheet.reject(row, f"{side}_member", f"{code} is an account of {accounts[code][2]}, not of {member}")
    sheet.require_clean()
    directory.save(day.date)
    _store(new, accounts)
    return Loaded(len(new), warnings=_early({(when, series) for _row, when, series in new}, directory.calendar))


def _unknown(sheet: Sheet) -> Iterator[Any]:
    """A repeated trade id is ignored if its content is the same, and rejected if not."""
    known = Trade.objects.filter(trade_id__any=[row.trade_id for row in sheet.rows])
    stored = {trade[0]: trade for trade in known.values_list(*CONTENT, *FLAGS)}
    for row in sheet.distinct("trade_id"):
        if row.trade_id not in stored:
            yield row
        elif difference := sheet.difference(row, stored[row.trade_id]):
            column, old = difference
            old = {"yes": "close", "no": "open"}[old] if column.endswith("effect") else old
            sheet.reject(row, column, f"trade {row.trade_id} is already booked, with {column} {old}")


def _place(day: BusinessDay, directory: Directory, trade_date: date, clock: Any, symbol: str) -> tuple[date, Series]:
    series = directory.find(symbol)
    when = recording.clearing_day(trade_date, clock, directory.calendar)
    if when is None:
        raise Refusal(f"{trade_date} is not a business day", field="trade_date")
    if when < day.date:
        raise Refusal(f"the trade belongs to {when}, which is before the business date {day.date}", field="trade_date")
    if when == day.date and day.status != BusinessDay.Status.OPEN:
        raise Refusal(f"{when} is being cleared and its trades are frozen", field="trade_date")
    if when > series.last_trading_day:
        raise Refusal(f"{symbol} last trades on {series.last_trading_day}, and this trade belongs to {when}")
    return when, series


def _store(new: list[tuple[Any, date, Series]], accounts: dict[str, Any]) -> None:
    ids = db.reserve_ids(Trade, len(new))

    def trades() -> Iterator[tuple[Any, ...]]:
        for pk, (row, _when, series) in zip(ids, new, strict=True):
            parties = accounts[row.buy_account][0], accounts[row.sell_account][0]
            flags = row.buy_effect, row.sell_effect, row.time
            yield pk, row.trade_id, row.trade_date, series.pk, row.price, row.quantity, *parties, *flags

    def sides() -> Iterator[tuple[Any, ...]]:
        for pk, (row, when, series) in zip(ids, new, strict=True):
            yield pk, when, *accounts[row.buy_account][:2], series.pk, row.quantity, row.price, row.buy_effect
            yield pk, when, *accounts[row.sell_account][:2], series.pk, -row.quantity, row.price, row.sell_effect

    db.copy_rows(Trade, ["id", *STORED, *FLAGS], trades())
    db.copy_rows(
        Side, ["trade_id", "date", "account_id", "member_id", "series_id", "quantity", "price", "closes"], sides()
    )


def _early(traded: set[tuple[date, Series]], calendar: Calendar) -> list[str]:
    """The exchange has executed them, so they are novated even where our cycle would not list the series yet."""
    early = {
        series.symbol for when, series in traded if series.month not in series.product.cycle.listed(when, calendar)
    }
    return [f"Booked, though the cycle does not list them on their trade date: {some_of(early)}."] if early else []


def follow_calendar(day: BusinessDay, calendar: Calendar) -> None:
    """Move waiting trades to the day that clears them under a changed calendar."""
    waiting = Side.objects.filter(date__gt=day.date, trade__isnull=False)
    for when, trade_date, clock in list(waiting.values_list("date", "trade__trade_date", "trade__time").distinct()):
        now = recording.clearing_day(trade_date, clock, calendar)
        if now is None:
            raise Refusal(f"Trades dated {trade_date} are already booked, so it cannot become a holiday.")
        if now != when:
            waiting.filter(trade__trade_date=trade_date, trade__time=clock).update(date=now)
    for series in Series.objects.filter(pk__in=waiting.values("series")):
        guard_expiry(series, series.last_trading_day)


def guard_expiry(series: Series, last_trading_day: date) -> None:
    month = {"series__product__code": series.product.code, "series__month": series.month}
    if late := Side.objects.filter(date__gt=last_trading_day, **month).first():
        raise Refusal(f"{late.series} has a trade booked for {late.date}, so it cannot expire on {last_trading_day}.")
