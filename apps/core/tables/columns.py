"""A column, declared once for the page, the exports and the API."""

import re
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import Enum, auto
from functools import cache, cached_property, lru_cache
from html import escape
from typing import Any
from urllib.parse import quote_plus

from django.urls import resolve, reverse
from django.utils import dateformat, timezone
from django.utils.safestring import SafeString
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core import money

Row = dict[str, Any]


class Cell(Enum):
    TEXT = auto()
    PROSE = auto()  # text that may wrap
    STATUS = auto()
    INTEGER = auto()
    NUMBER = auto()  # a price, a rate or a quantity, with the digits that it has
    QUANTITY = auto()  # of any asset, with at least two decimals
    SHARE = auto()  # a fraction, shown as a percentage
    MONEY = auto()
    FLOW = auto()  # money that the member pays or receives
    DATE = auto()
    MOMENT = auto()
    FLAG = auto()

    @property
    def is_numeric(self) -> bool:
        return self in (Cell.INTEGER, Cell.NUMBER, Cell.QUANTITY, Cell.SHARE, Cell.MONEY, Cell.FLOW)


@dataclass(frozen=True)
class Column:
    key: str
    label: StrOrPromise
    cell: Cell = Cell.TEXT
    _: KW_ONLY
    source: str = ""  # the ORM path, where it is not the key
    choices: Iterable[tuple[Any, Any]] = ()
    link: Callable[[Row], str | None] | None = None
    link_roles: frozenset[str] | None = None  # where not everyone who sees the list can open the link
    search: bool = False
    filter: bool = False
    total: bool = False
    on_page: bool = True
    staff_only: bool = False  # on the page; a member need not see its own code on every row

    @property
    def path(self) -> str:
        return self.source or self.key

    @property
    def heading(self) -> str:
        return f"{self.label} ({money.BAHT})" if self.cell in (Cell.MONEY, Cell.FLOW) else str(self.label)

    @cached_property
    def labels(self) -> dict[Any, Any]:
        return dict(self.choices)

    def html(self, row: Row) -> SafeString:
        value = row[self.key]
        text = display(self.labels.get(value, value), self.cell)
        text = text if isinstance(text, SafeString) else escape(text)
        if self.cell is Cell.STATUS and value:
            text = f'<span class="badge {escape(str(value))}">{text}</span>'
        target = self.link(row) if self.link and value not in (None, "") else None
        return SafeString(anchor(text, target) if target else text)

    def data(self, value: Any) -> Any:
        """The value for JSON: exact numbers are strings, and moments are in Bangkok time."""
        if isinstance(value, str) and self.cell is Cell.TEXT:
            return str(value)
        if isinstance(value, datetime):
            return timezone.localtime(value).isoformat(timespec="seconds")
        if isinstance(value, date):
            return value.isoformat()
        if value is not None and self.cell in (Cell.MONEY, Cell.FLOW):
            return str(money.to_satang(Decimal(value)))
        if value is not None and self.cell is Cell.QUANTITY:
            return f"{_two_places(value):f}"
        if isinstance(value, int) and self.cell in (Cell.NUMBER, Cell.SHARE):
            return str(value)
        if isinstance(value, Decimal):
            return int(value) if self.cell is Cell.INTEGER else f"{value:f}"
        return value if value is None or isinstance(value, int) else str(value)


def anchor(html: str, url: str) -> str:
    return f'<a href="{escape(url)}">{html}</a>'


@lru_cache(maxsize=1024)
def _written(day: date, language: str) -> str:
    return dateformat.format(day, "j M Y")


def _two_places(quantity: Decimal) -> Decimal:
    return quantity + money.ZERO


def display(value: Any, cell: Cell) -> str:
    if value is None or value == "":
        return "–"
    match cell:
        case Cell.TEXT:
            return str(value)
        case Cell.INTEGER if isinstance(value, int):
            return f"{value:,}".replace("-", "−")
        case Cell.INTEGER | Cell.NUMBER:
            return f"{Decimal(value):,f}".replace("-", "−")
        case Cell.QUANTITY:
            return display(_two_places(value), Cell.NUMBER)
        case Cell.SHARE:
            return f"{value:.2%}".replace("-", "−")
        case Cell.MONEY:
            return money.figure(Decimal(value))
        case Cell.FLOW if value:
            side, word = ("receive", _("receive")) if value > 0 else ("pay", _("pay"))
            return SafeString(f'<span class="flow {side}"><i>{escape(str(word))}</i> {money.figure(abs(value))}</span>')
        case Cell.FLOW:
            return money.figure(money.ZERO)
        case Cell.DATE:
            return _written(value, get_language())
        case Cell.MOMENT:
            local = timezone.localtime(value)
            return f"{_written(local.date(), get_language())} {local:%H:%M} ICT"
        case Cell.FLAG:
            return str(_("Yes") if value else _("No"))
    return str(value)


def address(route: str, *args: Any, **query: Any) -> str:
    pairs = "&".join(f"{name}={_quoted(str(value))}" for name, value in query.items() if value not in (None, ""))
    return _path(route, args) + (f"?{pairs}" if pairs else "")


# A page of a list has hundreds of links, and most of their parts repeat.
_quoted = lru_cache(maxsize=4096)(quote_plus)


@lru_cache(maxsize=4096)
def _path(route: str, args: tuple[Any, ...]) -> str:
    return reverse(route, args=args)


def may_open(user: Any, url: str) -> bool:
    return user.role in view_at(re.sub(r"/\d+/", "/1/", url.partition("?")[0])).roles


@cache
def view_at(path: str) -> Any:
    return resolve(path).func


def link(route: str, *args: str, **query: str) -> Callable[[Row], str]:
    """A link to `route`, whose path arguments and query values are those of the named columns."""
    return lambda row: address(route, *(row[key] for key in args), **{name: row[key] for name, key in query.items()})


def member_column(source: str = "member__code") -> Column:
    return Column("member", _("Member"), source=source, filter=True, search=True, staff_only=True)
