from datetime import date
from typing import Any

from django.db.models import Case, DecimalField, F, OuterRef, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from apps.contracts.models import BASES, Fee, Price, Product, Series
from apps.core import days
from apps.core.models import Holiday
from apps.core.money import ZERO
from apps.core.tables.columns import Cell, Column, link
from apps.core.tables.listing import Listing, report


def symbol_column(source: str = "series__symbol") -> Column:
    history = link("price-history", symbol="symbol")
    return Column("symbol", _("Symbol"), source=source, link=history, search=True, filter=True)


def product_column(source: str = "product__code") -> Column:
    return Column(
        "product", _("Product"), source=source, link=link("series", product="product"), search=True, filter=True
    )


class Products(Listing):
    route = "products"
    heading = _("Products")
    empty = _("Contract specifications appear here.")
    buttons = ("stock-requests/new", "option-product-requests/new", "fee-requests/new", "delisting-requests/new")
    columns = (
        product_column("code"),
        Column("name", _("Name"), search=True),
        Column("kind", _("Kind"), choices=Product.Kind.choices, filter=True, on_page=False),
        Column("underlying", _("Underlying"), search=True, on_page=False),
        Column("multiplier", _("Multiplier"), Cell.NUMBER),
        Column("tick", _("Tick"), Cell.NUMBER),
        Column("currency", _("Settles from")),
        Column("settlement", _("Settlement"), choices=Product.Settlement.choices, filter=True),
        Column("style", _("Style"), choices=Product.Style.choices, on_page=False),
        Column("delivery_unit", _("Delivery unit"), Cell.INTEGER, on_page=False),
        Column("daily_limit", _("Daily limit"), Cell.NUMBER, on_page=False),
        Column("wider_limit", _("Wider daily limit"), Cell.NUMBER, on_page=False),
        Column("position_limit", _("Position limit"), Cell.INTEGER),
        Column("large_position", _("Large position"), Cell.INTEGER, on_page=False),
        Column("fee", _("Fee"), Cell.MONEY),
        Column("rule", _("Rule"), search=True),
    )

    def source(self) -> QuerySet[Any]:
        fees = Fee.objects.filter(product=OuterRef("pk"), effective_date__lte=days.today())
        fee = Subquery(fees.order_by("-effective_date", "-pk").values("amount")[:1])
        return Product.objects.annotate(fee=Coalesce(fee, ZERO, output_field=DecimalField()))


class SeriesList(Listing):
    route = "series"
    heading = _("Series")
    intro = _("Futures are listed from their product's cycle, and option strikes around the last close.")
    empty = _("Series appear here as they are listed.")
    buttons = ("expiry-requests/new", "close-out-day-requests/new", "suspensions", "corporate-actions")
    ordering = ("-status", "last_trading_day", "symbol")
    columns = (
        symbol_column("symbol"),
        product_column(),
        Column("kind", _("Kind"), source="product__kind", choices=Product.Kind.choices, filter=True),
        Column("last_trading_day", _("Last trading day"), Cell.DATE, filter=True),
        Column("close_out_day", _("Closed out later, on"), Cell.DATE),
        Column("multiplier", _("Multiplier"), Cell.NUMBER),
        Column("tick", _("Tick"), Cell.NUMBER, source="product__tick"),
        Column("status", _("Status"), Cell.STATUS, choices=[("live", _("Live")), ("ended", _("Expired"))], filter=True),
    )

    def source(self) -> QuerySet[Any]:
        status = Case(When(ends_on__lt=days.today(), then=Value("ended")), default=Value("live"))
        return Series.objects.annotate(status=status)


class PriceHistory(Listing):
    route = "price-history"
    heading = _("Prices")
    empty = _("Settlement prices appear here once they are loaded.")
    buttons = ("price-requests/new",)
    ordering = ("-date", "symbol")
    columns = (
        Column("date", _("Date"), Cell.DATE, filter=True),
        symbol_column("symbol"),
        Column("settlement_price", _("Settlement price"), Cell.NUMBER),
        Column("basis", _("Set by"), choices=BASES),
    )

    def source(self) -> QuerySet[Any]:
        return Price.objects.annotate(settlement_price=F("price"))


@report("prices")
class Prices(Listing):
    route = "reports/prices"
    heading = _("Settlement prices")
    empty = _("No prices are stored for this date.")
    daily = True
    ordering = ("symbol",)
    columns = PriceHistory.columns[1:]

    def report_date(self) -> date:
        """Any date will do: prices from before the first day are history."""
        return self.asked_date("date") or days.last_cleared() or days.today()

    def source(self) -> QuerySet[Any]:
        return PriceHistory().source().filter(date=self.day)


class Holidays(Listing):
    route = "holidays"
    heading = _("Holidays")
    intro = _("Weekdays on which the exchange is closed, from the start of this year unless you choose dates.")
    empty = _("Holidays appear here.")
    buttons = ("holiday-requests/new",)
    ordering = ("date",)
    columns = (Column("date", _("Date"), Cell.DATE, filter=True), Column("name", _("Holiday"), Cell.PROSE, search=True))

    def source(self) -> QuerySet[Any]:
        if self.query.keys() & self.filter_names():
            return Holiday.objects.all()
        return Holiday.objects.filter(date__year__gte=days.today().year)
