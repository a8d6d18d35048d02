from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account, MarginAccount, Member, Request
from apps.core.access import scoped
from apps.core.db import BULK_KEY, MONEY, ExactField, append_only, fixed_once_published


class RateFields(models.Model):
    """TCH 502.01, in baht a contract. A root's futures and options share its rates."""

    product = models.CharField()
    effective_date = models.DateField()
    outright = models.DecimalField(**MONEY)
    spread = models.DecimalField(**MONEY)
    short_option_minimum = models.DecimalField(**MONEY, default=0)
    spot = models.DecimalField(**MONEY, default=0)

    AMOUNTS = ("outright", "spread", "short_option_minimum", "spot")

    class Meta:
        abstract = True


class Rate(RateFields):
    """Of two with the same product and date, the later one holds."""

    class Meta:
        triggers = append_only()


class RateRequest(Request, RateFields):
    pass


class CreditFields(models.Model):
    """TCH 502.01(4): a share of the price risk, given back on positions in two commodities that hedge each other."""

    first = models.CharField()
    second = models.CharField()
    first_ratio = ExactField()
    second_ratio = ExactField()
    same_side = models.BooleanField(default=False, help_text="Their prices move against each other.")
    rate = ExactField()
    effective_date = models.DateField()

    class Meta:
        abstract = True


class Credit(CreditFields):
    class Meta:
        triggers = append_only()


class CreditRequest(Request, CreditFields):
    pass


class RiskFile(models.Model):
    """A day's parameters, as gzipped SPAN XML. The run margins from the very file that members download."""

    date = models.DateField(unique=True)
    content = models.BinaryField()

    class Meta:
        triggers = fixed_once_published()


class Requirement(models.Model):
    date = models.DateField()
    member = models.ForeignKey(Member, **BULK_KEY)
    account = models.ForeignKey(Account, **BULK_KEY)
    scan = models.DecimalField(**MONEY)
    intra = models.DecimalField(**MONEY)
    spot = models.DecimalField(**MONEY)
    inter_credit = models.DecimalField(**MONEY)
    span = models.DecimalField(**MONEY)
    option_value = models.DecimalField(**MONEY)
    requirement = models.DecimalField(**MONEY)

    objects = scoped()

    class Meta:
        triggers = fixed_once_published()
        indexes = [models.Index(fields=["date", "member", "account"])]


class Source(models.TextChoices):
    POSITIONS = "positions", _("Margin on positions")
    INTRADAY = "intraday", _("Intraday margin")
    SUPER = "super", _("Super margin")
    CONCENTRATION = "concentration", _("Concentration margin")
    UNCOVERED = "uncovered", _("Uncovered-risk margin")
    DELIVERY = "delivery", _("Delivery deposits and debts")


class RequirementLine(models.Model):
    """A margin account's requirement, as it stands, is the sum of these. Higher apps add their own sources."""

    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    source = models.CharField()
    amount = models.DecimalField(**MONEY)

    objects = scoped("margin_account__member")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["margin_account", "source"], name="one_line_for_a_source"),
            models.CheckConstraint(condition=models.Q(amount__gt=0), name="line_is_positive"),
        ]
