from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts import notices
from apps.accounts.kinds import Kind, require_not_past
from apps.accounts.models import User
from apps.contracts.fields import RootField
from apps.core.access import RISK
from apps.core.actions import Fact
from apps.core.fields import EffectiveDateField, MoneyField
from apps.core.money import ZERO, baht
from apps.core.tables.columns import Cell
from apps.margin.listings import RATE_COLUMNS
from apps.margin.market import rates_on
from apps.margin.models import Rate, RateRequest


class RateForm(forms.Form):
    product = RootField(help_text=_("Its root, such as S50."))
    effective_date = EffectiveDateField(label=_("In effect from"))
    outright = MoneyField(label=_("Outright (THB)"))
    spread = MoneyField(min_value=0, label=_("Inter-month spread (THB)"))
    short_option_minimum = MoneyField(min_value=0, label=_("Short option minimum (THB)"), initial=ZERO)
    spot = MoneyField(min_value=0, label=_("Spot month (THB)"), initial=ZERO)


class SetRate(Kind[RateRequest]):
    """TCH 502.01."""

    name = "rate"
    label = _("Margin rate change")
    heading = _("Change a margin rate")
    intro = _("A second member of the risk staff must approve it. Members are then told.")
    model = RateRequest
    form = RateForm
    enter_roles = decide_roles = RISK
    columns = RATE_COLUMNS

    def build(self, user: User, data: dict[str, Any]) -> RateRequest:
        return super().build(user, {**data, "product": data["product"].code})

    def summary(self, request: RateRequest) -> str:
        text = _("{r.product} margin rate: {outright} a contract from {r.effective_date}")
        return text.format(r=request, outright=baht(request.outright))

    def check(self, request: RateRequest) -> None:
        require_not_past(request.effective_date)

    def facts(self, request: RateRequest) -> Sequence[Fact]:
        old = rates_on(request.effective_date).get(request.product)
        return [Fact(_("{} now").format(c.label), getattr(old, c.key, None), Cell.MONEY) for c in RATE_COLUMNS[2:]]

    def execute(self, request: RateRequest, by: User | None) -> None:
        Rate.objects.create(**{column.key: getattr(request, column.key) for column in RATE_COLUMNS})
        notices.send_all(request.summary, "/rates/")
