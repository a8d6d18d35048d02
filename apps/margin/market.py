"""From a day's prices and rates to its risk parameters."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from math import sqrt

from apps.contracts import selectors as contracts
from apps.contracts.models import Series
from apps.core import days
from apps.core.money import BAHT
from apps.margin import parameters as settings
from apps.margin.models import Credit, CreditFields, Rate, RateFields
from apps.margin.span.parameters import FUTURE, Commodity, Contract, Leg, Periods, RiskParameters, SpotRate, Spread
from apps.margin.span.scenarios import Option, Scenarios, composite_delta, option_losses

DAYS_A_YEAR = 365
# With no option price to go by, the outright rate is read as a one-day move at 99%.
RATE_TO_VOLATILITY = sqrt(250) / 2.326


def rates_on(day: date) -> dict[str, RateFields]:
    return {
        rate.product: rate for rate in Rate.objects.filter(effective_date__lte=day).order_by("effective_date", "pk")
    }


def credits_on(day: date) -> dict[frozenset[str], CreditFields]:
    credits = Credit.objects.filter(effective_date__lte=day).order_by("effective_date", "pk")
    return {frozenset((credit.first, credit.second)): credit for credit in credits}


def scenarios_on(day: date) -> Scenarios:
    chosen = settings.VOLATILITY_SHIFT, settings.EXTREME_MOVE, settings.EXTREME_WEIGHT
    return Scenarios(*(float(parameter.on(day)) for parameter in chosen))


def period_of(series: Series) -> str:
    """Its last trading day; or its month alone, if staff moved that day out of it."""
    in_month = series.last_trading_day.replace(day=1) == series.month
    return f"{series.last_trading_day:%Y%m%d}" if in_month else f"{series.month:%Y%m}"


@dataclass
class Market:
    """Everything that risk arrays are built from. `dataclasses.replace` asks what if one part were different."""

    day: date
    next_day: date
    series: list[Series]
    prices: dict[str, Decimal]
    rates: dict[str, RateFields]
    credits: dict[frozenset[str], CreditFields]
    scenarios: Scenarios

    @classmethod
    def at_close(cls, day: date) -> "Market":
        series = [each for each in contracts.live_series(day).values() if not each.expires_by(day)]
        rules = rates_on(day), credits_on(day), scenarios_on(day)
        return cls(day, days.calendar().shift(day, 1), series, contracts.prices_on(day), *rules)

    def lacks(self, series: Series) -> Iterator[str]:
        """What keeps a series from being margined. An option with no price of its own takes a model price."""
        product = series.product
        if product.code not in self.rates:
            yield f"Margin rate of {product.code}"
        if product.exchange_rate and product.exchange_rate not in self.prices:
            yield f"Exchange rate {product.exchange_rate}"
        if not series.right and series.symbol not in self.prices:
            yield f"Settlement price of {series.symbol}"
        if series.right and not self.forward(series):
            yield f"Price of {contracts.future_of(series)} or {product.underlying}, for the options on it"

    def forward(self, option: Series) -> float:
        return float(self.prices.get(contracts.future_of(option)) or self.prices.get(option.product.underlying, 0))

    def multiplier(self, series: Series) -> float:
        return float(contracts.baht_multiplier(series, self.prices))

    def option(self, series: Series, day: date) -> Option:
        years = max((series.last_trading_day - day).days, 0) / DAYS_A_YEAR
        return Option(series.right == "C", float(series.strike or 0), years)

    def scan_range(self, series: Series) -> float:
        """In units of price."""
        return self.outright(series) / self.multiplier(series)

    def outright(self, series: Series) -> float:
        """TCH 503.04: the product's rate, in proportion to the series' size."""
        return float(self.rates[series.product.code].outright * series.multiplier / series.product.multiplier)

    @cached_property
    def usable(self) -> list[Series]:
        return [series for series in self.series if not any(self.lacks(series))]

    @cached_property
    def implied(self) -> dict[int, dict[Series, float]]:
        """By product, the volatilities that settlement prices imply."""
        found: dict[int, dict[Series, float]] = defaultdict(dict)
        for each in self.usable:
            price = float(self.prices.get(each.symbol, 0))
            if (
                each.pk
                and each.right
                and (implied := self.option(each, self.day).implied_volatility(self.forward(each), price))
            ):
                found[each.product_id][each] = implied
        return found

    def volatility(self, option: Series) -> float:
        """Its own, or else that of the nearest strike in the nearest month that has one."""
        known = self.implied[option.product_id]
        if option.pk and option in known:
            return known[option]
        if not known:
            return self.scan_range(option) / self.forward(option) * RATE_TO_VOLATILITY

        def distance(other: Series) -> tuple[object, ...]:
            return abs(other.month - option.month), abs((other.strike or 0) - (option.strike or 0)), other.symbol

        return known[min(known, key=distance)]

    def price(self, series: Series) -> float:
        if series.symbol in self.prices:
            return float(self.prices[series.symbol])
        return round(self.option(series, self.day).value(self.forward(series), self.volatility(series)), 2)

    def contract(self, series: Series) -> Contract:
        product, period, price = series.product, period_of(series), self.price(series)
        multiplier = self.multiplier(series)
        if series.right:
            later = self.option(series, self.next_day)
            state = self.forward(series), self.volatility(series), self.scan_range(series)
            losses = option_losses(later, price, *state, multiplier, self.scenarios)
            delta = composite_delta(later, *state)
        else:
            losses, delta = self.scenarios.of_future(self.outright(series)), 1.0
        scale = float(product.scale * series.multiplier / product.multiplier)
        identity = series.family, series.right or FUTURE, period, float(series.strike or 0) or None
        return Contract(*identity, product.commodity, period, losses, delta, price, multiplier, scale)

    def commodity(self, code: str, series: list[Series]) -> Commodity:
        """Charges are for one unit of delta. Where its products' rates disagree, the highest holds."""
        periods = sorted({period_of(each) for each in series})
        scales = {each.product.code: each.product.scale for each in series}
        spread, spot = (
            max(float(getattr(self.rates[root], name)) / scale for root, scale in scales.items())
            for name in ("spread", "spot")
        )
        minimum = max(float(self.rates[root].short_option_minimum) for root in scales)
        every_month = Periods(periods[0], periods[-1])
        return Commodity(
            code,
            BAHT,
            spreads=[Spread(1, spread, (Leg(code, every_month, "A", 1), Leg(code, every_month, "B", 1)))],
            spot_rates=[SpotRate(p, spot, spot) for p in periods if spot and p.startswith(f"{self.day:%Y%m}")],
            minimums=[(Periods(), minimum)],
        )

    def parameters(self) -> RiskParameters:
        groups = defaultdict(list)
        for series in self.usable:
            groups[series.product.commodity].append(series)
        credits = [credit for pair, credit in self.credits.items() if credit.rate and pair <= groups.keys()]
        credits.sort(key=lambda credit: (-credit.rate, credit.first, credit.second))
        return RiskParameters(
            self.day,
            [self.contract(series) for series in self.usable],
            {code: self.commodity(code, series) for code, series in groups.items()},
            [Spread(priority, float(credit.rate), _legs(credit)) for priority, credit in enumerate(credits, 1)],
        )


def _legs(credit: CreditFields) -> tuple[Leg, Leg]:
    return (
        Leg(credit.first, Periods(), "A", float(credit.first_ratio)),
        Leg(credit.second, Periods(), "A" if credit.same_side else "B", float(credit.second_ratio)),
    )
