"""Margin on current prices and positions (TCH 503.01).

Its result is one line of the requirement, which the end of day removes as it settles the same gains and losses.
"""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import F, Sum
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit, notices
from apps.accounts.models import User
from apps.collateral import assets, calls
from apps.collateral import selectors as collateral
from apps.contracts import selectors as contracts
from apps.contracts.models import Series
from apps.core import days, timetable
from apps.core.errors import Missing
from apps.core.models import BusinessDay
from apps.core.money import ZERO, baht, from_risk, to_satang
from apps.margin import portfolios
from apps.margin import services as margin
from apps.margin.market import Market
from apps.margin.models import Source
from apps.margin.portfolios import Lines
from apps.positions import selectors as positions
from apps.risk.models import IntradayResult, Mark
from apps.risk.parameters import INTRADAY_DUE, INTRADAY_THRESHOLD


def _market(day: BusinessDay, held: list[Series]) -> Market:
    """An option with no current price keeps the last close's volatility. A future must have a price."""
    prices = dict(Mark.objects.filter(date=day.date).values_list("symbol", "price")) | contracts.prices_on(day.date)
    market = replace(Market.at_close(day.date), series=held, prices=prices)
    if lacking := sorted({item.replace("Settlement price", "Current price") for s in held for item in market.lacks(s)}):
        raise Missing(_("The intraday run cannot start, and nothing has changed. Missing:"), lacking)
    closing = Market.at_close(day.previous)
    modelled = {
        each.symbol: from_risk(market.option(each, day.date).value(market.forward(each), closing.volatility(each)))
        for each in set(held).intersection(closing.usable)
        if each.symbol not in prices
    }
    return replace(market, prices=prices | modelled)


def _unsettled(market: Market) -> dict[int, Decimal]:
    """Variation and premium so far, by margin account."""
    series, amounts = {each.pk: each for each in market.series}, defaultdict[int, Decimal](Decimal)
    carried = F("carried_long") - F("carried_short")
    sums = Sum(carried + F("bought") - F("sold")), Sum(carried * F("carried_price"), default=0), Sum("cost")
    groups = positions.holdings().filter(series__any=series).values_list("account__margin_account", "series")
    for owner, pk, net, marked, cost in groups.annotate(net=sums[0], marked=sums[1], paid=sums[2]):
        each = series[pk]
        gain = -cost if each.right else net * market.prices[each.symbol] - marked - cost
        amounts[owner] += gain * contracts.baht_multiplier(each, market.prices)
    return {owner: to_satang(amount) for owner, amount in amounts.items()}


@transaction.atomic
def run(by: User | None) -> list[IntradayResult]:
    days.hold_alone()
    day = days.hold_open()
    market = _market(day, positions.series_in_play(day))
    engine = portfolios.engine_for(market.parameters())
    margins = portfolios.margin(engine, Lines.of(positions.holdings())).by_margin_account()
    unsettled, overnight = _unsettled(market), margin.lines_from(Source.POSITIONS)
    standing, threshold, now = margin.lines_from(Source.INTRADAY), INTRADAY_THRESHOLD.on(day.date), timezone.now()
    due = None if timetable.has_fired(INTRADAY_DUE, day.date) else days.at(day.date, INTRADAY_DUE.on(day.date))
    assets.revalue(day.previous)
    covers, results = calls.review(collateral.margin_accounts(), _("Revaluation"), by=by, due=due), []
    for account, cover in covers.items():
        margined, gained, held, old = (each.get(account.pk, ZERO) for each in (margins, unsettled, overnight, standing))
        added = max(margined - gained - held, ZERO)
        called = max(replace(cover, requirement=cover.requirement - old + added).call - cover.call, ZERO)
        if ZERO < called <= threshold:  # not called, though it uses up whatever excess there is
            added, called = old + cover.excess, ZERO
        amounts = {"margin": margined, "unsettled": gained, "overnight": held, "added": added, "called": called}
        results.append(IntradayResult(date=day.date, at=now, margin_account=account, **amounts))
    margin.set_lines(Source.INTRADAY, {each.margin_account_id: each.added for each in results}, everyone=True)
    calls.review(covers, _("Intraday run"), by=by, due=due)
    audit.record(by, "intraday run", f"{baht(sum((each.called for each in results), ZERO))} called")
    return IntradayResult.objects.bulk_create(results)


def run_on_time(day: date) -> None:
    """A day with no current prices has no intraday run."""
    try:
        if Mark.objects.filter(date=day).exists():
            run(None)
    except Missing as refusal:
        notices.send(notices.STAFF, refusal, reverse("intraday"))
