"""Position accounts as the engine's portfolios: net, or gross for an omnibus account (JCCH 6, TCH 504.01)."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.db.models import QuerySet

from apps.accounts.models import Account
from apps.contracts.models import Series
from apps.margin.span.parameters import FUTURE, RiskParameters

if TYPE_CHECKING:
    from apps.margin.span.engine import Engine

FIGURES = ("scan", "intra", "spot", "inter_credit", "span", "option_value", "requirement")
Line = tuple[int, str, int, int, int]  # account, its kind, series, long, short


def lines_of(positions: QuerySet[Any]) -> list[Line]:
    return list(positions.values_list("account", "account__kind", "series", "long", "short"))


def engine_for(parameters: RiskParameters) -> "Engine":
    from apps.margin.span.engine import Engine  # Numba takes half a second to import, and most commands never need it

    return Engine(parameters)


def contract_number(engine: "Engine", series: Series) -> int:
    strike = None if series.strike is None else float(series.strike)
    return engine.find(series.product.code, series.right or FUTURE, f"{series.month:%Y%m}", strike)


def series_of(lines: Iterable[Line]) -> dict[int, Series]:
    return Series.objects.select_related("product").in_bulk({line[2] for line in lines})


def margin(
    engine: "Engine", lines: Sequence[Line], series: Mapping[int, Series] | None = None
) -> dict[int, list[Decimal]]:
    """FIGURES for each account that has a line, each rounded once."""
    from apps.margin.span.engine import in_satang

    held = [line for line in lines if line[3] or line[4]]
    series = series_of(held) if series is None else series
    contracts = {pk: contract_number(engine, series[pk]) for pk in {line[2] for line in held}}
    rows = {account: row for row, account in enumerate(dict.fromkeys(line[0] for line in lines))}
    net: list[tuple[int, int, int]] = []
    gross: list[tuple[int, int, int]] = []
    for account, kind, pk, long, short in held:
        if kind in Account.GROSS_KINDS:
            gross += (rows[account], contracts[pk], long), (rows[account], contracts[pk], -short)
        else:
            net.append((rows[account], contracts[pk], long - short))
    figures = engine.margin(*_columns(net), len(rows)) + engine.gross_margin(*_columns(gross), len(rows))
    amounts = ([Decimal(satang).scaleb(-2) for satang in row] for row in in_satang(figures).tolist())
    return dict(zip(rows, amounts, strict=True))


def _columns(lines: list[tuple[int, int, int]]) -> tuple[list[int], list[int], list[int]]:
    return [line[0] for line in lines], [line[1] for line in lines], [line[2] for line in lines]
