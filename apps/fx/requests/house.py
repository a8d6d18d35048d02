"""What staff decide in the FX service. Each needs a second member of staff."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.accounts import audit, notices
from apps.accounts.fields import MemberField
from apps.accounts.kinds import Kind
from apps.accounts.models import User
from apps.core import days, timetable
from apps.core.access import OPERATIONS, RISK
from apps.core.actions import Fact
from apps.core.errors import Conflict, Refusal
from apps.core.fields import CodeField, ContractsField, DayField, MoneyField, NumberField, RecordField
from apps.core.money import ZERO, figure, to_satang
from apps.core.tables.columns import Cell, Column
from apps.fx import books, netting, settling
from apps.fx.books import EARMARKED, MISCELLANEOUS, STOCK
from apps.fx.models import HKD, Earmark, Enrolment, FxRuling, FxTrade, HongKongHoliday, Obligation
from apps.fx.netting import Money
from apps.fx.parameters import AFTERNOON_TIME, HANDLING_FEE, MORNING
from apps.fx.requests.members import ACCOUNTS
from apps.ledger import services as ledger
from apps.ledger.models import Purpose


class HolderForm(forms.Form):
    holder = MemberField()


def signed(label: StrOrPromise, **options: Any) -> NumberField:
    return NumberField(label=label, decimal_places=2, **options)


class Rule(Kind[FxRuling]):
    model = FxRuling
    enter_roles = decide_roles = OPERATIONS | RISK
    columns = (
        Column("holder", _("For"), source="holder__code", filter=True),
        Column("summary", _("Request"), Cell.PROSE, search=True),
        Column("why", _("Why"), Cell.PROSE),
    )

    def lock(self, request: FxRuling) -> None:
        books.lock()

    def check(self, request: Any) -> None:
        if not books.is_enrolled(request.holder_id):
            raise Refusal(
                _("{r.holder} is not enrolled in the FX service."), r=request, field="holder", code="not_enrolled"
            )

    def execute(self, request: Any, by: User | None) -> None:
        if request.fee:
            books.post(request, books.deal(request.holder_id, MISCELLANEOUS, HKD, -request.fee, Purpose.FEES), request)
        audit.record(by, self.name, request.summary, request.holder_id)
        notices.send(request.holder_id, f"{request.summary}. {request.why}", reverse("fx-money"))


class EnrolmentForm(HolderForm):
    evening = forms.BooleanField(label=_("May settle in the evening (12A.3.4)"), required=False, initial=True)


class Enrol(Rule):
    name = "fx-enrolment"
    label = _("FX enrolment")
    heading = _("Enrol a member, or change it")
    form = EnrolmentForm

    def summary(self, request: FxRuling) -> str:
        text = (
            _("{} uses the FX service, with evening settlement")
            if request.evening
            else _("{} uses the FX service, without evening settlement")
        )
        return text.format(request.holder)

    def check(self, request: FxRuling) -> None:
        """Any member can be enrolled."""

    def execute(self, request: Any, by: User | None) -> None:
        Enrolment.objects.filter(pk=books.enrol(request.holder_id).pk).update(evening=request.evening)
        super().execute(request, by)


class StockForm(HolderForm):
    stock = CodeField(label=_("Stock"))
    action = forms.ChoiceField(label=_("Account"), choices=ACCOUNTS)
    shares = ContractsField(
        label=_("Shares"), min_value=-(10**12), max_value=10**12, help_text=_("Negative takes them out.")
    )
    why = forms.CharField(
        label=_("Why"), max_length=200, help_text=_("Such as an opening holding, a deposit or a bonus issue.")
    )


class RecordStock(Rule):
    name = "fx-stock-movement"
    label = _("Stock movement")
    heading = _("Record a stock movement")
    form = StockForm

    def summary(self, request: FxRuling) -> str:
        return _("{r.shares:+,} shares of {r.stock} in the {account} of {r.holder}").format(
            r=request, account=Purpose(request.action).label.lower()
        )

    def check(self, request: Any) -> None:
        super().check(request)
        if request.shares < 0 and request.action in EARMARKED:
            raise Refusal(_("Earmarked stock cannot be withdrawn (12A.5.1)."), field="shares", code="restricted")
        if books.shares(request.holder_id, request.action, request.stock) + request.shares < 0:
            raise Refusal(_("The account does not hold that many."), field="shares", code="insufficient_shares")

    def execute(self, request: Any, by: User | None) -> None:
        books.post(
            request, books.move(request.holder_id, STOCK + request.stock, request.shares, None, request.action), request
        )
        super().execute(request, by)


class RateForm(forms.Form):
    rate = NumberField(label=_("Rate, HKD for one RMB"), min_value=Decimal("0.0001"), max_value=100)
    fee = MoneyField(0, label=_("Fee and costs (HKD)"), initial=lambda: HANDLING_FEE.on(days.today()))
    why = forms.CharField(label=_("Why"), max_length=200)


class AmendmentForm(RateForm, HolderForm):
    day = DayField(label=_("Trade date"))
    stock = CodeField(label=_("Stock"))
    amount = signed(_("RMB to the member"), help_text=_("Negative if the member pays RMB."))
    shares = ContractsField(
        label=_("Shares bought"), min_value=-(10**12), max_value=10**12, initial=0, help_text=_("Negative if sold.")
    )
    field_order = ["holder", "day", "stock", "amount", "shares"]


class Amend(Rule):
    """HKSCC 12A.7."""

    name = "fx-amendment"
    label = _("FX amendment")
    heading = _("Enter an amendment transaction")
    intro = _("The original stands. This settles on the same day: netted with it, or apart if its report is published.")
    form = AmendmentForm

    def summary(self, request: FxRuling) -> str:
        return _("Amend {r.stock} of {r.day} for {r.holder} by RMB {r.amount:+,} at {r.rate}").format(r=request)

    def check(self, request: Any) -> None:
        super().check(request)
        if not FxTrade.objects.filter(member=request.holder, date=request.day, stock=request.stock).exists():
            raise Refusal(_("The member has no FX trade in that stock on that day."), field="stock", code="not_found")
        if (due := books.calendar().shift(request.day, 2)) < (today := days.today()) or (
            due == today and timetable.has_fired(AFTERNOON_TIME, today)
        ):
            raise Conflict(_("Its settlement time has passed."), field="day", code="too_late")

    def facts(self, request: Any) -> Sequence[Fact]:
        return [Fact(_("HKD to the member"), netting.transaction(request.amount, request.rate).hkd, Cell.QUANTITY)]

    def execute(self, request: Any, by: User | None) -> None:
        money, whose = vars(netting.transaction(request.amount, request.rate)), {"member": request.holder}
        if request.day >= days.today():
            FxTrade.objects.create(
                trade_id=f"Amendment {request}",
                date=request.day,
                stock=request.stock,
                shares=request.shares,
                rate=request.rate,
                **whose,
                **money,
            )
        else:
            whose |= {"trade_date": request.day, "due": books.calendar().shift(request.day, 2)}
            obligation = Obligation.objects.create(window="amendment", **whose, **money)
            if request.shares:
                Earmark.objects.create(stock=request.stock, shares=request.shares, left=request.shares, **whose)
            if obligation.due == days.today() and timetable.has_fired(MORNING, obligation.due):
                settling.instruct(obligation)
        super().execute(request, by)


class FailureForm(RateForm):
    obligation = RecordField(lambda: Obligation.objects, label=_("Failed position's number"), required=False)
    earmark = RecordField(lambda: Earmark.objects, label=_("Or share shortfall's number"), required=False)
    field_order = ["obligation", "earmark"]


class ReverseFailure(Rule):
    """HKSCC 12A.5.4(iv), 12A.6.4, 12A.8."""

    name = "fx-failure"
    label = _("FX failure")
    heading = _("Reverse what failed")
    intro = _(
        "A trade in the opposite direction, at the rate that the house obtained. The member bears any loss, and "
        "the fee."
    )
    form = FailureForm

    def build(self, user: User, data: dict[str, Any]) -> FxRuling:
        if len(named := [each for name in ("obligation", "earmark") if (each := data.get(name))]) != 1:
            raise Refusal(_("Name a position or a shortfall."), field="obligation", code="required")
        return super().build(user, {**data, "holder": named[0].member})

    def summary(self, request: Any) -> str:
        return _("Reverse {what} of {r.holder} at {r.rate}").format(
            r=request, what=request.obligation or _("the shortfall in {}").format(request.earmark.stock)
        )

    def check(self, request: Any) -> None:
        (subject := request.obligation or request.earmark).refresh_from_db()
        if request.obligation and subject.status != Obligation.Status.FAILED:
            raise Refusal(_("That position has not failed, or is already reversed."), field="obligation", code="status")
        if request.earmark and (not subject.left or days.today() <= books.calendar().shift(subject.due, 1)):
            raise Refusal(_("A shortfall is reversed only if it remains after T+3."), field="earmark", code="status")

    def loss(self, request: Any) -> Decimal:
        left = request.obligation.left
        return max(-(left + netting.transaction(-left.rmb, request.rate)).hkd, ZERO)

    def opposite(self, request: Any) -> Money:
        """Of the part of the stock's FX position that the missing shares stand for. An undelivered sale has none."""
        short = request.earmark
        trades = FxTrade.objects.filter(member=short.member, date=short.trade_date, stock=short.stock)
        rmb = sum(trades.values_list("rmb", flat=True), ZERO) * max(short.left, 0) / short.shares
        return netting.transaction(-to_satang(rmb), request.rate)

    def facts(self, request: Any) -> Sequence[Fact]:
        if request.obligation:
            return [Fact(_("Loss charged (HKD)"), self.loss(request), Cell.QUANTITY)]
        return [
            Fact(_("{} to the member").format(name.upper()), amount, Cell.QUANTITY)
            for name, amount in vars(self.opposite(request)).items()
        ]

    def execute(self, request: Any, by: User | None) -> None:
        if request.obligation:
            settling.reverse_failed(request.obligation, self.loss(request), request)
        else:
            dates = {"trade_date": request.earmark.trade_date, "due": books.calendar().shift(days.today(), 1)}
            if money := self.opposite(request):
                Obligation.objects.create(member=request.holder, window="amendment", **dates, **vars(money))
            Earmark.objects.filter(pk=request.earmark_id).update(left=0)
        super().execute(request, by)


COLLATERAL_ACTIONS = [
    ("require", _("Require this much in all")),
    ("return", _("Return it to the money ledger")),
    ("apply", _("Apply it to a debit")),
    ("interest", _("Add interest, or charge it")),
]


class CollateralForm(HolderForm):
    action = forms.ChoiceField(label=_("Action"), choices=COLLATERAL_ACTIONS)
    amount = signed(_("Amount (HKD)"))
    day = DayField(label=_("To be provided by"), required=False)


class ManageCollateral(Rule):
    """HKSCC 12A.9."""

    name = "fx-collateral"
    label = _("Decision on FX collateral")
    heading = _("Require or release collateral")
    form = CollateralForm

    def summary(self, request: Any) -> str:
        return _("FX collateral of {r.holder}, HKD {amount}: {action}").format(
            r=request, amount=figure(request.amount), action=dict(COLLATERAL_ACTIONS)[request.action].lower()
        )

    def check(self, request: Any) -> None:
        super().check(request)
        held, owed = (
            ledger.balance(books.book(request.holder_id, each, HKD)) for each in (Purpose.FX_COLLATERAL, MISCELLANEOUS)
        )
        spare = held - Enrolment.objects.get(member=request.holder).collateral
        low, high = {"return": (0, spare), "apply": (0, min(held, -owed)), "interest": (-held, None)}.get(
            request.action, (0, None)
        )
        if request.amount < low or (high is not None and request.amount > high):
            raise Refusal(
                _("That is more than can be moved: the member has HKD {held}."), held=figure(held), field="amount"
            )
        if request.action == "require" and not request.day:
            raise Refusal(_("Say by when it must be provided."), field="day", code="required")

    def execute(self, request: Any, by: User | None) -> None:
        if request.action == "require":
            Enrolment.objects.filter(member=request.holder).update(
                collateral=request.amount, collateral_due=request.day
            )
        elif request.action == "interest":
            books.post(
                request, books.deal(request.holder_id, Purpose.FX_COLLATERAL, HKD, request.amount, Purpose.OWN), request
            )
        else:
            books.post(
                request,
                books.move(request.holder_id, HKD, request.amount, Purpose.FX_COLLATERAL, MISCELLANEOUS),
                request,
            )
        super().execute(request, by)


class HolidayForm(forms.Form):
    day = DayField(label=_("Date"), help_text=_("A day that is a holiday becomes a business day again."))
    why = forms.CharField(label=_("Name"), max_length=200)


class ChangeHoliday(Rule):
    name = "fx-holiday"
    label = _("Hong Kong holiday")
    heading = _("Change the Hong Kong calendar")
    intro = _("What falls due on a new holiday settles on the next business day.")
    form = HolidayForm

    def summary(self, request: FxRuling) -> str:
        is_open = books.calendar().is_business_day(request.day or date.min)
        return (_("Hong Kong is closed on {}") if is_open else _("Hong Kong is open on {}")).format(request.day)

    def check(self, request: Any) -> None:
        if (
            request.day <= days.today()
            or request.day.weekday() > 4
            or FxTrade.objects.filter(date=request.day).exists()
        ):
            raise Refusal(_("Choose a weekday after today that has no trades."), field="day", code="invalid")

    def execute(self, request: Any, by: User | None) -> None:
        if not HongKongHoliday.objects.filter(date=request.day).delete()[0]:
            HongKongHoliday.objects.create(date=request.day, name=request.why)
        notices.send_each(
            Enrolment.objects.values_list("member", flat=True), f"{request.summary}.", reverse("fx-holidays")
        )
