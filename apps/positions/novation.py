"""Booking the exchange's trades (TCH 401)."""

from collections.abc import Callable, Collection, Mapping
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np
from django.db import connection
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
from apps.core.files.cells import Coded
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
SIGNS = {"buy": "", "sell": "-"}
FLAGS = ("buy_closes", "sell_closes", "time")
# Each gives warnings about the days, series and prices that were traded.
REVIEWS: list[Callable[[set[tuple[date, Series, Decimal]]], list[str]]] = []


def book(sheet: Sheet) -> Loaded:
    """By column: each distinct value is looked at once, however many rows have it."""
    day, directory, parties, new = days.hold(), Directory.stored(), Parties(), _unknown(sheet)

    def place(key: tuple[date, Any, str]) -> tuple[date, Series] | Refusal:
        try:
            return _place(day, directory, *key)
        except Refusal as refusal:
            return refusal

    placed = new.combined("trade_date", "time", "symbol").mapped(place)
    new.reject_each(placed, "symbol")
    accounts = {
        side: new.combined(f"{side}_account", f"{side}_member").mapped(partial(parties.find, side)) for side in SIGNS
    }
    for side, found in accounts.items():
        new.reject_each(found, f"{side}_account")
    sheet.require_clean()
    directory.save(day.date)
    new.columns["placed"] = placed.merged()
    _store(new, accounts, parties.strays)
    traded = {(*where, price) for where, price in new.combined("placed", "price").values}
    warnings = [*_early({each[:2] for each in traded}, directory.calendar), *_tell_of_strays(parties.strays)]
    return Loaded(len(new.numbers), warnings=[*warnings, *(text for review in REVIEWS for text in review(traded))])


class Parties:
    def __init__(self) -> None:
        self.members, self.strays = Member.objects.in_bulk(field_name="code"), dict[str, Member]()
        self.accounts = {
            row[0]: row[1:] for row in Account.objects.values_list("code", "pk", "member_id", "member__code")
        }

    def find(self, side: str, given: tuple[str, str | None]) -> tuple[Any, ...] | Refusal:
        """The ids of the account and its member. An unknown account of a known member is its suspense account."""
        code, member = given
        if code not in self.accounts and member in self.members:
            owner = self.strays.setdefault(code, self.members[member])
            self.accounts[code] = (suspense_account(owner).pk, owner.pk, owner.code)
        if code not in self.accounts or (code in self.strays and not member):
            return Refusal(f"there is no account {code}, and no known member in {side}_member")
        if (holder := self.accounts[code][2]) != (member or holder):
            return Refusal(f"{code} is an account of {holder}, not of {member}", field=f"{side}_member")
        if self.members[holder].standing != Member.Standing.GOOD:
            return Refusal(f"{holder} is in default, and its new trades are refused")
        return self.accounts[code]


def _tell_of_strays(strays: dict[str, Member]) -> list[str]:
    for member in set(strays.values()):
        codes = some_of(code for code, owner in strays.items() if owner == member)
        text = (
            f"Trades for unknown accounts are in your suspense account, margined gross, until you amend them: {codes}."
        )
        notices.send(member.pk, text, address("trades", account=suspense_account(member).code))
    return [f"Booked to their members' suspense accounts: {some_of(strays)}."] if strays else []


def _unknown(sheet: Sheet) -> Sheet:
    """A repeated trade id is ignored if its content is the same, and rejected if not."""
    ids = sheet.columns["trade_id"]
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT array(SELECT id FROM positions_trade JOIN string_to_table(%s, E'\\n') AS given ON trade_id = "
            "given)",
            ["\n".join(map(str, ids.values))],
        )
        known = cursor.fetchone()[0]
    if not known and len(np.unique(ids.merged().codes)) == len(sheet.numbers):
        return sheet.only(np.ones(len(sheet.numbers), bool))
    stored, new = {trade[0]: trade for trade in Trade.objects.filter(pk__any=known).values_list(*CONTENT, *FLAGS)}, []
    for row in sheet.distinct("trade_id"):
        if row.trade_id not in stored:
            new.append(row.row)
        elif difference := sheet.difference(row, stored[row.trade_id]):
            column, old = difference
            old = {"yes": "close", "no": "open"}[old] if column.endswith("effect") else old
            sheet.reject(row, column, f"trade {row.trade_id} is already booked, with {column} {old}")
    return sheet.only(np.isin(sheet.numbers, new))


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


def _store(sheet: Sheet, accounts: Mapping[str, Coded], strays: Collection[str]) -> None:
    def text(column: Coded, part: Callable[[Any], Any] = lambda value: value) -> list[str]:
        return column.mapped(lambda value: db.as_text(part(value))).tolist()

    given, ids = sheet.columns, list(map(str, db.reserve_ids(Trade, len(sheet.numbers))))
    both = {"series_id": text(given["placed"], lambda where: where[1].pk), "price": text(given["price"])}
    trades = {"id": ids, **both, **{name: text(given[name]) for name in ("trade_id", "trade_date", "time", "quantity")}}
    both |= {"trade_id": ids, "date": text(given["placed"], itemgetter(0))}
    sides = []
    for side, sign in SIGNS.items():
        own = {"account_id": text(accounts[side], itemgetter(0)), "closes": text(given[f"{side}_effect"])}
        trades |= {f"{side}_{name}": column for name, column in own.items()}
        trades[f"{side}_unknown"] = text(given[f"{side}_account"], lambda code: code if code in strays else "")
        sides.append(
            {
                **both,
                **own,
                "member_id": text(accounts[side], itemgetter(1)),
                "quantity": text(given["quantity"], f"{sign}{{}}".format),
            }
        )
    db.copy_columns(Trade, trades)
    db.copy_columns(
        Side, {name: list(chain.from_iterable(zip(*(each[name] for each in sides), strict=True))) for name in sides[0]}
    )
    db.note_new_rows(Side, days.today(), 2 * len(ids))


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
