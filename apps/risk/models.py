from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import MarginAccount, Member, Request
from apps.core.access import scoped
from apps.core.db import MONEY, ExactField, append_only, fixed_once_published
from apps.margin.models import Source

ADDITIONAL = [(source.value, source.label) for source in (Source.SUPER, Source.CONCENTRATION, Source.UNCOVERED)]


class Mark(models.Model):
    """A price during the day. It is never taken for a settlement price."""

    date = models.DateField()
    symbol = models.CharField()
    price = ExactField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "symbol"], name="one_current_mark")]


class IntradayResult(models.Model):
    date = models.DateField(db_index=True)
    at = models.DateTimeField()
    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    margin = models.DecimalField(**MONEY)
    unsettled = models.DecimalField(**MONEY, help_text="Variation and premium so far.")
    overnight = models.DecimalField(**MONEY)
    added = models.DecimalField(**MONEY)
    called = models.DecimalField(**MONEY)

    objects = scoped("margin_account__member")

    class Meta:
        triggers = append_only()


class Volume(models.Model):
    """A day's trading in a commodity, in contracts of its smallest size."""

    date = models.DateField(db_index=True)
    commodity = models.CharField()
    contracts = models.BigIntegerField()

    class Meta:
        triggers = fixed_once_published()


class Scenario(models.Model):
    """A stress scenario as one day used it."""

    class Kind(models.TextChoices):
        HISTORICAL = "historical", _("Historical")
        HYPOTHETICAL = "hypothetical", _("Hypothetical")

    date = models.DateField(db_index=True)
    name = models.CharField()
    kind = models.CharField(choices=Kind)
    moves = models.CharField(help_text="In words.")

    class Meta:
        triggers = fixed_once_published()


class Exposure(models.Model):
    """What a member would leave unpaid in a scenario, once its margin is used up."""

    date = models.DateField(db_index=True)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    scenario = models.CharField()
    loss = models.DecimalField(**MONEY)
    exposure = models.DecimalField(**MONEY)

    objects = scoped()

    class Meta:
        triggers = fixed_once_published()


class Proposal(models.Model):
    """Additional margin (TCH 502.03) that the end of day proposes. It binds nobody until staff impose it."""

    date = models.DateField(db_index=True)
    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    source = models.CharField(choices=ADDITIONAL)
    amount = models.DecimalField(**MONEY)
    basis = models.CharField()
    last_day = models.DateField(null=True)

    objects = scoped("margin_account__member")

    class Meta:
        triggers = fixed_once_published()


class ImpositionFields(models.Model):
    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    source = models.CharField(choices=ADDITIONAL)
    amount = models.DecimalField(**MONEY)
    basis = models.CharField(max_length=500)
    last_day = models.DateField(null=True, help_text="It ends when this day is cleared.")

    class Meta:
        abstract = True


class Imposition(ImpositionFields):
    """Additional margin in force."""

    objects = scoped("margin_account__member")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["margin_account", "source"], name="one_imposition_a_source")]


class ImpositionRequest(Request, ImpositionFields):
    pass


class FundRequest(Request):
    contributor = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    amount = models.DecimalField(**MONEY, help_text="Negative is paid back.")


class ScenarioRequest(Request):
    """Once done, it replaces the hypothetical scenario of its name. Moves are in per cent."""

    name = models.CharField(max_length=100)
    shares = ExactField()
    metals = ExactField()
    rubber = ExactField()
    currencies = ExactField()
    interest = ExactField()
    volatility = ExactField()
