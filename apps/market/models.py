from django.db import models

from apps.accounts.models import Account, Member, Request
from apps.contracts.models import Product, Series
from apps.core.access import scoped
from apps.core.db import BULK_KEY, ExactField, append_only, fixed_once_published
from apps.positions.models import EFFECTS, Side, Trade


class Quote(models.Model):
    """The best bid and offer at the close."""

    date = models.DateField()
    symbol = models.CharField()
    bid = ExactField(null=True)
    offer = ExactField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "symbol"], name="one_quote_a_day")]


class Observation(models.Model):
    """An input of a final price: an index value, a share trade, a fixing or a bond's yield."""

    date = models.DateField(db_index=True)
    symbol = models.CharField()
    value = ExactField()
    volume = ExactField(null=True)


class Suspension(models.Model):
    """TFEX 601.02-3 and 601.03-2, of one series or of all of a product's."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    series = models.ForeignKey(Series, models.PROTECT, null=True, related_name="+")
    starts = models.DateField()
    ends = models.DateField()
    why = models.CharField()


class Exemption(models.Model):
    owner = models.CharField()
    root = models.CharField()
    limit = models.PositiveIntegerField()
    until = models.DateField()

    class Meta:
        triggers = append_only()


class LargePosition(models.Model):
    """A holder's net position that is reportable, or near its limit. With no member, it is across members."""

    date = models.DateField(db_index=True)
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    owner = models.CharField()
    root = models.CharField()
    scope = models.CharField()
    net = ExactField()
    limit = models.PositiveIntegerField(null=True)
    use = ExactField(null=True)
    status = models.CharField()

    objects = scoped()

    class Meta:
        triggers = fixed_once_published()


class TradeRequest(Request):
    """An amendment or a give-up of one side; or staff's cancellation or correction of both."""

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="+")
    side = models.ForeignKey(Side, null=True, **BULK_KEY)
    quantity = models.PositiveIntegerField(null=True)
    effect = models.CharField(blank=True, choices=EFFECTS)
    price = ExactField(null=True)
    why = models.CharField(max_length=500, blank=True)


class PositionRequest(Request):
    """An offset, a transfer or a forced close-out."""

    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    series = models.ForeignKey(Series, models.PROTECT, null=True, related_name="+")
    long = models.PositiveIntegerField(default=0)
    short = models.PositiveIntegerField(default=0)
    ground = models.CharField(blank=True)
    why = models.CharField(max_length=500, blank=True)


class OffsetReversalRequest(Request):
    offset = models.ForeignKey(Request, models.PROTECT, related_name="+")
    why = models.CharField(max_length=500)


class ListingRequest(Request):
    """A suspension, a delisting, or a later close-out."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    series = models.ForeignKey(Series, models.PROTECT, null=True, related_name="+")
    day = models.DateField()
    why = models.CharField(max_length=500)


class CorporateActionRequest(Request):
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    action = models.CharField()
    ex_date = models.DateField()
    held = models.PositiveIntegerField(null=True)
    new = models.PositiveIntegerField(null=True)
    amount = ExactField(null=True)
    close = ExactField(null=True)


class LimitRequest(Request):
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    owner = models.CharField(max_length=40, blank=True)
    limit = models.PositiveIntegerField(null=True)
    shares_sold = models.BigIntegerField(null=True)
    until = models.DateField(null=True)
