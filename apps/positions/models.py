from django.contrib.postgres.indexes import BrinIndex
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account, Member, Request
from apps.contracts.models import Series
from apps.core.access import scoped
from apps.core.db import BULK_KEY, MONEY, ExactField, append_only, fixed_once_published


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
    buy_unknown = models.CharField(blank=True, db_default="", help_text="The code reported, if it went to suspense.")
    sell_unknown = models.CharField(blank=True, db_default="")

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(fields=["trade_id"], name="a_trade_is_booked_once")]


class Side(models.Model):
    """TCH 401: by novation, a trade becomes two contracts, each between a member and the house.

    Whatever else moves a position between runs is a side too. None is ever changed: another reverses it.
    """

    class Origin(models.TextChoices):
        TRADE = "trade", _("Trade")
        REVERSAL = "reversal", _("Reversal")
        AMENDMENT = "amendment", _("Amendment")
        GIVE_UP = "give_up", _("Give-up")
        TRANSFER = "transfer", _("Transfer")
        OFFSET = "offset", _("Offset")
        CLOSE_OUT = "close_out", _("Forced close-out")
        ADJUSTMENT = "adjustment", _("Corporate action")

    trade = models.ForeignKey(Trade, null=True, **BULK_KEY)
    date = models.DateField(help_text="The business day that clears it.")
    member = models.ForeignKey(Member, **BULK_KEY)
    account = models.ForeignKey(Account, **BULK_KEY)
    series = models.ForeignKey(Series, **BULK_KEY)
    quantity = models.IntegerField(help_text="Positive is bought.")
    price = ExactField()
    closes = models.BooleanField()
    origin = models.CharField(choices=Origin, db_default=Origin.TRADE.value)
    request = models.ForeignKey(Request, null=True, **BULK_KEY)
    reverses = models.ForeignKey("self", null=True, **BULK_KEY)
    charged = models.IntegerField(null=True, help_text="The contracts that bear a fee, where that is not all of them.")
    cash = ExactField(null=True, help_text="Baht that is settled with it.")

    objects = scoped()

    class Meta:
        triggers = fixed_once_published()
        indexes = [
            models.Index(fields=["date", "member", "account"]),
            BrinIndex(fields=["trade"], name="sides_of_a_trade", autosummarize=True, pages_per_range=32),
            models.Index(fields=["request"], condition=models.Q(request__isnull=False), name="sides_of_a_request"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["reverses"], condition=models.Q(reverses__isnull=False), name="a_side_is_reversed_once"
            )
        ]


class Closure(models.Model):
    """Contracts that a run takes off a position: exercised, assigned or matched for delivery (TCH 403.03(5))."""

    date = models.DateField(db_index=True)
    member = models.ForeignKey(Member, **BULK_KEY)
    account = models.ForeignKey(Account, **BULK_KEY)
    series = models.ForeignKey(Series, **BULK_KEY)
    long = models.BigIntegerField(default=0, help_text="Negative where an equalizer takes a position over.")
    short = models.BigIntegerField(default=0)
    price = ExactField(help_text="The delivery price, or for an option, the underlying's price.")
    amount = models.DecimalField(
        **MONEY, default=0, help_text="An option's exercise value; a future's deferred charge."
    )

    objects = scoped()

    class Meta:
        triggers = fixed_once_published()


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
        indexes = [models.Index(fields=["date", "member", "account"])]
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
    charged = models.BigIntegerField()
    cash = ExactField()

    objects = scoped()

    class Meta:
        managed = False


SIDES = [("buy", _("Buy")), ("sell", _("Sell"))]
EFFECTS = [("open", _("Open")), ("close", _("Close"))]
