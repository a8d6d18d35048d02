from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account, MarginAccount, Request, Segregation
from apps.collateral import cover
from apps.core.access import scoped
from apps.core.db import MONEY, ExactField, append_only, fixed_once_published, undeletable
from apps.core.money import BAHT, ZERO
from apps.payments.models import BankItem


class Call(models.Model):
    """One part of a margin account's shortfall. Each part keeps the due time that it was first called for."""

    class Status(models.TextChoices):
        OPEN = "open", _("Open")
        OVERDUE = "overdue", _("Overdue")
        CLOSED = "closed", _("Closed")

    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    date = models.DateField(help_text="The business date on which it was made.")
    cause = models.CharField()
    amount = models.DecimalField(**MONEY)
    outstanding = models.DecimalField(**MONEY)
    due = models.DateTimeField()
    status = models.CharField(choices=Status, default=Status.OPEN)
    closed_on = models.DateField(null=True)

    objects = scoped("margin_account__member")

    class Meta:
        triggers = undeletable()
        constraints = [
            models.CheckConstraint(
                condition=models.Q(status="closed", outstanding=0)
                | (~models.Q(status="closed") & models.Q(outstanding__gt=0, outstanding__lte=models.F("amount"))),
                name="call_is_closed_when_met",
            )
        ]

    def __str__(self) -> str:
        return f"C{self.pk}"

    @property
    def reference(self) -> str:
        """For the payment that meets it."""
        return f"NVC{self.pk}"


class DailyCover(models.Model):
    """As the end of day left it."""

    date = models.DateField()
    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    margin = models.DecimalField(**MONEY, help_text="The part of the requirement that is margin on positions.")
    requirement = models.DecimalField(**MONEY)
    cash = models.DecimalField(**MONEY)
    collateral = models.DecimalField(**MONEY)
    call = models.DecimalField(**MONEY)
    due = models.DateTimeField(null=True, help_text="Of the call's earliest part.")

    objects = scoped("margin_account__member")

    class Meta:
        triggers = fixed_once_published()
        constraints = [models.UniqueConstraint(fields=["date", "margin_account"], name="one_cover_a_day")]


class MovementRequest(Request):
    """A deposit, a withdrawal, or a substitution, which is a deposit that releases another asset."""

    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    asset = models.CharField(default=BAHT)
    amount = ExactField()
    reference = models.CharField(max_length=140, blank=True)
    replacement = models.BooleanField(default=False)
    old_asset = models.CharField(blank=True)
    old_amount = ExactField(null=True)
    guarantee = models.ForeignKey(
        "Guarantee", models.PROTECT, null=True, related_name="+", help_text="Its bank pays this."
    )

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(amount__gt=0), name="movement_is_positive")]


class Asset(models.Model):
    """What is accepted as collateral besides baht (TCH 503.03, JCCH 9)."""

    class Kind(models.TextChoices):
        CURRENCY = "currency", _("Foreign cash")
        BOND = "bond", _("Government bond")
        SHARE = "share", _("Share")
        RECEIPT = "receipt", _("Warehouse receipt")

    code = models.CharField(max_length=40, primary_key=True)
    name = models.CharField(max_length=200)
    kind = models.CharField(choices=Kind)

    class Meta:
        triggers = undeletable()

    def __str__(self) -> str:
        return self.code

    @property
    def symbol(self) -> str:
        """Of its price, in baht a unit."""
        return self.code + BAHT if self.kind == self.Kind.CURRENCY else self.code


class TermsFields(models.Model):
    effective_date = models.DateField()
    haircut = ExactField()
    limit = models.DecimalField(**MONEY, null=True, help_text="The most that it counts for in one margin account.")

    class Meta:
        abstract = True


class Terms(TermsFields):
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+")

    class Meta:
        triggers = append_only()


class AssetRequest(Request, TermsFields):
    code = models.CharField(max_length=40)
    name = models.CharField(max_length=200)
    asset_kind = models.CharField(choices=Asset.Kind)


class Valuation(models.Model):
    """An asset as the last run valued it. Cover changes only when this does."""

    class Quality(models.TextChoices):
        GOOD = "good", _("Current")
        STALE = "stale", _("Stale")
        MISSING = "missing", _("No usable price")

    asset = models.OneToOneField(Asset, models.PROTECT, primary_key=True, related_name="+")
    price = ExactField(null=True)
    priced_on = models.DateField(null=True)
    quality = models.CharField(choices=Quality)
    haircut = ExactField()
    limit = models.DecimalField(**MONEY, null=True)

    @property
    def rate(self) -> cover.Rate:
        price = self.price if self.price and self.quality != self.Quality.MISSING else ZERO
        return cover.Rate(price * (1 - self.haircut), self.limit)


class SecurityEvent(models.Model):
    """TCH 503.03(3)."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+")
    description = models.CharField()
    substitute_by = models.DateField()
    passed_on = models.DateField(null=True, help_text="When its benefit was.")

    def __str__(self) -> str:
        return f"{self.asset_id}: {self.description}"


class SecurityEventRequest(Request):
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+")
    description = models.CharField(max_length=200)
    substitute_by = models.DateField()


class BenefitRequest(Request):
    event = models.ForeignKey(SecurityEvent, models.PROTECT, related_name="+")
    per_unit = ExactField()
    costs = models.DecimalField(**MONEY)


class GuaranteeFields(models.Model):
    class Form(models.TextChoices):
        DIRECT = "direct", _("Direct")
        REPLACEMENT = "replacement", _("Replacement")

    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    form = models.CharField(choices=Form)
    bank = models.CharField(max_length=200)
    number = models.CharField(max_length=60)
    limit = models.DecimalField(**MONEY)
    starts = models.DateField()
    ends = models.DateField()

    class Meta:
        abstract = True


class Guarantee(GuaranteeFields):
    """JCCH 35 to 37-5. While it is in force, the deposit of margin is deferred up to what is left of its limit."""

    in_force = models.BooleanField()
    paid = models.DecimalField(**MONEY, default=0)

    objects = scoped("margin_account__member")

    def __str__(self) -> str:
        return f"{self.bank} {self.number}"


class GuaranteeRequest(Request, GuaranteeFields):
    pass


class GuaranteeChange(Request):
    """A member's notice to cancel, or the house's instruction to the bank to pay."""

    guarantee = models.ForeignKey(Guarantee, models.PROTECT, related_name="+")
    ends = models.DateField(null=True)
    amount = models.DecimalField(**MONEY, null=True)


class InvestmentFields(models.Model):
    class Instrument(models.TextChoices):
        """TCH 505.03."""

        GOVERNMENT = "government", _("Treasury note, or government, central bank or FIDF bond")
        GUARANTEED = "guaranteed", _("State bond that the Ministry of Finance guarantees")
        DEPOSIT = "deposit", _("Bank deposit or certificate of deposit")

    instrument = models.CharField(choices=Instrument)
    name = models.CharField(max_length=200)
    segregation = models.CharField(choices=Segregation)
    currency = models.CharField()
    principal = models.DecimalField(**MONEY)
    matures = models.DateField()

    class Meta:
        abstract = True


class Investment(InvestmentFields):
    starts = models.DateField()
    redeemed_on = models.DateField(null=True)
    income = models.DecimalField(**MONEY, null=True)

    def __str__(self) -> str:
        return self.name


class InvestmentRequest(Request, InvestmentFields):
    pass


class RedemptionRequest(Request):
    investment = models.ForeignKey(Investment, models.PROTECT, related_name="+")
    income = models.DecimalField(**MONEY)


class StandingInstruction(models.Model):
    """TCH 405.05(1.2): after each end of day, pay out the free baht above `keep`."""

    margin_account = models.OneToOneField(MarginAccount, models.PROTECT, related_name="+")
    keep = models.DecimalField(**MONEY)

    objects = scoped("margin_account__member")


class StandingRequest(Request):
    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    keep = models.DecimalField(**MONEY, null=True)


class PermissionRequest(Request):
    """TCH 405.05(2). Once it is done, it is the permission."""

    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    asset = models.CharField()
    until = models.DateField()


class BankItemRequest(Request):
    item = models.ForeignKey(BankItem, models.PROTECT, related_name="+")
    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, null=True, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    why = models.CharField(max_length=500)
