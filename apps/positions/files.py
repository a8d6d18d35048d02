from collections import Counter
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account
from apps.contracts.directory import Directory
from apps.contracts.files import may_be_zero, symbol
from apps.core import days, db
from apps.core.access import NOBODY, OPERATIONS
from apps.core.errors import Refusal
from apps.core.files import values
from apps.core.files.kinds import FILE_KINDS, Loaded, file_kind
from apps.core.files.reader import Field, Sheet
from apps.core.models import BusinessDay
from apps.positions import fix, novation
from apps.positions.models import Position

MOST_CONTRACTS = 1_000_000_000
CONTRACTS = values.Number(least=0, most=MOST_CONTRACTS, places=0)
_EFFECT = values.one_of("open", "close", o="open", c="close")
COLUMNS = ["date", "member_id", "account_id", "series_id", "long", "short", "price"]


def closes(cell: str, conventions: values.Conventions) -> bool:
    return _EFFECT(cell, conventions) == "close"


@file_kind(
    "trades",
    _("Trades"),
    OPERATIONS,
    Field("trade_id", values.text),
    Field("trade_date", values.day, aliases=("date",)),
    Field("symbol", symbol, aliases=("series",)),
    Field("price", values.Number(above=0)),
    Field("quantity", values.Number(above=0, most=MOST_CONTRACTS, places=0), aliases=("qty",)),
    Field("buy_account", values.code),
    Field("sell_account", values.code),
    Field("buy_effect", closes, optional=True, default=False),  # TCH 403.03(2/1): a blank effect opens
    Field("sell_effect", closes, optional=True, default=False),
    Field("time", values.clock, optional=True),
    Field("buy_member", values.code, optional=True),
    Field("sell_member", values.code, optional=True),
    read=lambda content: fix.read(content, FILE_KINDS["trades"].fields),
)
def load_trades(sheet: Sheet, may_correct: bool) -> Loaded:
    return novation.book(sheet)


@file_kind(
    "positions",
    _("Opening positions"),
    NOBODY,
    Field("account", values.code),
    Field("symbol", symbol, aliases=("series",)),
    Field("long", CONTRACTS),
    Field("short", CONTRACTS),
    Field("price", values.Number(least=0)),
)
def load_positions(sheet: Sheet, may_correct: bool) -> Loaded:
    opening = BusinessDay.objects.order_by("date")[0].previous
    stored: Any = Position.objects.filter(date=opening)
    known = {row[:2]: row for row in stored.values_list("account__code", "series__symbol", "long", "short", "price")}
    accounts = {row[0]: row[1:] for row in Account.objects.values_list("code", "member_id", "pk")}
    prices = {position[1]: position[4] for position in known.values()}
    directory, today = Directory.stored(), days.today()
    new = []
    for row in sheet.distinct("account", "symbol"):
        if (row.account, row.symbol) in known:
            if difference := sheet.difference(row, known[row.account, row.symbol]):
                sheet.reject(row, difference[0], f"this position is already loaded, with {' '.join(difference)}")
        elif row.account not in accounts:
            sheet.reject(row, "account", f"there is no account {row.account}")
        elif not row.price and not may_be_zero(row.symbol):
            sheet.reject(row, "price", "only an option's price can be 0")
        elif prices.setdefault(row.symbol, row.price) != row.price:
            sheet.reject(row, "price", f"{row.symbol} has one settlement price, given before as {prices[row.symbol]}")
        elif row.long or row.short:
            new.append(row)
    if new:
        days.hold_first()
    _check_series(sheet, new, directory)
    sheet.require_clean()
    directory.save(today)
    rows = ((opening, *accounts[r.account], directory.find(r.symbol).pk, r.long, r.short, r.price) for r in new)
    db.copy_rows(Position, COLUMNS, rows)
    return Loaded(len(new))


def _check_series(sheet: Sheet, rows: list[Any], directory: Directory) -> None:
    """The house is the counterparty of both sides, so it can take on only a matched book."""
    net: Counter[str] = Counter()
    for row in rows:
        net[row.symbol] += row.long - row.short
    complete, today = not sheet.problems, days.today()
    for row in {row.symbol: row for row in reversed(rows)}.values():
        try:
            if (last_day := directory.find(row.symbol).last_trading_day) < today:
                sheet.reject(row, "symbol", f"{row.symbol} expired on {last_day}")
            elif complete and (excess := net[row.symbol]):
                more, fewer = ("long", "short") if excess > 0 else ("short", "long")
                sheet.reject(
                    row, more, f"{row.symbol} has {abs(excess):,} more {more} than {fewer}; they must be equal"
                )
        except Refusal as refusal:
            sheet.reject(row, "symbol", refusal)
