"""Why margin changed since the day before: positions, prices and rates, summing exactly."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import account_column, segregation_column
from apps.core.models import BusinessDay
from apps.core.money import ZERO
from apps.core.tables.columns import Cell, Column, Row, member_column
from apps.core.tables.listing import Listing, report
from apps.margin import portfolios, services
from apps.margin.listings import REQUIREMENT
from apps.margin.market import Market, credits_on, rates_on, scenarios_on
from apps.margin.models import Requirement
from apps.margin.portfolios import Lines
from apps.positions.models import Position

PARTS = (
    Column("previous", _("The day before"), Cell.MONEY, total=True),
    Column("positions", _("From positions"), Cell.MONEY, total=True),
    Column("prices", _("From prices and time"), Cell.MONEY, total=True),
    Column("rates", _("From rates"), Cell.MONEY, total=True),
)


def _carried(day: date, previous: date, whose: dict[str, Any]) -> list[dict[int, Decimal]]:
    """The margin of yesterday's positions that are still alive: as it was, under today's rates, and today."""
    lines, engine = Lines.of(Position.objects.filter(date=previous, **whose)), services.engine_on(day)
    closing = Market.at_close(previous)
    usable = {each.pk for each in closing.usable}
    alive = {pk: each for pk, each in lines.held().items() if pk in usable and portfolios.knows(engine, each)}
    repriced = replace(closing, rates=rates_on(day), credits=credits_on(day), scenarios=scenarios_on(day))
    engines = (*(portfolios.engine_for(market.parameters()) for market in (closing, repriced)), engine)
    return [portfolios.margin(each, lines.in_series(alive), alive).by_account() for each in engines]


def split(day: date, **whose: Any) -> list[Row]:
    """Rates are applied first, then prices, to yesterday's positions. What is left is from trades and expiries."""
    previous = BusinessDay.objects.get(date=day).previous
    before = dict(Requirement.objects.filter(date=previous, **whose).values_list("account", "requirement"))
    carried = _carried(day, previous, whose) if before else [{}] * 3
    names = "pk", "account", "account__code", "member__code", "account__margin_account__segregation", "requirement"
    rows = []
    for pk, account, code, member, side, now in Requirement.objects.filter(date=day, **whose).values_list(*names):
        old, rated, priced = (each.get(account, ZERO) for each in carried)
        was = before.get(account, ZERO)
        parts = {"previous": was, "rates": rated - old, "prices": priced - rated, "positions": now - was - priced + old}
        if was or now:
            owner = {"pk": pk, "account": code, "member": member, "segregation": side}
            rows.append({**owner, **parts, "requirement": now, "change": now - was})
    return rows


@report("margin-change")
class MarginChange(Listing):
    route = "reports/margin-change"
    heading = _("Why did my margin change?")
    intro = _("The change since the day before, in three parts that sum to it exactly.")
    empty = _("No account had margin on this day or the one before.")
    daily = True
    ordering = ("-change", "account")
    columns = (
        account_column(),
        *PARTS,
        Column("change", _("Change"), Cell.MONEY, total=True),
        REQUIREMENT,
        member_column(),
        segregation_column(),
    )

    def source(self) -> list[Row]:
        narrow = {f"{name}__code": self.query[name].upper() for name in ("member", "account") if name in self.query}
        return split(self.day, **narrow)
