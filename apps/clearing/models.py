from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account, Member, User
from apps.contracts.models import Series
from apps.core.access import scoped
from apps.core.db import BULK_KEY, MONEY, append_only, fixed_once_published


class Run(models.Model):
    """One attempt to clear a day. With its tasks, it is all the state there is: the broker holds none."""

    class Status(models.TextChoices):
        RUNNING = "running", _("Running")
        PUBLISHED = "published", _("Published")
        ABANDONED = "abandoned", _("Abandoned")

    date = models.DateField()
    status = models.CharField(choices=Status, default=Status.RUNNING)
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField(auto_now_add=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["date"], condition=~models.Q(status="abandoned"), name="one_run_a_day")
        ]


class Task(models.Model):
    """A step, or one member's share of it. Its results and `done_at` are committed together."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="tasks")
    order = models.PositiveSmallIntegerField()
    step = models.CharField()
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField(null=True)
    done_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)


class CashFlow(models.Model):
    class Kind(models.TextChoices):
        VARIATION = "variation", _("Variation margin")
        CLOSEOUT = "closeout", _("Close-out")
        PREMIUM = "premium", _("Premium")
        EXERCISE = "exercise", _("Exercise")
        DEFERRED = "deferred", _("Deferred charge")
        FEE = "fee", _("Fee")

    date = models.DateField()
    member = models.ForeignKey(Member, **BULK_KEY)
    account = models.ForeignKey(Account, **BULK_KEY)
    series = models.ForeignKey(Series, **BULK_KEY)
    kind = models.CharField(choices=Kind)
    amount = models.DecimalField(**MONEY)

    objects = scoped()

    class Meta:
        triggers = fixed_once_published()
        indexes = [models.Index(fields=["date", "member", "account"])]


class MemberSeal(models.Model):
    """The hash of one member's rows of a day. It is made in the member's share of the run."""

    date = models.DateField(db_index=True)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    digest = models.CharField()

    class Meta:
        triggers = fixed_once_published()


class Seal(models.Model):
    """A cleared day's hash, which takes in the day before's. It covers each log up to the row that it names."""

    date = models.DateField(unique=True)
    digest = models.CharField()
    last_trade = models.BigIntegerField()
    last_transaction = models.BigIntegerField()
    last_entry = models.BigIntegerField()
    last_audit = models.BigIntegerField()
    last_price = models.BigIntegerField()

    class Meta:
        triggers = append_only()
