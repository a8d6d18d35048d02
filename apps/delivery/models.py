from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_scopes import ScopeError, get_scope

from apps.accounts.models import Account, Member, Request
from apps.contracts.models import Product, Series
from apps.core.access import scoped
from apps.core.db import MONEY, ExactField, append_only, fixed_once_published
from apps.positions.models import SIDES

BUY, SELL = "buy", "sell"
TERMS = [("fob", _("F.O.B.")), ("local", _("Local delivery"))]
PORTS = ("Bangkok", "Laem Chabang")
PROVINCES = (
    "Bangkok",
    "Chanthaburi",
    "Chonburi",
    "Nakhon Pathom",
    "Pathum Thani",
    "Rayong",
    "Samut Prakan",
    "Samut Sakhon",
    "Saraburi",
)


def is_gold(product: Product) -> bool:
    """Metal is tendered on any day and lies in a vault. Rubber is tendered at expiry and shipped."""
    return product.sector == Product.Sector.METALS


class Provider(models.Model):
    """TCH 410.08: the house's list of those whom a member may appoint."""

    class Service(models.TextChoices):
        FACILITATOR = "facilitator", _("Delivery facilitator")
        AGENT = "agent", _("Delivery agent")
        VAULT = "vault", _("Vault operator")
        ASSAYER = "assayer", _("Assayer")

    code = models.CharField(max_length=40, unique=True)
    name = models.CharField(max_length=200)
    service = models.CharField(choices=Service)
    listed = models.BooleanField(default=True)

    def __str__(self) -> str:
        return self.name


class Appointment(models.Model):
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="+")

    objects = scoped()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "provider"], name="appointed_once")]


class DepositRate(models.Model):
    """TCH 410.04, as shares of a delivery's value."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    effective_date = models.DateField()
    buyer = ExactField()
    seller = ExactField()

    class Meta:
        triggers = append_only()


class Ruling(models.Model):
    """A delivery price for the day; or with none, cash settlement of the series from that day on."""

    date = models.DateField()
    series = models.ForeignKey(Series, models.PROTECT, related_name="+")
    price = ExactField(null=True)

    class Meta:
        triggers = append_only()


class Tender(Request):
    """A tender, or an offer in the equalizer session."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    series = models.ForeignKey(Series, models.PROTECT, related_name="+")
    side = models.CharField(choices=SIDES)
    quantity = models.PositiveIntegerField()
    method = models.CharField(choices=TERMS, blank=True)
    place = models.CharField(max_length=200, blank=True)


class Allotment(models.Model):
    """What a run made of a tender."""

    date = models.DateField(db_index=True)
    tender = models.ForeignKey(Tender, models.PROTECT, related_name="+")
    matched = models.PositiveIntegerField()

    class Meta:
        triggers = fixed_once_published()


class PartyManager(models.Manager["Delivery"]):
    """As `scoped`, for a record that two members share."""

    def get_queryset(self) -> "models.QuerySet[Delivery]":
        scope, deliveries = get_scope(), super().get_queryset()
        if "member" not in scope:
            raise ScopeError("A scope on dimension(s) member needs to be active for this query.")
        return (
            deliveries.filter(Q(buyer=scope["member"]) | Q(seller=scope["member"])) if scope["member"] else deliveries
        )


class Delivery(models.Model):
    """A match. Novation has ended: the two members owe each other, and the house only keeps the record (TCH 410.03)."""

    class Status(models.TextChoices):
        MATCHED = "matched", _("Matched")
        PAID = "paid", _("Paid")
        HANDED_OVER = "handed_over", _("Handed over")
        COMPLETED = "completed", _("Completed")
        DEFAULTED = "defaulted", _("Defaulted")
        ALTERNATIVE = "alternative", _("Alternative delivery")

    UNDELIVERED = (Status.MATCHED, Status.PAID)
    OPEN = (*UNDELIVERED, Status.HANDED_OVER)

    date = models.DateField(db_index=True)
    series = models.ForeignKey(Series, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Member, models.PROTECT, related_name="+")
    seller = models.ForeignKey(Member, models.PROTECT, related_name="+")
    buy_account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    sell_account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    contracts = models.PositiveIntegerField()
    price = ExactField()
    value = models.DecimalField(**MONEY)
    buy_deposit = models.DecimalField(**MONEY)
    sell_deposit = models.DecimalField(**MONEY)
    postponed = models.PositiveSmallIntegerField(default=0, help_text="Business days added to its deadlines.")
    sell_deemed = models.BooleanField()
    method = models.CharField(choices=TERMS, blank=True)
    place = models.CharField(blank=True)
    status = models.CharField(choices=Status, default=Status.MATCHED, db_index=True)

    objects = PartyManager()

    def __str__(self) -> str:
        return f"D{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("delivery", args=[self.pk])

    def account(self, side: str) -> Account:
        return self.buy_account if side == BUY else self.sell_account

    def member_of(self, side: str) -> int:
        return self.buyer_id if side == BUY else self.seller_id

    @property
    def units(self) -> int:
        """A unit of Gold-D is a kilogram."""
        return self.contracts // (self.series.product.delivery_unit or 1)


class Milestone(models.Model):
    """A line of a delivery's history, which both members see."""

    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="milestones")
    date = models.DateField()
    at = models.DateTimeField(auto_now_add=True)
    step = models.CharField()
    side = models.CharField(blank=True)
    note = models.CharField()
    status = models.CharField(help_text="The delivery's, afterwards.")

    class Meta:
        triggers = append_only()


class Debt(models.Model):
    """What a defaulter's deposit did not pay (TCH 410.06)."""

    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="+")
    side = models.CharField(choices=SIDES)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    damages = models.DecimalField(**MONEY)
    charges = models.DecimalField(**MONEY)
    paid_on = models.DateField(null=True)

    objects = scoped("account__member")


class StepRequest(Request):
    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="+")
    reference = models.CharField(max_length=200, blank=True)
    assayer = models.ForeignKey(Provider, models.PROTECT, null=True, related_name="+")


class GoodsRequest(Request):
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    asset = models.CharField()
    quantity = models.PositiveIntegerField()
    to_account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    to_asset = models.CharField(blank=True)
    reference = models.CharField(max_length=200, blank=True)


class AppointmentRequest(Request):
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="+")
    ends = models.BooleanField(default=False)


class ProviderRequest(Request):
    code = models.CharField(max_length=40)
    name = models.CharField(max_length=200)
    service = models.CharField(choices=Provider.Service)
    removes = models.BooleanField(default=False)


class DepositRateRequest(Request):
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    effective_date = models.DateField()
    buyer = ExactField()
    seller = ExactField()


class RulingRequest(Request):
    series = models.ForeignKey(Series, models.PROTECT, related_name="+")
    price = ExactField(null=True)
    why = models.CharField(max_length=500)


class FailureRequest(Request):
    defaulter = models.ForeignKey(Member, models.PROTECT, related_name="+")
    series = models.ForeignKey(Series, models.PROTECT, related_name="+")
    side = models.CharField(choices=SIDES)
    matches = models.PositiveIntegerField()
    damages = models.DecimalField(**MONEY, null=True)
