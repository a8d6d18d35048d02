from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from apps.contracts.models import Fee, Price, Series
from apps.contracts.symbols import Symbol
from apps.core import days


def prices_on(day: date) -> dict[str, Decimal]:
    """When only another market is open, the exchange's prices stay as they closed."""
    return dict(Price.objects.filter(date=days.calendar().on_or_before(day)).values_list("symbol", "price"))


def latest_prices(symbols: Iterable[str], day: date) -> dict[str, Price]:
    """For estimates only: money moves at the day's own price or not at all."""
    prices = Price.objects.filter(symbol__in=list(symbols), date__lte=day).order_by("symbol", "-date")
    return {price.symbol: price for price in prices.distinct("symbol")}


def live_series(day: date) -> dict[int, Series]:
    return Series.objects.filter(ends_on__gte=day).prefetch_related("product").in_bulk()


def fees_on(day: date) -> dict[int, Decimal]:
    """By product. One that is left out has no fee."""
    fees = Fee.objects.filter(effective_date__lte=day).order_by("effective_date", "pk")
    return dict(fees.values_list("product", "amount"))


def future_of(option: Series) -> str:
    """The symbol of the future of an option's month."""
    return str(Symbol(option.product.code, option.month))


def underlying_price(option: Series, prices: dict[str, Decimal], day: date) -> Decimal | None:
    """The price of the month's future, or else of the underlying.

    At expiry an index's close is no stand-in: the final price is an average, the same as the future's (TFEX 604.01-2).
    """
    product = option.product
    may_stand_in = not option.expires_by(day) or product.settlement != product.Settlement.CASH
    return prices.get(future_of(option)) or (prices.get(product.underlying) if may_stand_in else None)


def baht_multiplier(series: Series, prices: dict[str, Decimal]) -> Decimal:
    """TCH 504.01: Gold-D is quoted in dollars and settled in baht at the day's rate."""
    rate = series.product.exchange_rate
    return series.multiplier * prices[rate] if rate else series.multiplier


def estimates(names: Iterable[str]) -> dict[str, Decimal]:
    """The latest price of each, up to the business date."""
    return {symbol: price.price for symbol, price in latest_prices(names, days.today()).items()}
