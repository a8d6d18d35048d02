from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Member
from apps.core import days, db
from apps.core.access import OPERATIONS
from apps.core.files import values
from apps.core.files.kinds import Loaded, file_kind
from apps.core.files.reader import Field, Sheet
from apps.core.models import BusinessDay
from apps.fx import books, netting
from apps.fx.models import SESSIONS, ClosingPrice, CnsPosition, FxTrade, PublishedRate

RATE = values.Number(above=0, most=100)
MEMBER, STOCK_CODE, TRADE_DATE = (
    Field("member", values.code),
    Field("stock", values.code),
    Field("trade_date", values.day, aliases=("date",)),
)


def _admit(sheet: Sheet, rows: Sequence[Any]) -> dict[str, int]:
    """The members, once every new row is for one of them and for a day that is still open."""
    day, calendar, members = days.hold(), books.calendar(), Member.objects.in_bulk(field_name="code")
    for row in rows:
        if row.member not in members or members[row.member].standing != Member.Standing.GOOD:
            sheet.reject(row, "member", f"there is no active member {row.member}")
        elif not calendar.is_business_day(row.trade_date):
            sheet.reject(row, "trade_date", f"{row.trade_date} is not a business day in Hong Kong")
        elif row.trade_date < day.date or (row.trade_date == day.date and day.status != BusinessDay.Status.OPEN):
            sheet.reject(row, "trade_date", f"{row.trade_date} is closed; the business date is {day.date}")
    sheet.require_clean()
    return {code: member.pk for code, member in members.items()}


def _new(sheet: Sheet, known: Iterable[Sequence[Any]], *key: str) -> list[Any]:
    """The rows that are not stored. `known` has the stored ones, in the order of the file's fields."""
    places = [list(sheet.columns).index(name) for name in key]
    stored, new = {tuple(each[place] for place in places): each for each in known}, []
    for row in sheet.distinct(*key):
        if (old := stored.get(tuple(getattr(row, name) for name in key))) is None:
            new.append(row)
        elif difference := sheet.difference(row, old):
            sheet.reject(row, difference[0], f"this is already loaded, with {' '.join(difference)}")
    return new


@file_kind(
    "fx-trades",
    _("FX trades"),
    OPERATIONS,
    Field("trade_id", values.text),
    TRADE_DATE,
    MEMBER,
    STOCK_CODE,
    Field("side", values.one_of("buy", "sell", b="buy", s="sell")),
    Field("shares", values.Number(above=0, places=0), aliases=("qty", "quantity")),
    Field("rmb_amount", values.Number(above=0, places=2)),
    Field("rate", RATE),
)
def load_trades(sheet: Sheet, may_correct: bool) -> Loaded:
    stored = FxTrade.objects.filter(trade_id__any=[row.trade_id for row in sheet.rows]).select_related("member")
    known = (
        (t.trade_id, t.date, t.member.code, t.stock, "buy" if t.rmb > 0 else "sell", abs(t.shares), abs(t.rmb), t.rate)
        for t in stored
    )
    new = _new(sheet, known, "trade_id", "member")
    members, rows = _admit(sheet, new), []
    for code in sorted({row.member for row in new}):
        books.enrol(members[code])
    for row in new:
        sign = 1 if row.side == "buy" else -1
        money = netting.transaction(sign * row.rmb_amount, row.rate)
        rows.append(
            (
                row.trade_id,
                row.trade_date,
                members[row.member],
                row.stock,
                sign * row.shares,
                money.rmb,
                row.rate,
                money.hkd,
            )
        )
    db.copy_rows(FxTrade, ["trade_id", "date", "member_id", "stock", "shares", "rmb", "rate", "hkd"], rows)
    return Loaded(len(new))


@file_kind(
    "cns",
    _("CNS positions"),
    OPERATIONS,
    TRADE_DATE,
    MEMBER,
    STOCK_CODE,
    Field("rmb_amount", values.Number(places=2)),
    Field("shares", values.Number(places=0), optional=True),
)
def load_cns(sheet: Sheet, may_correct: bool) -> Loaded:
    stored = CnsPosition.objects.filter(date__in={row.trade_date for row in sheet.rows})
    new = _new(
        sheet, stored.values_list("date", "member__code", "stock", "rmb", "shares"), "trade_date", "member", "stock"
    )
    members = _admit(sheet, new)
    db.copy_rows(
        CnsPosition,
        ["member_id", "date", "stock", "rmb", "shares"],
        ((members[row.member], row.trade_date, *row[3:]) for row in new),
    )
    return Loaded(len(new))


def _store(sheet: Sheet, model: Any, *columns: str) -> Loaded:
    known = model.objects.filter(date__in={row.date for row in sheet.rows}).values_list(*columns)
    new = _new(sheet, known, *columns[:2])
    sheet.require_clean()
    db.copy_rows(model, columns, (row[1:] for row in new))
    return Loaded(len(new))


@file_kind(
    "fx-prices",
    _("Hong Kong closing prices"),
    OPERATIONS,
    Field("date", values.day),
    STOCK_CODE,
    Field("price", values.Number(above=0), aliases=("close",)),
)
def load_prices(sheet: Sheet, may_correct: bool) -> Loaded:
    return _store(sheet, ClosingPrice, "date", "stock", "price")


@file_kind(
    "fx-rates",
    _("Published RMB rates"),
    OPERATIONS,
    Field("date", values.day),
    Field("session", values.one_of(*dict(SESSIONS))),
    Field("buy", RATE),
    Field("sell", RATE),
)
def load_rates(sheet: Sheet, may_correct: bool) -> Loaded:
    for row in sheet.rows:
        if row.buy > row.sell:
            sheet.reject(row, "buy", "is above the sell rate")
    return _store(sheet, PublishedRate, "date", "session", "buy", "sell")
