from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Member, Request, User
from apps.core.access import scoped
from apps.core.db import MONEY, ExactField, fixed_once_published, undeletable
from apps.fx.netting import Money

RMB, HKD = "RMB", "HKD"
CURRENCIES = [(RMB, RMB), (HKD, HKD)]
SESSIONS = [("noon", _("Noon")), ("afternoon", _("Afternoon"))]
WINDOWS = [
    ("afternoon", _("Afternoon")),
    ("evening", _("Evening")),
    ("release", _("Stock release")),
    ("amendment", _("Amendment")),
]


class HongKongHoliday(models.Model):
    date = models.DateField(unique=True)
    name = models.CharField(max_length=200)


class OfMember(models.Model):
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")

    objects = scoped()

    class Meta:
        abstract = True


class Enrolment(OfMember):
    evening = models.BooleanField(default=True, help_text="Whether it may settle in the evening (12A.3.4).")
    standing_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", help_text="Who set CHATS payment up."
    )
    collateral = models.DecimalField(**MONEY, default=0, help_text="Required, in HKD.")
    collateral_due = models.DateField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member"], name="enrolled_once")]


class FxTrade(OfMember):
    """Amounts and shares are signed: positive comes to the member."""

    trade_id = models.CharField()
    date = models.DateField(db_index=True)
    stock = models.CharField()
    shares = models.BigIntegerField()
    rmb = models.DecimalField(**MONEY)
    rate = ExactField()
    hkd = models.DecimalField(**MONEY)

    class Meta:
        triggers = fixed_once_published()
        constraints = [models.UniqueConstraint(fields=["trade_id", "member"], name="an_fx_trade_is_booked_once")]


class CnsPosition(OfMember):
    """What the member's exchange trades in a stock come to, under continuous net settlement."""

    date = models.DateField()
    stock = models.CharField()
    rmb = models.DecimalField(**MONEY)
    shares = models.BigIntegerField(null=True)

    class Meta:
        triggers = fixed_once_published()
        constraints = [models.UniqueConstraint(fields=["date", "member", "stock"], name="one_cns_position")]


class ClosingPrice(models.Model):
    date = models.DateField()
    stock = models.CharField()
    price = ExactField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "stock"], name="one_close_a_day")]


class PublishedRate(models.Model):
    date = models.DateField()
    session = models.CharField(choices=SESSIONS)
    buy = ExactField()
    sell = ExactField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "session"], name="one_rate_a_session")]


class Confirmation(OfMember):
    """12A.2.3: a line of the day's report. It is a stock's FX position, or a stock release."""

    date = models.DateField(db_index=True)
    stock = models.CharField()
    is_release = models.BooleanField(default=False)
    shares = models.BigIntegerField()
    rmb = models.DecimalField(**MONEY)
    hkd = models.DecimalField(**MONEY)
    cns = models.DecimalField(**MONEY, default=0)
    cns_shares = models.BigIntegerField(default=0)
    evening_rmb = models.DecimalField(**MONEY, default=0)
    evening_hkd = models.DecimalField(**MONEY, default=0)

    class Meta:
        triggers = fixed_once_published()


class Obligation(OfMember):
    """A final FX position, from its confirmation to its settlement."""

    class Status(models.TextChoices):
        COMING = "coming", _("To come")
        INSTRUCTED = "open", _("To pay")
        PAID = "paid", _("Paid by the member")
        SETTLED = "done", _("Settled")
        FAILED = "failed", _("Failed")
        REVERSED = "reversed", _("Reversed")

    trade_date = models.DateField(db_index=True)
    due = models.DateField()
    window = models.CharField(choices=WINDOWS)
    rmb = models.DecimalField(**MONEY)
    hkd = models.DecimalField(**MONEY)
    received_rmb = models.DecimalField(**MONEY, default=0)
    received_hkd = models.DecimalField(**MONEY, default=0)
    settled_rmb = models.DecimalField(**MONEY, default=0)
    settled_hkd = models.DecimalField(**MONEY, default=0)
    status = models.CharField(choices=Status, default=Status.COMING, db_index=True)

    class Meta:
        triggers = undeletable()

    def __str__(self) -> str:
        return f"FX{self.pk}"

    @property
    def left(self) -> Money:
        return Money(self.rmb - self.settled_rmb, self.hkd - self.settled_hkd)

    @property
    def to_pay(self) -> dict[str, Decimal]:
        owed = {RMB: -self.rmb - self.received_rmb, HKD: -self.hkd - self.received_hkd}
        return {currency: amount for currency, amount in owed.items() if amount > 0}


class Earmark(OfMember):
    """12A.5.3: shares to earmark on T+2, or if negative, to de-earmark."""

    trade_date = models.DateField()
    due = models.DateField()
    stock = models.CharField()
    shares = models.BigIntegerField()
    left = models.BigIntegerField()


class CnsSettlement(OfMember):
    """Marks a trade date whose CNS positions are still to be posted."""

    trade_date = models.DateField()
    due = models.DateField()


class ReleaseRequest(Request):
    stock = models.CharField(max_length=40)
    shares = models.BigIntegerField()
    source = models.CharField()
    target = models.CharField(blank=True)
    price = ExactField(null=True)
    session = models.CharField(blank=True, choices=SESSIONS)


class FxPaymentRequest(Request):
    obligation = models.ForeignKey(Obligation, models.PROTECT, null=True, related_name="+")
    currency = models.CharField()
    amount = models.DecimalField(**MONEY)
    reference = models.CharField(max_length=140, blank=True)


class FxStandingRequest(Request):
    chats = models.BooleanField()


class FxRuling(Request):
    """What staff decide in the service. Each kind uses the fields that it needs."""

    holder = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    obligation = models.ForeignKey(Obligation, models.PROTECT, null=True, related_name="+")
    earmark = models.ForeignKey(Earmark, models.PROTECT, null=True, related_name="+")
    action = models.CharField(blank=True)
    evening = models.BooleanField(default=True)
    day = models.DateField(null=True)
    stock = models.CharField(max_length=40, blank=True)
    shares = models.BigIntegerField(null=True)
    amount = models.DecimalField(**MONEY, null=True)
    rate = ExactField(null=True)
    fee = models.DecimalField(**MONEY, null=True)
    why = models.CharField(max_length=200, blank=True)
