"""From a symbol to its series, whether or not that series is stored yet."""

from dataclasses import dataclass, field
from datetime import date

from django.utils.translation import gettext as _

from apps.contracts import catalogue, symbols
from apps.contracts.models import ExpiryOverride, Product, Series
from apps.core import days
from apps.core.calendar import Calendar
from apps.core.errors import Refusal


@dataclass
class Directory:
    """Reference data, read once and then asked many times."""

    products: dict[tuple[str, str], Product]
    calendar: Calendar
    overrides: dict[tuple[str, date], date] = field(default_factory=dict)
    known: dict[str, Series] = field(default_factory=dict)

    @classmethod
    def stored(cls) -> "Directory":
        live = Series.objects.filter(ends_on__gte=days.today()).select_related("product")
        return cls(
            {(product.code, product.kind): product for product in Product.objects.all()},
            days.calendar(),
            {(each.root, each.month): each.last_trading_day for each in ExpiryOverride.objects.all()},
            {series.symbol: series for series in live},
        )

    @classmethod
    def shipped(cls) -> "Directory":
        products = {(product.code, product.kind): product for product in catalogue.products()}
        return cls(products, Calendar(frozenset(catalogue.holidays())))

    def last_trading_day(self, product: Product, month: date) -> date:
        return self.overrides.get((product.code, month)) or product.cycle.last_trading_day(month, self.calendar)

    def describe(self, symbol: symbols.Symbol, product: Product) -> Series:
        if not product.cycle.has(symbol.month):
            message = _("{symbol} cannot exist: {product} have no {month:%B} contract ({product.rule}).")
            raise Refusal(message, symbol=symbol, product=product, month=symbol.month, code="unknown_series")
        return self.known.get(str(symbol)) or Series(
            symbol=str(symbol),
            product=product,
            month=symbol.month,
            right=symbol.right,
            strike=symbol.strike,
            multiplier=product.multiplier,
            last_trading_day=self.last_trading_day(product, symbol.month),
        )

    def find(self, text: str) -> Series:
        """A series of a listed product, unsaved if it is new. `save` stores the new ones."""
        if text not in self.known:
            symbol = parse(text)
            product = self.products.get((symbol.root, symbol.kind))
            if product is None:
                message = _("{text} is not of a listed product: there is no {kind} with the root {root}.")
                raise Refusal(message, text=text, kind=symbol.kind, root=symbol.root, code="unknown_product")
            if product.delisted and str(symbol) not in self.known:
                raise Refusal(
                    _("{product} are delisted, and {text} is not live."),
                    product=product,
                    text=text,
                    code="unknown_series",
                )
            if symbol.suffix and str(symbol) not in self.known:
                message = _("{text} is an adjusted series that is not listed here, so its size is unknown.")
                raise Refusal(message, text=text, code="unknown_series")
            self.known[text] = self.known[str(symbol)] = self.describe(symbol, product)
        return self.known[text]

    def save(self, day: date) -> None:
        """Store the new series that are still alive on `day`."""
        new = {s.symbol: s for s in self.known.values() if s.pk is None and s.last_trading_day >= day}
        Series.objects.bulk_create(
            [new[symbol] for symbol in sorted(new)],
            update_conflicts=True,  # another transaction may have stored it since; this returns its key
            unique_fields=["symbol"],
            update_fields=["month"],
        )


def parse(text: str) -> symbols.Symbol:
    symbol = symbols.parse(text)
    if symbol is None:
        message = _("{text} is not the symbol of a series, such as S50H27 or S50H27C900.")
        raise Refusal(message, text=text, code="unknown_series")
    return symbol
