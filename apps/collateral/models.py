from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account, MarginAccount, Request
from apps.core.access import scoped
from apps.core.db import MONEY, ExactField, fixed_once_published, undeletable
from apps.core.money import BAHT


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
    """A deposit or a withdrawal."""

    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    asset = models.CharField(default=BAHT)
    amount = ExactField()
    reference = models.CharField(max_length=140, blank=True)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(amount__gt=0), name="movement_is_positive")]
