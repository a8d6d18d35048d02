"""Applying a corporate action (TFEX 601.02-2, TCH 403.03(1), 503.04) as its ex-date opens."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit, notices
from apps.contracts.models import Adjustment, Price, Product, Series
from apps.contracts.symbols import Symbol
from apps.core import days
from apps.core.money import to_satang
from apps.margin.market import rates_on
from apps.margin.models import Rate
from apps.market import ratios
from apps.positions import moving
from apps.positions.models import Position, Side

SUFFIXES = "XYZ"


def successors(product: Product, held: Iterable[Series]) -> dict[Series, str | None]:
    """The first unused suffix of each series' month. The standard symbol goes on trading, at the standard size."""
    taken, symbols = set(Series.objects.filter(product=product).values_list("symbol", flat=True)), {}
    for series in sorted(held, key=lambda each: (each.month, not each.adjusted, each.symbol)):
        names = (str(Symbol(product.code, series.month, suffix=suffix)) for suffix in SUFFIXES)
        symbols[series] = name = next((name for name in names if name not in taken), None)
        taken.add(name or "")
    return symbols


def obstacles(day: date, in_play: Sequence[Series]) -> Iterator[str]:
    """What would keep an action from being applied when this day is cleared."""
    for action in Adjustment.objects.filter(applied=False, ex_date__lte=days.calendar().shift(day, 1)).select_related(
        "product"
    ):
        held = [each for each in in_play if each.product.code == action.product.code and not each.expires_by(day)]
        for series, name in successors(action.product, [each for each in held if not each.right]).items():
            if name is None:
                yield f"A free suffix for {series}: give it an earlier last trading day before its corporate action"
        if any(each.right for each in held):
            yield f"An earlier last trading day for the options on {action.product.code}, which cannot be adjusted"


def apply(eve: date) -> None:
    """The eve's positions are recorded and not yet published. The caller holds the day alone."""
    ex_date = days.calendar().shift(eve, 1)
    for action in (
        Adjustment.objects.filter(applied=False, ex_date__lte=ex_date).select_related("product").order_by("pk")
    ):
        product, sides = action.product, []
        positions = Position.objects.filter(date=eve, series__product=product).select_related("account", "series")
        for old, symbol in successors(product, {each.series for each in positions}).items():
            held = [each for each in positions if each.series == old]
            terms = ratios.adjust(old.multiplier, held[0].price, action.ratio, action.split, product.tick)
            dates = {"month": old.month, "last_trading_day": old.last_trading_day}
            new = Series.objects.create(
                symbol=str(symbol), product=product, multiplier=terms.size, adjusted=True, **dates
            )
            Price.objects.update_or_create({"price": terms.price, "basis": "adjusted"}, date=eve, symbol=symbol)
            details: Any = {"origin": Side.Origin.ADJUSTMENT, "date": ex_date}
            for each in held:
                opened = moving.shift(
                    each.account, new, each.long * action.split, each.short * action.split, terms.price, **details
                )
                for side in opened:
                    side.cash = side.quantity * terms.cash
                sides += [*moving.shift(each.account, old, -each.long, -each.short, each.price, **details), *opened]
            text = _("{old} becomes {split} × {new}, of {size} shares at {price}.")
            notices.send_all(
                text.format(old=old, new=new, split=action.split, size=terms.size, price=terms.price),
                reverse("corporate-actions"),
            )
        Side.objects.bulk_create(sides, batch_size=2000)
        _adjust_rate(action, eve, ex_date)
        action.applied, action.ex_date = True, ex_date
        action.save()
        audit.record(None, "corporate action applied", f"{product.code}: {action.description}")


def _adjust_rate(action: Adjustment, eve: date, ex_date: date) -> None:
    """A rate that staff have set from the ex-date stands."""
    rate = rates_on(ex_date).get(action.product.code)
    if rate and rate.effective_date <= eve:
        amounts = {name: to_satang(getattr(rate, name) * action.ratio) for name in Rate.AMOUNTS}
        Rate.objects.create(product=rate.product, effective_date=ex_date, **amounts)
