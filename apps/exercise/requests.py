from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import ClassVar

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.accounts import notices
from apps.accounts.fields import AccountField
from apps.accounts.kinds import Kind
from apps.accounts.listings import account_column
from apps.accounts.models import Request, User
from apps.contracts import catalogue
from apps.contracts.fields import RootField, SeriesField
from apps.contracts.listings import product_column, symbol_column
from apps.contracts.models import Product
from apps.core import days, timetable
from apps.core.access import OPERATIONS, RISK
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import ContractsField, NumberField
from apps.core.tables.columns import Cell, Column
from apps.exercise import selectors
from apps.exercise.models import ExerciseRequest, OptionProductRequest
from apps.exercise.parameters import CUT_OFF
from apps.exercise.selectors import EXERCISE, REFUSAL
from apps.positions import selectors as positions


class InstructionForm(forms.Form):
    account = AccountField()
    symbol = SeriesField()
    quantity = ContractsField()
    acknowledge = forms.BooleanField(
        label=_("Go ahead even if it loses money"),
        required=False,
        help_text=_("Needed to exercise out of the money, or to refuse in the money."),
    )


class Instruct(Kind[ExerciseRequest]):
    model = ExerciseRequest
    stored_as = {"symbol": "series"}
    form = InstructionForm
    decide_roles = OPERATIONS | RISK
    stands = in_bulk = True
    sign: ClassVar[int]  # what it does to the contracts exercised
    warning: ClassVar[StrOrPromise]
    columns = (account_column(), symbol_column(), Column("quantity", _("Contracts"), Cell.INTEGER))

    def lock(self, request: ExerciseRequest) -> None:
        positions.lock()

    def last_day(self, request: ExerciseRequest) -> date:
        return days.today()

    def deadline(self, request: ExerciseRequest) -> datetime:
        return days.at(today := days.today(), CUT_OFF.on(today))

    def check_cancel(self, request: ExerciseRequest) -> None:
        timetable.require_before(CUT_OFF, _("It is too late: the cut-off for exercise was at {time}."))

    def others(self, request: ExerciseRequest) -> list[ExerciseRequest]:
        same = ExerciseRequest.objects.filter(account=request.account, series=request.series, status__in=Request.OPEN)
        return list(same.exclude(pk=request.pk or 0))

    def available(self, request: ExerciseRequest) -> int:
        long = positions.holding(request.account_id, request.series_id)[0]
        return max(long - sum(each.quantity for each in self.others(request)), 0)

    def loses(self, request: ExerciseRequest) -> bool:
        outlook = selectors.outlooks([request.series]).get(request.series_id)
        return bool(outlook and self.sign * outlook.gain < 0)

    def check(self, request: ExerciseRequest) -> None:
        series = request.series
        if not series.right:
            raise Refusal(_("{series} is not an option."), series=series, field="symbol", code="invalid")
        positions.require_live(series)
        if not series.expires_by(days.today()) and (self.name == REFUSAL or series.product.style != "american"):
            message = _("This is possible only on the last trading day of {series}, {series.last_trading_day}.")
            raise Refusal(message, series=series, field="symbol", code="too_early")
        days.require_trading_day()
        self.check_cancel(request)
        if same := [each for each in self.others(request) if each.kind == self.name]:
            message = _("{other} already covers this position. Cancel it first to change the number.")
            raise Refusal(message, other=same[0], field="symbol", code="duplicate")
        if request.quantity > (free := self.available(request)):
            message = _("{account} has {free:,} long contracts that are free for this.")
            raise Refusal(message, account=request.account, free=free, field="quantity", code="exceeds_position")
        if not request.acknowledge and self.loses(request):
            raise Refusal(self.warning, field="acknowledge", code="unacknowledged")

    def facts(self, request: ExerciseRequest) -> Sequence[Fact]:
        facts = [Fact(_("Contracts available"), self.available(request), Cell.INTEGER)]
        if outlook := selectors.outlooks([request.series]).get(request.series_id):
            label = _("Estimated gain") if self.sign > 0 else _("Estimated gain given up")
            facts.append(Fact(_("Underlying's latest price"), outlook.price, Cell.NUMBER))
            facts.append(Fact(label, outlook.gain * request.quantity, Cell.MONEY, self.loses(request)))
            if outlook.is_physical and self.sign > 0:
                units = request.quantity * request.series.multiplier
                facts.append(Fact(_("Units of the underlying delivered"), units, Cell.NUMBER))
                facts.append(Fact(_("For them"), outlook.cash * request.quantity, Cell.FLOW))
        return [*facts, Fact(_("Cut-off"), timetable.time_left(CUT_OFF), Cell.PROSE)]


class Exercise(Instruct):
    """TCH 406.01."""

    name = EXERCISE
    label = _("Exercise")
    heading = _("Exercise options")
    intro = _("It is carried out at the end of the day, at the final price. You can cancel it until the cut-off.")
    sign = 1
    warning = _(
        "This option is out of the money, so exercise is likely to cost you money. Acknowledge this to go ahead."
    )

    def summary(self, request: ExerciseRequest) -> str:
        return _("Exercise {r.quantity:,} {r.series} in {r.account}").format(r=request)


class RefuseExercise(Instruct):
    """TCH 406.02."""

    name = REFUSAL
    label = _("Refusal of exercise")
    heading = _("Refuse automatic exercise")
    intro = _("These contracts lapse even if they end in the money. You can cancel this until the cut-off.")
    sign = -1
    warning = _("This option is in the money, so a refusal gives up its value. Acknowledge this to go ahead.")

    def summary(self, request: ExerciseRequest) -> str:
        return _("Let {r.quantity:,} {r.series} in {r.account} lapse").format(r=request)


class OptionProductForm(forms.Form):
    product = RootField(help_text=_("The root of a listed future. The options share its size and months."))
    style = forms.ChoiceField(label=_("Style"), choices=Product.Style.choices)
    settlement = forms.ChoiceField(label=_("Settlement"), choices=Product.Settlement.choices[:2])
    strike_step = NumberField(label=_("Step between strikes"), min_value=Decimal("0.0001"), decimal_places=4)


class ListOptions(Kind[OptionProductRequest]):
    name = "option-product"
    label = _("New option product")
    heading = _("List options")
    model = OptionProductRequest
    form = OptionProductForm
    enter_roles = decide_roles = OPERATIONS | RISK
    columns = (
        product_column(),
        Column("style", _("Style"), choices=Product.Style.choices),
        Column("settlement", _("Settlement"), choices=Product.Settlement.choices),
        Column("strike_step", _("Step between strikes"), Cell.NUMBER),
    )

    def summary(self, request: OptionProductRequest) -> str:
        return _("List {style} options on {root}").format(style=request.get_style_display(), root=request.product.code)

    def check(self, request: OptionProductRequest) -> None:
        future = request.product
        if Product.objects.filter(code=future.code, kind=Product.Kind.OPTION).exists():
            raise Refusal(_("Options on that root are already listed."), field="product", code="duplicate")
        if future.exchange_rate or future.delivery_unit:
            raise Refusal(_("Options need a future that is quoted in baht and settled in cash."), field="product")
        if request.settlement != Product.Settlement.CASH and future.rule != catalogue.stock_future(future.code).rule:
            raise Refusal(_("Only options on a stock can be settled by delivery."), field="settlement")

    def execute(self, request: OptionProductRequest, by: User | None) -> None:
        option = Product.objects.get(pk=request.product_id)
        option.pk, option.kind, option.name = None, Product.Kind.OPTION, option.name.replace("Futures", "Options")
        option.style, option.settlement, option.strike_step = request.style, request.settlement, request.strike_step
        option.save(force_insert=True)
        notices.send_all(_("{product} are listed.").format(product=option), reverse("products"))
