"""What the end of day needs and does not have. Money is never guessed."""

from apps.contracts import selectors as contracts
from apps.contracts.models import Product
from apps.core.models import BusinessDay
from apps.delivery import goods
from apps.fx import confirming
from apps.margin.market import Market
from apps.market import corporate, watching
from apps.positions.selectors import series_in_play


def missing(day: BusinessDay) -> list[str]:
    market = Market.at_close(day.date)
    items: set[str] = set()
    owed = {asset for _account, asset in goods.owed()}
    in_play = series_in_play(day)
    for series in in_play:
        rate = series.product.exchange_rate
        if rate and rate not in market.prices:
            items.add(f"Exchange rate {rate}")
        if not series.expires_by(day.date):
            items.update(market.lacks(series))
            if series.symbol not in market.prices:
                items.add(f"Settlement price of {series.symbol}")
        elif not series.right and series.symbol not in market.prices:
            items.add(f"Final settlement price of {series.symbol}")
        elif series.right and contracts.underlying_price(series, market.prices, day.date) is None:
            items.add(f"Final settlement price of {contracts.future_of(series)}")
        if series.right and series.product.settlement != Product.Settlement.CASH:
            owed.add(series.product.underlying)
    items.update(f"Price of {name}" for name in owed - market.prices.keys())
    jumps = watching.jumps(day.date, in_play).items()
    items.update(f"Confirmation of the price of {name}, which moves by {move:+.0%}" for name, move in jumps)
    return sorted({*items, *corporate.obstacles(day.date, in_play), *confirming.missing(day.date)})
