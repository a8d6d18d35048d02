from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account, Member
from apps.contracts.models import Series
from apps.core.access import scoped
from apps.core.db import BULK_KEY, ExactField, append_only, fixed_once_published


class Trade(models.Model):
    """As the exchange reported it. Members see only their own side of it."""

    trade_id = models.CharField()
    trade_date = models.DateField()
    time = models.TimeField(null=True)
    series = models.ForeignKey(Series, **BULK_KEY)
    price = ExactField()
    quantity = models.IntegerField()
    buy_account = models.ForeignKey(Account, **BULK_KEY)
    sell_account = models.ForeignKey(Account, **BULK_KEY)
    buy_closes = models.BooleanField()
    sell_closes = models.BooleanField()

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(fields=["trade_id"], name="a_trade_is_booked_once")]


class Side(models.Model):
    """TCH 401: by novation, a trade becomes two contracts, each between a member and the house."""

    trade = models.ForeignKey(Trade, **BULK_KEY)
    date = models.DateField(help_text="The business day that clears it.")
    member = models.ForeignKey(Member, **BULK_KEY)
    account = models.ForeignKey(Account, **BULK_KEY)
    series = models.ForeignKey(Series, **BULK_KEY)
    quantity = models.IntegerField(help_text="Positive is bought.")
    price = ExactField()
    closes = models.BooleanField()

    objects = scoped()

    class Meta:
        triggers = fixed_once_published()
        indexes = [models.Index(fields=["date", "member"])]


class Position(models.Model):
    """At the end of a day. Opening positions carry the date before the first day."""

    date = models.DateField()
    member = models.ForeignKey(Member, **BULK_KEY)
    account = models.ForeignKey(Account, **BULK_KEY)
    series = models.ForeignKey(Series, **BULK_KEY)
    long = models.BigIntegerField()
    short = models.BigIntegerField()
    price = ExactField(help_text="The settlement price at which it was last marked.")

    objects = scoped()

    class Meta:
        triggers = fixed_once_published()
        indexes = [models.Index(fields=["date", "member"])]
        constraints = [
            models.CheckConstraint(condition=models.Q(long__gte=0, short__gte=0), name="position_not_negative")
        ]


class Holding(models.Model):
    """A view: for the business day, what each account carried into it and has traded in it."""

    member = models.ForeignKey(Member, **BULK_KEY)
    account = models.ForeignKey(Account, **BULK_KEY)
    series = models.ForeignKey(Series, **BULK_KEY)
    carried_long = models.BigIntegerField()
    carried_short = models.BigIntegerField()
    carried_price = ExactField(null=True)
    bought = models.BigIntegerField()
    sold = models.BigIntegerField()
    bought_to_close = models.BigIntegerField()
    sold_to_close = models.BigIntegerField()
    cost = ExactField(help_text="Quantity times price over the day's trades, with purchases positive.")

    objects = scoped()

    class Meta:
        managed = False


SIDES = [("buy", _("Buy")), ("sell", _("Sell"))]
EFFECTS = [("open", _("Open")), ("close", _("Close"))]
