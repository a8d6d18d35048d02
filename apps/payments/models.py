from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import MarginAccount, Member, Request, Segregation
from apps.core.access import scoped
from apps.core.db import MONEY, ExactField, append_only, undeletable


class BankFields(models.Model):
    segregation = models.CharField(choices=Segregation)
    currency = models.CharField(max_length=3)
    holder = models.CharField(max_length=140)
    number = models.CharField(max_length=34)
    bic = models.CharField(max_length=11)

    class Meta:
        abstract = True


class BankAccount(BankFields):
    """A member's, or with no member, the one in which the house keeps that kind of members' money."""

    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    since = models.DateField()
    is_current = models.BooleanField(default=True)

    objects = scoped()

    class Meta:
        triggers = undeletable()
        constraints = [
            models.UniqueConstraint(
                fields=["member", "segregation", "currency"],
                condition=models.Q(is_current=True),
                nulls_distinct=False,
                name="one_current_bank_account",
            )
        ]


class BankAccountRequest(Request, BankFields):
    pass


class PaymentFile(models.Model):
    date = models.DateField()
    created_at = models.DateTimeField(auto_now_add=True)
    content = models.BinaryField(default=b"")

    def __str__(self) -> str:
        return f"NVF{self.pk}"


class Payout(models.Model):
    """Money that has left the ledger, on its way to a member's bank."""

    class Status(models.TextChoices):
        APPROVED = "approved", _("Approved")
        EXPORTED = "exported", _("Sent to the bank")
        PAID = "paid", _("Paid")

    date = models.DateField()
    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    currency = models.CharField()
    amount = models.DecimalField(**MONEY)
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="+")
    status = models.CharField(choices=Status, default=Status.APPROVED)
    file = models.ForeignKey(PaymentFile, models.PROTECT, null=True, related_name="payouts")
    paid_to = models.ForeignKey(BankAccount, models.PROTECT, null=True, related_name="+")

    objects = scoped("margin_account__member")

    class Meta:
        triggers = undeletable()

    def __str__(self) -> str:
        return f"NVP{self.pk}"


class BankItem(models.Model):
    """A payment on one of the house's accounts, as the bank reported it. Only staff see these."""

    class Status(models.TextChoices):
        MATCHED = "matched", _("Matched")
        EVIDENCE = "evidence", _("Evidence for a request")
        RESOLVED = "resolved", _("Resolved by staff")
        SHORT = "short", _("Short")
        EXCESS = "excess", _("Excess")
        REVERSED = "reversed", _("Reversed")
        UNKNOWN = "unknown", _("Unknown")

    EXCEPTIONS = (Status.SHORT, Status.EXCESS, Status.REVERSED, Status.UNKNOWN)

    number = models.CharField(help_text="Of the bank account.")
    source = models.CharField()
    currency = models.CharField()
    amount = ExactField()
    booked_on = models.DateField(db_index=True)
    reversal = models.BooleanField()
    bank_reference = models.CharField(blank=True, db_index=True)
    references = models.TextField(blank=True)
    party = models.CharField(blank=True)
    entry_amount = ExactField(null=True, help_text="Of the whole entry. Only the first part of a batch has it.")
    status = models.CharField(choices=Status, default=Status.UNKNOWN, db_index=True)
    note = models.CharField(blank=True)
    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, null=True, related_name="+")
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = undeletable()

    def __str__(self) -> str:
        return f"B{self.pk}"


class BankBalance(models.Model):
    """A statement's closing booked balance."""

    number = models.CharField()
    currency = models.CharField()
    date = models.DateField()
    amount = ExactField()

    class Meta:
        triggers = append_only()
