"""Position accounts as the engine's portfolios: net, or gross for an omnibus account (JCCH 6, TCH 504.01)."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from django.db.models import Case, QuerySet, When

from apps.accounts.models import Account
from apps.contracts.models import Series
from apps.core import db
from apps.core.money import ZERO, from_satang
from apps.margin.span.arrays import Ints
from apps.margin.span.parameters import FIGURES, FUTURE, RiskParameters

if TYPE_CHECKING:
    from apps.margin.span.engine import Engine


class Lines(NamedTuple):
    """Positions, by column."""

    account: Ints
    margin_account: Ints
    gross: Ints
    series: Ints
    long: Ints
    short: Ints

    @classmethod
    def of(cls, positions: QuerySet[Any]) -> "Lines":
        gross = Case(When(account__kind__in=Account.GROSS_KINDS, then=1), default=0)
        return cls(*db.integers(positions, "account", "account__margin_account", gross, "series", "long", "short"))

    @classmethod
    def made_of(cls, rows: Iterable[Iterable[int]]) -> "Lines":
        return cls(*np.array(list(rows), np.int64).reshape(-1, len(cls._fields)).T)

    def where(self, chosen: Any) -> "Lines":
        return Lines(*(column[chosen] for column in self))

    def in_series(self, ids: Collection[int]) -> "Lines":
        return self.where(np.isin(self.series, list(ids)))

    def held(self) -> dict[int, Series]:
        ids = np.unique(self.series[(self.long != 0) | (self.short != 0)])
        return Series.objects.select_related("product").filter(pk__any=ids.tolist()).in_bulk()


@dataclass(frozen=True)
class Margins:
    accounts: Ints  # in order
    margin_accounts: Ints
    satang: Ints  # a row of FIGURES for each, rounded once

    def figure(self, name: str = "requirement") -> Ints:
        return self.satang[:, FIGURES.index(name)]

    def of(self, account: int) -> dict[str, Decimal]:
        rows = self.satang[self.accounts == account].tolist()
        return dict(zip(FIGURES, map(from_satang, rows[0]), strict=True)) if rows else dict.fromkeys(FIGURES, ZERO)

    def by_account(self) -> dict[int, Decimal]:
        return totals(self.accounts, self.figure())

    def by_margin_account(self, name: str = "requirement") -> dict[int, Decimal]:
        return totals(self.margin_accounts, self.figure(name))


def totals(keys: Ints, satang: Ints) -> dict[int, Decimal]:
    distinct, places = np.unique(keys, return_inverse=True)
    sums = np.zeros(len(distinct), np.int64)
    np.add.at(sums, places, satang)
    return dict(zip(distinct.tolist(), map(from_satang, sums.tolist()), strict=True))


def look_up(keys: Ints, values: Mapping[int, Any], missing: Any = 0) -> Any:
    distinct, places = np.unique(keys, return_inverse=True)
    return np.array([values.get(key, missing) for key in distinct.tolist()] or [missing])[places]


def engine_for(parameters: RiskParameters) -> "Engine":
    from apps.margin.span.engine import Engine  # Numba is slow to import, and most commands never need it

    return Engine(parameters)


def identity(series: Series) -> tuple[str, str, str, float | None]:
    """A series as the risk parameters know it."""
    strike = None if series.strike is None else float(series.strike)
    return series.family, series.right or FUTURE, f"{series.month:%Y%m}", strike


def knows(engine: "Engine", series: Series) -> bool:
    return identity(series) in engine.by_month


def margin(engine: "Engine", lines: Lines, series: Mapping[int, Series] | None = None) -> Margins:
    from apps.margin.span.engine import in_satang

    accounts, first, row = np.unique(lines.account, return_index=True, return_inverse=True)
    held = (lines.long != 0) | (lines.short != 0)
    series = lines.held() if series is None else series
    numbers = {pk: engine.find(*identity(series[pk])) for pk in np.unique(lines.series[held]).tolist()}
    contract, count = look_up(lines.series, numbers), len(accounts)
    net, gross = held & (lines.gross == 0), held & (lines.gross == 1)
    figures = engine.margin(row[net], contract[net], (lines.long - lines.short)[net], count)
    for side in (lines.long, -lines.short) if gross.any() else ():
        figures += engine.gross_margin(row[gross], contract[gross], side[gross], count)
    return Margins(accounts, lines.margin_account[first], in_satang(figures))
