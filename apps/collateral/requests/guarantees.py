"""Letters of guarantee (JCCH 35 to 37-5)."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from apps.accounts import lifecycle, notices
from apps.accounts.fields import AccountField
from apps.accounts.kinds import Kind
from apps.accounts.listings import segregation_column
from apps.accounts.models import Request, Segregation, Topic, User
from apps.accounts.services import lock_margin_accounts
from apps.collateral import calls, selectors
from apps.collateral.models import Guarantee, GuaranteeChange, GuaranteeFields, GuaranteeRequest, MovementRequest
from apps.collateral.parameters import TWO_STAFF_ABOVE
from apps.collateral.requests.movements import OnMarginAccount, SideForm, before_and_after
from apps.core import days
from apps.core.access import COLLATERAL, RISK
from apps.core.actions import Fact
from apps.core.calendar import months_later
from apps.core.errors import Refusal
from apps.core.fields import DayField, MoneyField, RecordField
from apps.core.money import ZERO, baht
from apps.core.tables.columns import Cell, Column

GUARANTEE = Column("guarantee", _("Guarantee"), source="guarantee__number", search=True)


class GuaranteeForm(SideForm):
    form = forms.ChoiceField(
        label=_("Kind"),
        choices=Guarantee.Form.choices,
        help_text=_("A replacement one stands for the member's replacement deposit."),
    )
    account = AccountField(required=False, help_text=_("For a client's direct guarantee: the client."))
    bank = forms.CharField(label=_("Bank"), max_length=200)
    number = forms.CharField(label=_("The bank's number for it"), max_length=60)
    limit = MoneyField(label=_("Limit (THB)"))
    starts = DayField(label=_("Valid from"))
    ends = DayField(
        label=_("Valid to"), required=False, help_text=_("A direct one runs a year, from the first of a month.")
    )


def year_from(start: date) -> date:
    return months_later(start, 12) - timedelta(1)


class Apply(OnMarginAccount[GuaranteeRequest]):
    name = "guarantee"
    label = _("Letter of guarantee")
    heading = _("Apply for a guarantee")
    intro = _("While it is valid, the deposit of margin is deferred up to its limit. It never covers a baht debit.")
    model = GuaranteeRequest
    form = GuaranteeForm
    decide_roles = COLLATERAL | RISK
    columns = (
        segregation_column("margin_account__segregation"),
        Column("form", _("Kind"), choices=Guarantee.Form.choices, filter=True),
        Column("bank", _("Bank"), Cell.PROSE, search=True),
        Column("number", _("Number"), search=True),
        Column("limit", _("Limit"), Cell.MONEY),
        Column("starts", _("From"), Cell.DATE),
        Column("ends", _("To"), Cell.DATE),
    )

    def build(self, user: User, data: dict[str, Any]) -> GuaranteeRequest:
        return super().build(user, {**data, "ends": data.get("ends") or year_from(data["starts"])})

    def summary(self, request: GuaranteeRequest) -> str:
        return _("Guarantee of {limit} by {r.bank}").format(limit=baht(request.limit), r=request)

    def needs_two_staff(self, request: GuaranteeRequest) -> bool:
        return request.limit > TWO_STAFF_ABOVE.on(days.today())

    def check(self, request: GuaranteeRequest) -> None:
        is_client = request.margin_account.segregation == Segregation.CLIENT
        if request.form == Guarantee.Form.REPLACEMENT:
            if not is_client or request.account:
                raise Refusal(_("A replacement guarantee is for the client margin account as a whole."), field="form")
        elif request.starts.day != 1 or request.ends != year_from(request.starts):
            raise Refusal(_("A direct guarantee runs one year from the first of a month (JCCH 37-2)."), field="starts")
        elif is_client and not request.account:
            raise Refusal(_("Name the client whose guarantee it is."), field="account", code="required")
        if request.ends <= max(request.starts, days.today()):
            raise Refusal(_("It must end after it starts, and after today."), field="ends")
        if Guarantee.objects.filter(
            margin_account__member=request.member_id, bank=request.bank, number=request.number, ends__gte=request.starts
        ).exists():
            raise Refusal(_("That guarantee is already approved."), field="number", code="duplicate")

    def facts(self, request: GuaranteeRequest) -> Sequence[Fact]:
        now = selectors.cover_of(request.margin_account)
        return before_and_after(now, replace(now, other=now.other + request.limit))

    def execute(self, request: GuaranteeRequest, by: User | None) -> None:
        terms = {field.name: getattr(request, field.name) for field in GuaranteeFields._meta.fields}
        Guarantee.objects.create(**terms, in_force=request.starts <= days.today())
        calls.review([request.margin_account], self.label, by=by, paid=True)


class ChangeForm(forms.Form):
    guarantee = RecordField(lambda: Guarantee.objects, label=_("Its No. under Letters of guarantee"))


class CancellationForm(ChangeForm):
    ends = DayField(label=_("Its last day"), help_text=_("At least a month from today."))


class CancelGuarantee(Kind[GuaranteeChange]):
    """JCCH 37-2.2(4) and (5)."""

    name = "guarantee-cancellation"
    label = _("Cancellation of a guarantee")
    heading = _("Give notice to cancel a guarantee")
    model = GuaranteeChange
    form = CancellationForm
    decide_roles = COLLATERAL | RISK
    columns = (GUARANTEE, Column("ends", _("Last day"), Cell.DATE))

    def summary(self, request: GuaranteeChange) -> str:
        return _("End guarantee {r.guarantee} on {r.ends}").format(r=request)

    def check(self, request: GuaranteeChange) -> None:
        earliest = months_later(request.date if request.pk else days.today(), 1)
        if not earliest <= (request.ends or date.min) < request.guarantee.ends:
            raise Refusal(
                _("Choose a day from {earliest}, and before it ends anyway."),
                earliest=earliest,
                field="ends",
                code="notice",
            )

    def execute(self, request: GuaranteeChange, by: User | None) -> None:
        Guarantee.objects.filter(pk=request.guarantee_id).update(ends=request.ends)


class DemandForm(ChangeForm):
    amount = MoneyField(label=_("Amount (THB)"))


def demandable(guarantee: Guarantee) -> Decimal:
    """JCCH 37-2.2(6): until a month after it ends."""
    if not guarantee.starts <= days.today() <= months_later(guarantee.ends, 1):
        return ZERO
    asked = MovementRequest.objects.filter(guarantee=guarantee, status__in=Request.OPEN).aggregate(
        sum=Sum("amount", default=0)
    )
    return guarantee.limit - guarantee.paid - asked["sum"]


def demand(guarantee: Guarantee, amount: Decimal, by: User) -> None:
    """The bank's payment is awaited as a deposit."""
    owner = guarantee.margin_account
    whose = {"member": owner.member, "margin_account": owner, "account": guarantee.account}
    deposit = MovementRequest(**whose, amount=amount, reference=guarantee.number, guarantee=guarantee)
    lifecycle.raise_for(by, "deposit", deposit)
    text = _("{g.bank} is instructed to pay {amount} under guarantee {g.number}, quoting NVR{deposit.pk}.")
    said = text.format(g=guarantee, amount=baht(amount), deposit=deposit)
    notices.send_each([owner.member_id, notices.STAFF], said, deposit.get_absolute_url(), Topic.CALL)


class Demand(Kind[GuaranteeChange]):
    """JCCH 36, 37-5."""

    name = "guarantee-demand"
    label = _("Instruction to a guarantor")
    heading = _("Instruct the bank to pay")
    model = GuaranteeChange
    form = DemandForm
    enter_roles = decide_roles = COLLATERAL | RISK
    columns = (GUARANTEE, Column("amount", _("Amount"), Cell.MONEY))

    def summary(self, request: GuaranteeChange) -> str:
        return _("Instruct {r.guarantee} to pay {amount}").format(r=request, amount=baht(request.amount or ZERO))

    def lock(self, request: GuaranteeChange) -> None:
        lock_margin_accounts([request.guarantee.margin_account_id])
        request.guarantee.refresh_from_db()

    def check(self, request: GuaranteeChange) -> None:
        if (request.amount or ZERO) > (left := demandable(request.guarantee)):
            message = _("At most {left} can be asked for. A guarantee pays from its start until a month after its end.")
            raise Refusal(message, left=baht(left), field="amount", code="exceeds_limit")

    def execute(self, request: GuaranteeChange, by: User | None) -> None:
        demand(request.guarantee, request.amount or ZERO, request.entered_by)
