from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts import notices
from apps.accounts.kinds import Kind, require_not_past
from apps.accounts.models import User
from apps.contracts.fields import RootField
from apps.contracts.models import Product
from apps.core.access import RISK
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import EffectiveDateField, MoneyField, NumberField
from apps.core.money import ZERO, baht
from apps.core.tables.columns import Cell
from apps.margin.estimates import effect_on_members
from apps.margin.listings import CREDIT_COLUMNS, RATE_COLUMNS
from apps.margin.market import credits_on, rates_on
from apps.margin.models import Credit, CreditRequest, Rate, RateRequest

RATIO = Decimal("0.0001")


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
        facts = [Fact(_("{} now").format(c.label), getattr(old, c.key, None), Cell.MONEY) for c in RATE_COLUMNS[2:]]
        commodities = Product.objects.filter(code=request.product).values_list("commodity", flat=True)
        return facts + effect_on_members(request.effective_date, list(commodities), rates={request.product: request})

    def execute(self, request: RateRequest, by: User | None) -> None:
        Rate.objects.create(**{column.key: getattr(request, column.key) for column in RATE_COLUMNS})
        notices.send_all(request.summary, "/rates/")


class CreditForm(forms.Form):
    first = RootField(label=_("First commodity"))
    second = RootField(label=_("Second commodity"))
    first_ratio = NumberField(label=_("Contracts of the first"), min_value=RATIO, decimal_places=4, initial=1)
    second_ratio = NumberField(label=_("Contracts of the second"), min_value=RATIO, decimal_places=4)
    same_side = forms.BooleanField(
        label=_("Both long, or both short"), required=False, help_text=_("For prices that move against each other.")
    )
    rate = NumberField(
        label=_("Credit"), min_value=0, max_value=1, decimal_places=4, help_text=_("A share, such as 0.5. 0 ends it.")
    )
    effective_date = EffectiveDateField(label=_("In effect from"))


class SetCredit(Kind[CreditRequest]):
    """TCH 502.01(4)."""

    name = "credit"
    label = _("Credit change")
    heading = _("Set an inter-commodity credit")
    intro = SetRate.intro
    model = CreditRequest
    form = CreditForm
    enter_roles = decide_roles = RISK
    columns = CREDIT_COLUMNS

    def build(self, user: User, data: dict[str, Any]) -> CreditRequest:
        return super().build(user, {**data, "first": data["first"].commodity, "second": data["second"].commodity})

    def summary(self, request: CreditRequest) -> str:
        return _("{r.first} with {r.second}: a credit of {r.rate:.1%} from {r.effective_date}").format(r=request)

    def check(self, request: CreditRequest) -> None:
        require_not_past(request.effective_date)
        if request.first == request.second:
            raise Refusal(_("Those are one commodity, and already offset."), field="second", code="invalid")

    def facts(self, request: CreditRequest) -> Sequence[Fact]:
        pair = frozenset((request.first, request.second))
        old = credits_on(request.effective_date).get(pair)
        effect = effect_on_members(request.effective_date, pair, credits={pair: request})
        return [Fact(_("Credit now"), old and old.rate, Cell.SHARE), *effect]

    def execute(self, request: CreditRequest, by: User | None) -> None:
        Credit.objects.create(**{column.key: getattr(request, column.key) for column in CREDIT_COLUMNS})
        notices.send_all(request.summary, "/credits/")
