"""The steps of a matched delivery, each a request by the member that owes it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.accounts import notices
from apps.accounts.kinds import Kind
from apps.accounts.models import Request, Topic, User
from apps.accounts.parameters import END_OF_DAY
from apps.collateral.selectors import cover_of
from apps.core import days
from apps.core.access import COLLATERAL, OPERATIONS
from apps.core.actions import Fact
from apps.core.errors import Conflict, Refusal
from apps.core.fields import RecordField
from apps.core.money import baht
from apps.core.tables.columns import Cell, Column, link
from apps.delivery import goods, selectors, services
from apps.delivery.models import BUY, SELL, Appointment, Debt, Delivery, Provider, StepRequest, is_gold
from apps.delivery.selectors import OWED_BY

Status = Delivery.Status


class StepForm(forms.Form):
    delivery = RecordField(selectors.deliveries, label=_("Delivery number"))


def with_reference(label: StrOrPromise, base: type[forms.Form] = StepForm) -> Any:
    return type("StepForm", (base,), {"reference": forms.CharField(label=label, max_length=200)})


class Step(Kind[StepRequest]):
    model = StepRequest
    form: ClassVar[type[forms.Form]] = StepForm
    side: ClassVar[str] = ""  # that may take it; either, if blank
    statuses: ClassVar[Sequence[str]] = Delivery.UNDELIVERED
    columns = (
        Column("delivery", _("Delivery"), Cell.INTEGER, link=link("delivery", "delivery")),
        Column("reference", _("Reference"), Cell.PROSE, search=True),
    )

    @property
    def step(self) -> str:
        return self.name.removeprefix("delivery-")

    def summary(self, request: StepRequest) -> str:
        return f"{self.label}: {request.delivery}, {request.delivery.series}"

    def lock(self, request: StepRequest) -> None:
        services.lock([request.delivery.buy_account, request.delivery.sell_account])
        request.delivery.refresh_from_db()

    def deadline(self, request: StepRequest) -> datetime | None:
        day = selectors.deadlines(request.delivery).get(self.step)
        return days.at(day, END_OF_DAY.on(day)) if day else None

    def check(self, request: StepRequest) -> None:
        delivery = request.delivery
        if self.side and delivery.member_of(self.side) != request.member_id:
            raise Refusal(_("That step is the other member's to take."), field="delivery", code="wrong_side")
        if delivery.status not in self.statuses:
            message = _("That cannot be done: the status of {delivery} is {status}.")
            raise Conflict(
                message,
                delivery=delivery,
                status=delivery.get_status_display().lower(),
                field="delivery",
                code="status",
            )
        waiting = StepRequest.objects.filter(
            kind=self.name, delivery=delivery, member=request.member_id, status__in=Request.OPEN
        )
        if waiting.exclude(pk=request.pk or 0).exists() or (
            self.step in OWED_BY and self.step in selectors.steps_done(delivery)
        ):
            raise Refusal(_("That step is already taken or requested."), field="delivery", code="duplicate")
        if self.step in OWED_BY and self.step not in selectors.steps_ready(delivery):
            raise Refusal(_("The payment, the invoice and the assay come first."), field="delivery", code="too_early")

    def facts(self, request: StepRequest) -> Sequence[Fact]:
        delivery = request.delivery
        return [
            Fact(_("Series"), delivery.series),
            Fact(_("Contracts"), delivery.contracts, Cell.INTEGER),
            Fact(_("Invoice value"), delivery.value, Cell.MONEY),
            Fact(_("Status now"), delivery.get_status_display()),
        ]

    def execute(self, request: StepRequest, by: User | None) -> None:
        self.take(request.delivery, request)
        services.restate([request.delivery.buy_account, request.delivery.sell_account], request, by)

    def take(self, delivery: Delivery, request: StepRequest) -> None:
        raise NotImplementedError


class Pay(Step):
    """JCCH 22-2 to 22-6."""

    name = "delivery-payment"
    label = _("Delivery payment")
    heading = _("Pay for a delivery")
    intro = _(
        "Send the invoice value to the house's bank. The house holds it as agent, with no guarantee (TCH 410.03)."
    )
    form = with_reference(_("Bank reference"))
    approve_button = _("Confirm receipt")
    side, decide_roles = BUY, COLLATERAL

    def take(self, delivery: Delivery, request: StepRequest) -> None:
        services.move_payment(delivery, 1, request)
        services.note(
            delivery, self.step, BUY, _("The house holds the payment of {}.").format(baht(delivery.value)), Status.PAID
        )


class Refund(Step):
    """JCCH 22-7."""

    name = "delivery-refund"
    label = _("Refund of a delivery payment")
    heading = _("Claim a payment back")
    intro = _("Possible until hand-over. The payment is then due again, and a missed deadline is a default.")
    side, decide_roles, statuses = BUY, COLLATERAL, (Status.PAID,)
    is_refund = True

    def take(self, delivery: Delivery, request: StepRequest) -> None:
        services.move_payment(delivery, -1, request)
        services.note(delivery, self.step, BUY, _("The buyer has claimed the payment back."), Status.MATCHED)


class Invoice(Step):
    name = "delivery-invoice"
    label = _("Invoice")
    heading = _("Issue the invoice")
    form = with_reference(_("Invoice number"))
    side = SELL

    def take(self, delivery: Delivery, request: StepRequest) -> None:
        text = _("Invoice {number} is issued, for {value}.").format(
            number=request.reference, value=baht(delivery.value)
        )
        services.note(delivery, self.step, SELL, text)


class AssayForm(StepForm):
    assayer = forms.ModelChoiceField(
        Provider.objects.filter(service="assayer", listed=True), to_field_name="code", label=_("Assayer")
    )


class Assay(Step):
    name = "delivery-assay"
    label = _("Assay")
    heading = _("Record the assay")
    intro = _("The certificate of an assayer that you have appointed, that the goods meet the specification.")
    form = with_reference(_("Certificate number"), AssayForm)
    side = SELL

    def check(self, request: StepRequest) -> None:
        super().check(request)
        if not Appointment.objects.filter(member=request.member_id, provider=request.assayer).exists():
            raise Refusal(_("Appoint this assayer first, under Providers."), field="assayer", code="not_appointed")

    def take(self, delivery: Delivery, request: StepRequest) -> None:
        services.note(
            delivery, self.step, SELL, _("Passed by {r.assayer}, certificate {r.reference}.").format(r=request)
        )


class HandOver(Step):
    name = "delivery-handover"
    label = _("Hand-over")
    heading = _("Hand the goods over")
    intro = _("Staff check the document. Gold then passes to the buyer in its vault.")
    form = with_reference(_("Vault order or bill of lading"))
    side, decide_roles = SELL, OPERATIONS

    def check(self, request: StepRequest) -> None:
        super().check(request)
        delivery = request.delivery
        if is_gold(delivery.series.product):
            # Metal that backs a tender is kept for it, so a deemed tender needs metal of its own.
            kept = goods.held(deemed=False)[delivery.sell_account_id] if delivery.sell_deemed else 0
            if (free := sum(goods.metal(delivery.sell_account_id).values()) - kept) < delivery.units:
                message = _("This needs {needed} kg in an approved vault, and the account has {free} kg for it.")
                raise Refusal(message, needed=delivery.units, free=free, field="delivery", code="no_metal")

    def take(self, delivery: Delivery, request: StepRequest) -> None:
        if is_gold(delivery.series.product):
            services.hand_over_metal(delivery, request)
        services.note(
            delivery, self.step, SELL, _("Handed over, under {}.").format(request.reference), Status.HANDED_OVER
        )


class Receive(Step):
    name = "delivery-receipt"
    label = _("Receipt of goods")
    heading = _("Confirm receipt")
    intro = _("The payment goes to the seller, and both deposits are released.")
    side, statuses = BUY, (Status.HANDED_OVER,)

    def take(self, delivery: Delivery, request: StepRequest) -> None:
        services.complete(delivery, _("The buyer has confirmed receipt."))


class Alternative(Step):
    """TCH 410.07."""

    name = "delivery-alternative"
    label = _("Alternative delivery")
    heading = _("Propose alternative delivery")
    intro = _("If the other member consents, both are released and deliver between themselves.")

    def build(self, user: User, data: dict[str, Any]) -> StepRequest:
        others = {data["delivery"].buyer_id, data["delivery"].seller_id} - {user.member_id}
        return super().build(user, {**data, "counterparty_id": next(iter(others), None)})

    def take(self, delivery: Delivery, request: StepRequest) -> None:
        services.release(delivery)


class NameFailure(Step):
    """TCH 410.06."""

    name = "delivery-failure"
    label = _("Notice of failure")
    heading = _("Name a match that will fail")
    intro = _("When staff declare your default, the matches that you have named are taken before any is drawn.")
    form = with_reference(_("Cause"))

    def take(self, delivery: Delivery, request: StepRequest) -> None:
        side = SELL if delivery.seller_id == request.member_id else BUY
        services.note(
            delivery, self.step, side, _("{member} has named this match as failing.").format(member=request.member)
        )
        text = _("{r.member} cannot complete delivery {r.delivery}: {r.reference}").format(r=request)
        notices.send(notices.STAFF, text, delivery.get_absolute_url(), Topic.MATCH)


class PayDebt(Step):
    name = "delivery-debt"
    label = _("Payment of a delivery debt")
    heading = _("Pay a delivery debt")
    intro = _("It is paid from the margin account's baht balance, and leaves the requirement.")
    statuses = (Status.DEFAULTED,)

    def debts(self, request: StepRequest) -> list[Debt]:
        return list(Debt.objects.filter(delivery=request.delivery, account__member=request.member_id, paid_on=None))

    def check(self, request: StepRequest) -> None:
        super().check(request)
        if not (debts := self.debts(request)):
            raise Refusal(_("You owe nothing on this delivery."), field="delivery")
        for debt in debts:
            cover = cover_of(debt.account.margin_account)
            if cover.call or cover.cash < debt.damages + debt.charges:
                raise Refusal(
                    _("Deposit enough baht first, and meet any margin call."),
                    field="delivery",
                    code="insufficient_cover",
                )

    def take(self, delivery: Delivery, request: StepRequest) -> None:
        for debt in self.debts(request):
            services.pay_debt(debt, request)
