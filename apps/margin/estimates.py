"""Margin that would follow from a change, on the latest published parameters. Nothing here is stored."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext as _

from apps.accounts.models import Account, MarginAccount
from apps.contracts import selectors as contracts
from apps.contracts.models import Series
from apps.core import days
from apps.core.actions import Fact
from apps.core.errors import Missing
from apps.core.money import ZERO
from apps.core.tables.columns import Cell
from apps.margin import portfolios, services
from apps.margin.market import Market, credits_on, rates_on
from apps.margin.portfolios import Lines, Margins
from apps.positions import selectors as positions
from apps.positions.models import Position

if TYPE_CHECKING:
    from apps.margin.span.engine import Engine


def engine_covering(series: Collection[Series]) -> "Engine":
    """The published parameters; or, where they lack a series, the same method on the latest prices and rates."""
    today, last = days.today(), days.last_cleared()
    published = last and services.engine_on(last)
    if published and all(portfolios.knows(published, each) for each in series):
        return published
    market = Market.at_close(last or today)
    known = {each.symbol: each for each in (*market.series, *series)}
    wanted = {name for each in series for name in (each.product.underlying, each.product.exchange_rate or "")}
    wanted |= {name for each in series for name in (each.symbol, contracts.future_of(each))}
    latest = {symbol: price.price for symbol, price in contracts.latest_prices(wanted, today).items()}
    unpriced = {each.symbol: ZERO for each in series if not each.right}  # a future's margin does not need its price
    prices, rates = unpriced | latest | market.prices, rates_on(today) | market.rates
    market = replace(market, series=list(known.values()), prices=prices, rates=rates)
    if lacking := sorted({item for each in series for item in market.lacks(each)}):
        raise Missing(_("The margin cannot be worked out. Missing:"), lacking)
    return portfolios.engine_for(market.parameters())


@dataclass(frozen=True)
class Estimate:
    before: Margins
    after: Margins
    engine: "Engine"


def with_changes(changes: Iterable[tuple[Account, Series, int, int]]) -> Estimate:
    """Each change adds to an account's long and short. An unsaved account is empty, and a series may be unsaved too."""
    changes = list(changes)
    before = Lines.of(positions.holdings().filter(account__any={account.pk or 0 for account, *_rest in changes}))
    series, new = before.held(), dict[str, int]()
    after = {(line[0], line[3]): list(line) for line in zip(*(column.tolist() for column in before), strict=True)}
    for account, each, long, short in changes:
        pk = each.pk or new.setdefault(each.symbol, -len(new) - 1)
        series[pk] = each
        blank = [account.pk or 0, account.margin_account_id or 0, account.kind in Account.GROSS_KINDS, pk, 0, 0]
        line = after.setdefault((account.pk or 0, pk), blank)
        line[4:] = line[4] + long, line[5] + short
    for line in after.values():
        line[4:] = max(line[4], 0) - min(line[5], 0), max(line[5], 0) - min(line[4], 0)  # an excess close opens
    engine = engine_covering(series.values())
    margins = (portfolios.margin(engine, lines, series) for lines in (before, Lines.made_of(after.values())))
    return Estimate(next(margins), next(margins), engine)


def effect_on_members(day: date, commodities: Collection[str], **changed: Mapping[Any, Any]) -> list[Fact]:
    """What changed `rates` or `credits`, in effect from `day`, would do to each member's last cleared positions."""
    last = days.last_cleared()
    if last is None:
        return []
    held = Position.objects.filter(date=last)
    lines = Lines.of(held.filter(account__in=held.filter(series__product__commodity__in=commodities).values("account")))
    closing, series = Market.at_close(last), lines.held()
    old: Any = {"rates": closing.rates | rates_on(day), "credits": credits_on(day)}
    new = {name: {**old[name], **changed.get(name, {})} for name in old}
    engines = (portfolios.engine_for(replace(closing, **rules).parameters()) for rules in (old, new))
    before, after = (portfolios.margin(engine, lines, series).by_margin_account() for engine in engines)
    change: dict[str, Decimal] = defaultdict(Decimal)
    for pk, member in MarginAccount.objects.filter(pk__in=before).values_list("pk", "member__code"):
        change[member] += after[pk] - before[pk]
    facts = [Fact(_("Change for {}").format(member), change[member], Cell.MONEY) for member in sorted(change)]
    return [*facts, Fact(_("Change for all members"), sum(change.values(), ZERO), Cell.MONEY)]
