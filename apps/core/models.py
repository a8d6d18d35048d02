from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core.db import append_only, undeletable


class BusinessDay(models.Model):
    """Exactly one day is not yet cleared: that is the business date."""

    class Status(models.TextChoices):
        OPEN = "open", _("Open")
        CLEARING = "clearing", _("Being cleared")
        CLEARED = "cleared", _("Cleared")

    date = models.DateField(primary_key=True)
    previous = models.DateField(unique=True, help_text="The date of the positions that this day starts from.")
    status = models.CharField(choices=Status, default=Status.OPEN)

    class Meta:
        triggers = undeletable()
        constraints = [
            models.UniqueConstraint(models.Value(True), condition=~models.Q(status="cleared"), name="one_business_date")
        ]


class Holiday(models.Model):
    date = models.DateField(unique=True)
    name = models.CharField(max_length=200)


class ParameterValue(models.Model):
    """From its date on, a value replaces the default and every earlier value."""

    key = models.CharField()
    effective_date = models.DateField()
    text = models.CharField()

    class Meta:
        triggers = append_only()
        indexes = [models.Index(fields=["key", "effective_date"])]


class FiredEvent(models.Model):
    date = models.DateField()
    key = models.CharField()
    fired_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(fields=["date", "key"], name="an_event_fires_once_a_day")]


class Tally(models.Model):
    """How often something has been tried since a moment."""

    key = models.CharField(primary_key=True)
    since = models.DateTimeField()
    count = models.IntegerField()


class Answer(models.Model):
    """The API's answer to a write with an Idempotency-Key. It is committed with the write."""

    user_id = models.BigIntegerField()
    key = models.CharField()
    fingerprint = models.CharField()
    status = models.SmallIntegerField()
    body = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user_id", "key"], name="one_answer_a_key")]
