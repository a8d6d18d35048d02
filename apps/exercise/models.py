from django.contrib.postgres.fields import ArrayField
from django.db import models

from apps.accounts.models import Account, Request
from apps.contracts.models import Product, Series
from apps.core.db import ExactField, append_only, fixed_once_published


class ExerciseRequest(Request):
    """A request to exercise, or a refusal of automatic exercise."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    series = models.ForeignKey(Series, models.PROTECT, related_name="+")
    quantity = models.PositiveIntegerField()
    acknowledge = models.BooleanField(default=False)


class OptionProductRequest(Request):
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    style = models.CharField(choices=Product.Style)
    settlement = models.CharField(choices=Product.Settlement)
    strike_step = ExactField()


class Draw(models.Model):
    """A day's seed. It is drawn when the cut-off has passed, and outlives an abandoned run."""

    date = models.DateField(unique=True)
    seed = models.CharField()
    drawn_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        triggers = append_only()


class Assignment(models.Model):
    """With the day's seed, all that is needed to replay a series' draw."""

    date = models.DateField(db_index=True)
    series = models.ForeignKey(Series, models.PROTECT, related_name="+")
    exercised = models.BigIntegerField()
    accounts = ArrayField(models.BigIntegerField())
    shorts = ArrayField(models.BigIntegerField())

    class Meta:
        triggers = fixed_once_published()
