"""Margin rates and credits proposed from the price history (TCH 502.01), beside those in effect."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import combinations
from math import ceil

import numpy as np
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from apps.contracts.models import Product
from apps.contracts.selectors import latest_prices
from apps.core import days
from apps.core.access import RISK, STAFF
from apps.core.money import ZERO, rounded
from apps.core.tables.columns import Cell, Column, Row, address, link
from apps.core.tables.listing import Listing
from apps.margin.market import credits_on, rates_on
from apps.margin.models import Rate
from apps.risk import parameters, volatility
from apps.risk.history import History, Returns, as_array, history_of
from apps.risk.volatility import CORRELATION_WINDOWS, FULL_HISTORY, LEAST_HISTORY

INDEX = "S50"
BASES = [
    ("full", _("Full history")),
    ("short", _("Short history")),
    ("index", _("Multiple of the index")),
    ("none", _("Too few prices")),
]


def _up(amount: float) -> Decimal:
    """To the next ten baht."""
    return ZERO + 10 * ceil(round(amount, 6) / 10)


def _histories(day: date, business_days: int) -> dict[Product, History]:
    since = day - timedelta(business_days * 8 // 5)
    return {each: history_of(each, day, since) for each in Product.objects.filter(kind="future").order_by("code")}


def rates(day: date) -> Iterator[Row]:
    model, current = parameters.model_on(day), rates_on(day)
    histories = _histories(day, model.lookback + FULL_HISTORY)
    multiple, share, floor = (
        float(each.on(day)) for each in (parameters.INDEX_MULTIPLE, parameters.SPREAD_SHARE, parameters.SPREAD_FLOOR)
    )
    exchange = latest_prices({product.exchange_rate or "" for product in histories}, day)

    def range_of(returns: Returns) -> float | None:
        return model.range(as_array(returns)) if len(returns) >= LEAST_HISTORY else None

    index = next((range_of(history.outright) for each, history in histories.items() if each.code == INDEX), None)
    for product, history in histories.items():
        outright, basis = range_of(history.outright), "full" if len(history.outright) >= FULL_HISTORY else "short"
        if not outright and index and product.sector == Product.Sector.SHARES:
            outright, basis = multiple * index, "index"
        value = history.price * float(product.multiplier)
        if product.exchange_rate:
            value *= float(exchange[product.exchange_rate].price) if product.exchange_rate in exchange else 0
        now = current.get(product.code)
        row: Row = {"product": product.code, "days": len(history.outright), "basis": "none"}
        row |= {f"{name}_now": getattr(now, name, None) for name in Rate.AMOUNTS}
        row |= dict.fromkeys(("range", "outright", "spread", "spot", "change"))
        if outright and value:
            spread, spot = range_of(history.spread), range_of(history.spot)
            spread = share * outright if spread is None else max(spread, floor * outright)
            spot = share * outright * bool(product.delivery_unit) if spot is None else max(spot - outright, 0)
            row |= {"outright": _up(outright * value), "spread": _up(spread * value), "spot": _up(spot * value)}
            row |= {"basis": basis, "range": rounded(outright)}
            row["change"] = now and round(row["outright"] / now.outright - 1, 4)
        if now or history.price:
            yield row


def credits(day: date) -> Iterator[Row]:
    decay, most = float(parameters.CORRELATION_DECAY.on(day)), float(parameters.MOST_CREDIT.on(day))
    current, outright = credits_on(day), {root: rate.outright for root, rate in rates_on(day).items()}
    commodities = {
        product: max(history.underlying, history.front, key=len)
        for product, history in _histories(day, 2 * FULL_HISTORY).items()
        if product.code == product.commodity and product.code in outright
    }
    for first, second in combinations(commodities, 2):
        shared = sorted(commodities[first].keys() & commodities[second].keys())
        now = current.get(frozenset((first.code, second.code)))
        if len(shared) < FULL_HISTORY:
            continue
        one, other = (np.array([commodities[each][when] for when in shared]) for each in (first, second))
        found = volatility.correlation(one, other, decay)
        if found.credit or (now and now.rate):
            ratio = outright[first.code] / first.scale / (outright[second.code] / second.scale)
            yield {
                "first": first.code,
                "second": second.code,
                **{
                    f"days_{n}": rounded(value, 2)
                    for n, value in zip(CORRELATION_WINDOWS, found.by_window, strict=True)
                },
                "second_ratio": round(ratio, 4),
                "same_side": found.lowest < 0,
                "rate_now": now and now.rate,
                "rate": rounded(min(found.credit, most), 2),
            }


def _tomorrow() -> date:
    return days.calendar().shift(days.today(), 1)


def _rate_form(row: Row) -> str:
    chosen = {name: row[name] for name in ("product", "outright", "spread", "spot")}
    rest = {"short_option_minimum": row["short_option_minimum_now"] or ZERO, "effective_date": row["tomorrow"]}
    return address("rate-requests/new", **chosen, **rest)


def _credit_form(row: Row) -> str:
    chosen = {name: row[name] for name in ("first", "second", "second_ratio", "rate")}
    rest = {"first_ratio": 1, "same_side": row["same_side"] or None, "effective_date": row["tomorrow"]}
    return address("credit-requests/new", **chosen, **rest)


class RateProposals(Listing):
    route = "rate-proposals"
    heading = _("Proposed rates")
    intro = _("Choose a proposal to see its effect on each member and submit it, or a product for its backtest.")
    empty = _("Proposals appear here once a product has prices.")
    roles = STAFF
    buttons = ("credit-proposals", "rate-requests")
    columns = (
        Column("product", _("Product"), link=link("backtest", product="product"), search=True, filter=True),
        Column("basis", _("From"), choices=BASES),
        Column("days", _("Days"), Cell.INTEGER),
        Column("range", _("Range"), Cell.SHARE),
        Column("outright_now", _("Outright now"), Cell.MONEY),
        Column("outright", _("Outright proposed"), Cell.MONEY, link=_rate_form, link_roles=RISK),
        Column("change", _("Change"), Cell.SHARE),
        Column("spread_now", _("Spread now"), Cell.MONEY),
        Column("spread", _("Spread proposed"), Cell.MONEY),
        Column("spot_now", _("Spot now"), Cell.MONEY),
        Column("spot", _("Spot proposed"), Cell.MONEY),
    )

    def source(self) -> list[Row]:
        tomorrow = _tomorrow()
        return [{**row, "tomorrow": tomorrow} for row in rates(days.today())]


class CreditProposals(Listing):
    route = "credit-proposals"
    heading = _("Proposed credits")
    intro = _("From the lowest correlation, where all four agree in sign and it is significant at 99%.")
    empty = _("No two commodities with 250 days of prices are correlated enough.")
    roles = STAFF
    buttons = ("credits",)
    ordering = ("-rate",)
    columns = (
        Column("first", _("First commodity"), search=True),
        Column("second", _("Second commodity"), search=True),
        *(Column(f"days_{n}", format_lazy(_("Over {} days"), n), Cell.NUMBER) for n in CORRELATION_WINDOWS),
        Column("second_ratio", _("Of the second, for one of the first"), Cell.NUMBER),
        Column("same_side", _("Both on one side"), Cell.FLAG),
        Column("rate_now", _("Credit now"), Cell.SHARE),
        Column("rate", _("Credit proposed"), Cell.SHARE, link=_credit_form, link_roles=RISK),
    )

    def source(self) -> list[Row]:
        tomorrow = _tomorrow()
        return [{**row, "tomorrow": tomorrow} for row in credits(days.today())]
