"""Booking the exchange's trades (TCH 401)."""

from collections.abc import Callable, Collection, Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from django.db.models import Value
from django.db.models.functions import Coalesce, NullIf

from apps.accounts import notices
from apps.accounts.models import Account, Member
from apps.accounts.services import suspense_account
from apps.contracts.directory import Directory
from apps.contracts.models import Series
from apps.core import days, db
from apps.core.calendar import Calendar
from apps.core.errors import Refusal
from apps.core.files.kinds import Loaded, some_of
from apps.core.files.reader import Sheet
from apps.core.models import BusinessDay
from apps.core.tables.columns import address
from apps.positions import recording
from apps.positions.models import Side, Trade

# A trade's content, in the order of the file's fields.
CONTENT: Any = (
    *("trade_id", "trade_date", "series__symbol", "price", "quantity"),
    *(Coalesce(NullIf(f"{side}_unknown", Value("")), f"{side}_account__code") for side in ("buy", "sell")),
)
STORED = ("trade_id", "trade_date", "series_id", "price", "quantity", "buy_account_id", "sell_account_id")
FLAGS = ("buy_closes", "sell_closes", "time")
# Each gives warnings about the days, series and prices that were traded.
REVIEWS: list[Callable[[set[tuple[date, Series, Decimal]]], list[str]]] = []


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

    members = Member.objects.in_bulk(field_name="code")
    barred = {each.pk for each in members.values() if each.standing != Member.Standing.GOOD}
    new, strays = [], dict[str, Member]()
    for row in _unknown(sheet):
        placed = place(row.trade_date, row.time, row.symbol)
        if isinstance(placed, Refusal):
            sheet.reject(row, placed.field or "symbol", placed)
        else:
            new.append((row, *placed))
        for side, code, member in ("buy", row.buy_account, row.buy_member), ("sell", row.sell_account, row.sell_member):
            if code not in accounts and member in members:
                owner = strays.setdefault(code, members[member])
                accounts[code] = (suspense_account(owner).pk, owner.pk, owner.code)
            if code not in accounts:
                sheet.reject(
                    row, f"{side}_account", f"there is no account {code}, and no known member in {side}_member"
                )
            elif member and member != accounts[code][2]:
                sheet.reject(row, f"{side}_member", f"{code} is an account of {accounts[code][2]}, not of {member}")
            elif accounts[code][1] in barred:
                sheet.reject(
                    row, f"{side}_account", f"{accounts[code][2]} is in default, and its new trades are refused"
                )
    sheet.require_clean()
    directory.save(day.date)
    _store(new, accounts, strays)
    traded = {(when, series, row.price) for row, when, series in new}
    warnings = [*_early({each[:2] for each in traded}, directory.calendar), *_tell_of_strays(strays)]
    return Loaded(len(new), warnings=[*warnings, *(text for review in REVIEWS for text in review(traded))])


def _tell_of_strays(strays: dict[str, Member]) -> list[str]:
    for member in set(strays.values()):
        codes = some_of(code for code, owner in strays.items() if owner == member)
        text = (
            f"Trades for unknown accounts are in your suspense account, margined gross, until you amend them: {codes}."
        )
        notices.send(member.pk, text, address("trades", account=suspense_account(member).code))
    return [f"Booked to their members' suspense accounts: {some_of(strays)}."] if strays else []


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


def _store(new: list[tuple[Any, date, Series]], accounts: dict[str, Any], strays: Collection[str]) -> None:
    ids = db.reserve_ids(Trade, len(new))

    def trades() -> Iterator[tuple[Any, ...]]:
        for pk, (row, _when, series) in zip(ids, new, strict=True):
            parties = accounts[row.buy_account][0], accounts[row.sell_account][0]
            flags = row.buy_effect, row.sell_effect, row.time
            unknown = (code if code in strays else "" for code in (row.buy_account, row.sell_account))
            yield pk, row.trade_id, row.trade_date, series.pk, row.price, row.quantity, *parties, *flags, *unknown

    def sides() -> Iterator[tuple[Any, ...]]:
        for pk, (row, when, series) in zip(ids, new, strict=True):
            yield pk, when, *accounts[row.buy_account][:2], series.pk, row.quantity, row.price, row.buy_effect
            yield pk, when, *accounts[row.sell_account][:2], series.pk, -row.quantity, row.price, row.sell_effect

    db.copy_rows(Trade, ["id", *STORED, *FLAGS, "buy_unknown", "sell_unknown"], trades())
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
