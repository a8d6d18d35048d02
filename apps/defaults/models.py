from django.db import models
from django.urls import reverse

from apps.accounts.models import Account, Member, Request
from apps.contracts.models import Series
from apps.core.access import scoped
from apps.core.db import BULK_KEY, MONEY, ExactField, append_only
from apps.core.money import BAHT


class CustomerReport(models.Model):
    """JCCH 21: a member's figures for one customer at the end of a day. Of two for a day, the later holds."""

    date = models.DateField()
    member = models.ForeignKey(Member, **BULK_KEY)
    account = models.ForeignKey(Account, **BULK_KEY)
    maintenance = models.DecimalField(**MONEY)
    deposit_requirement = models.DecimalField(**MONEY)
    customer_margin = models.DecimalField(**MONEY)
    unpaid = models.DecimalField(**MONEY)
    in_transit = models.DecimalField(**MONEY, help_text="Placed with the member, and not yet passed on.")
    placed_on = models.DateField(null=True)
    is_late = models.BooleanField()

    objects = scoped()

    class Meta:
        triggers = append_only()
        indexes = [models.Index(fields=["member", "date"])]


class Case(models.Model):
    member = models.OneToOneField(Member, models.PROTECT, related_name="+")
    declared_on = models.DateField()
    why = models.CharField()
    allotted_on = models.DateField(null=True, help_text="When the clients' claims were fixed.")
    closed_on = models.DateField(null=True)

    objects = scoped()

    def __str__(self) -> str:
        return str(self.member)

    def get_absolute_url(self) -> str:
        return reverse("default", args=[self.pk])


class StatementLine(models.Model):
    """What a default meant for one party. Its member sees it; with no member, it is the house's."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="+")
    date = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    kind = models.CharField()
    text = models.CharField()
    amount = ExactField()
    asset = models.CharField(default=BAHT)

    objects = scoped()

    class Meta:
        triggers = append_only()


class Lot(models.Model):
    """A defaulter's net position in a series, offered to the other members."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="+")
    series = models.ForeignKey(Series, models.PROTECT, related_name="+")
    net = models.BigIntegerField()
    date = models.DateField(help_text="It is open on this day only.")
    price = ExactField(null=True, help_text="Once it is sold.")


class Bid(Request):
    lot = models.ForeignKey(Lot, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    price = ExactField()


class CaseRequest(Request):
    """A step of a case. Each kind uses the fields that it needs."""

    defaulter = models.ForeignKey(Member, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    series = models.ForeignKey(Series, models.PROTECT, null=True, related_name="+")
    asset = models.CharField(blank=True)
    price = ExactField(null=True)
    costs = models.DecimalField(**MONEY, null=True)
    reclaim = models.BooleanField(default=False)
    why = models.CharField(max_length=500, blank=True)


class PostponementRequest(Request):
    holder = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    business_days = models.PositiveSmallIntegerField()
    time = models.TimeField(null=True)
    why = models.CharField(max_length=500)


class ChainRequest(Request):
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    party = models.CharField(choices=Account.Party)
    agent = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    owner = models.CharField(max_length=40, blank=True)
