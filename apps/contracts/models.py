from datetime import date

from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Request
from apps.contracts.expiry import Cycle
from apps.core.db import MONEY, ExactField, append_only, undeletable
from apps.core.money import BAHT


class Product(models.Model):
    """A contract specification (TFEX 604.01). `catalogue.toml` explains the fields."""

    class Kind(models.TextChoices):
        FUTURE = "future", _("Future")
        OPTION = "option", _("Option")

    class Settlement(models.TextChoices):
        CASH = "cash", _("Cash")
        PHYSICAL = "physical", _("Delivery")
        PHYSICAL_OR_CASH = "physical_or_cash", _("Delivery if tendered, else cash")

    class Sector(models.TextChoices):
        SHARES = "shares", _("Shares")
        METALS = "metals", _("Metals")
        RUBBER = "rubber", _("Rubber")
        CURRENCIES = "currencies", _("Currencies")
        INTEREST = "interest", _("Interest rates")

    class Style(models.TextChoices):
        EUROPEAN = "european", _("European")
        AMERICAN = "american", _("American")

    code = models.CharField(max_length=40, help_text="The root of its symbols, which a future and its options share.")
    kind = models.CharField(choices=Kind, default=Kind.FUTURE)
    name = models.CharField(max_length=200)
    rule = models.CharField()
    underlying = models.CharField(help_text="The symbol of its underlying's prices.")
    sector = models.CharField(choices=Sector, default=Sector.SHARES)
    foreign = models.BooleanField(default=False)
    commodity = models.CharField()
    scale = models.PositiveIntegerField(default=1)
    currency = models.CharField(default=BAHT)
    multiplier = ExactField()
    tick = ExactField()
    consecutive_months = models.PositiveSmallIntegerField(default=0)
    month_step = models.PositiveSmallIntegerField(default=3)
    stepped_months = models.PositiveSmallIntegerField(default=0)
    last_day_rule = models.CharField(default="day_before_last")
    settlement = models.CharField(choices=Settlement, default=Settlement.CASH)
    delivery_unit = models.PositiveIntegerField(null=True, help_text="In contracts.")
    style = models.CharField(choices=Style, blank=True)
    strike_step = ExactField(null=True)
    daily_limit = ExactField()
    wider_limit = ExactField(null=True)
    position_limit = models.PositiveIntegerField(null=True)
    nearest_month_limit = models.PositiveIntegerField(null=True)
    large_position = models.PositiveIntegerField()
    final_rule = models.CharField(default="fixing")
    delisted = models.BooleanField(default=False, help_text="It lists no new series (TFEX 603).")

    class Meta:
        triggers = undeletable()
        constraints = [models.UniqueConstraint(fields=["code", "kind"], name="one_product_for_a_root")]

    def __str__(self) -> str:
        return self.name

    @property
    def cycle(self) -> Cycle:
        return Cycle(self.consecutive_months, self.month_step, self.stepped_months, self.last_day_rule)

    @property
    def exchange_rate(self) -> str | None:
        """The symbol of the rate that turns its amounts into baht (TCH 504.01), if it needs one."""
        return None if self.currency == BAHT else self.currency + BAHT


class Series(models.Model):
    symbol = models.CharField(unique=True)
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    month = models.DateField()
    right = models.CharField(blank=True, choices=[("C", _("Call")), ("P", _("Put"))])
    strike = ExactField(null=True)
    multiplier = ExactField()
    last_trading_day = models.DateField(db_index=True)
    close_out_day = models.DateField(null=True, help_text="Where it is after the last trading day (TCH 405.03).")
    ends_on = models.GeneratedField(
        expression=Coalesce("close_out_day", "last_trading_day"), output_field=models.DateField(), db_persist=True
    )
    adjusted = models.BooleanField(default=False, help_text="A corporate action made it.")

    class Meta:
        triggers = undeletable()

    def __str__(self) -> str:
        return self.symbol

    def expires_by(self, day: date) -> bool:
        return (self.close_out_day or self.last_trading_day) <= day

    @property
    def family(self) -> str:
        """Its product in the risk parameters. An adjusted series has a size of its own, so it is its own product."""
        return self.symbol if self.adjusted else self.product.code


class Adjustment(models.Model):
    """A corporate action (TFEX 601.02-2). Prices from before its ex-date compare with later ones times its ratio."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    ex_date = models.DateField()
    description = models.CharField()
    ratio = ExactField()
    split = models.PositiveIntegerField(default=1, help_text="The contracts that each one becomes.")
    applied = models.BooleanField(default=False)


class ExpiryOverride(models.Model):
    """A last trading day that staff set. It holds for a root's month, so futures and options stay together."""

    root = models.CharField()
    month = models.DateField()
    last_trading_day = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["root", "month"], name="one_override_a_month")]


class Price(models.Model):
    """Of a series, an underlying or an exchange rate. On a series' last trading day it is the final price."""

    date = models.DateField(db_index=True)
    symbol = models.CharField()
    price = ExactField()
    basis = models.CharField(db_default="loaded", help_text="The step of the rules that set it.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["symbol", "date"], name="one_price_a_day"),
            models.CheckConstraint(condition=models.Q(price__gte=0), name="price_not_negative"),
        ]


class Fee(models.Model):
    """Baht a contract, charged to each side of a trade."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    effective_date = models.DateField()
    amount = models.DecimalField(**MONEY)

    class Meta:
        triggers = append_only()


class HolidayRequest(Request):
    day = models.DateField()
    change = models.CharField()
    name = models.CharField(max_length=200, blank=True)


class ExpiryRequest(Request):
    series = models.ForeignKey(Series, models.PROTECT, related_name="+")
    last_trading_day = models.DateField()


class FeeRequest(Request):
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    effective_date = models.DateField()
    amount = models.DecimalField(**MONEY)


class PriceRequest(Request):
    day = models.DateField()
    symbol = models.CharField()
    price = ExactField()
    why = models.CharField(max_length=500)


class StockRequest(Request):
    root = models.CharField(max_length=40)
    sector_index = models.BooleanField(default=False)
    multiplier = ExactField(null=True)
    tick = ExactField(null=True)


BASES = [
    ("loaded", _("As loaded")),
    ("override", _("Set by staff")),
    ("average", _("Closing average, 608.01-1(1)")),
    ("last", _("Last trade, 608.01-1(2.1)")),
    ("bid", _("Best bid, 608.01-1(2.2)")),
    ("offer", _("Best offer, 608.01-1(2.2)")),
    ("spread", _("Nearest month and spread, 608.01-1(3.1)")),
    ("previous", _("Previous day, 608.01-1(3.2)")),
    ("theory", _("Theoretical, 608.01-1(3.3)")),
    ("final", _("Final price formula, 604.01")),
    ("adjusted", _("Corporate action, 601.02-2")),
]
