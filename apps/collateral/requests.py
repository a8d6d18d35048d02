from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts import services
from apps.accounts.fields import AccountField
from apps.accounts.kinds import Kind
from apps.accounts.listings import account_column, segregation_column
from apps.accounts.models import MarginAccount, Segregation, User
from apps.collateral import calls, selectors
from apps.collateral.cover import Cover
from apps.collateral.models import MovementRequest
from apps.core import days
from apps.core.access import COLLATERAL
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import MoneyField
from apps.core.money import ZERO, baht
from apps.core.tables.columns import Cell, Column
from apps.ledger import services as ledger
from apps.positions.models import Position


class MovementForm(forms.Form):
    segregation = forms.ChoiceField(label=_("Margin account"), choices=Segregation.choices)
    amount = MoneyField(label=_("Amount (THB)"))
    account = AccountField(required=False, help_text=_("The position account whose money this is, if it is one's."))
    reference = forms.CharField(label=_("Bank reference"), max_length=140, required=False)


def before_and_after(now: Cover, after: Cover) -> list[Fact]:
    facts = [
        Fact(_("Requirement"), after.requirement, Cell.MONEY),
        Fact(_("Collateral now"), now.collateral, Cell.MONEY),
        Fact(_("Collateral after"), after.collateral, Cell.MONEY),
    ]
    if now.call or after.call:
        facts.append(Fact(_("To pay now"), now.call, Cell.MONEY))
        facts.append(Fact(_("To pay after"), after.call, Cell.MONEY, warning=after.call > 0))
    return [*facts, Fact(_("Excess after"), after.excess, Cell.MONEY)]


class Movement(Kind[MovementRequest]):
    model = MovementRequest
    form = MovementForm
    decide_roles = COLLATERAL
    sign: ClassVar[int]
    columns = (
        segregation_column("margin_account__segregation"),
        Column("amount", _("Amount"), Cell.MONEY),
        account_column(),
        Column("reference", _("Bank reference"), search=True),
    )

    def build(self, user: User, data: dict[str, Any]) -> MovementRequest:
        margin_account = MarginAccount.objects.get(member=user.member_id, segregation=data.pop("segregation"))
        return super().build(user, {**data, "margin_account": margin_account})

    def background(self, user: User) -> Sequence[Fact]:
        return [
            Fact(_("{side}: to pay").format(side=account.get_segregation_display()), cover.call, Cell.MONEY, True)
            if cover.call
            else Fact(_("{side}: excess").format(side=account.get_segregation_display()), cover.excess, Cell.MONEY)
            for account, cover in selectors.covers(selectors.margin_accounts()).items()
        ]

    def lock(self, request: MovementRequest) -> None:
        services.lock_margin_accounts([request.margin_account_id])

    def check(self, request: MovementRequest) -> None:
        if request.account and request.account.margin_account_id != request.margin_account_id:
            message = _("{account} is not under the {side} margin account.")
            raise Refusal(message, account=request.account, side=request.margin_account.segregation, field="account")

    def facts(self, request: MovementRequest) -> Sequence[Fact]:
        now = selectors.cover_of(request.margin_account)
        return before_and_after(now, now.with_cash(self.sign * request.amount))

    def execute(self, request: MovementRequest, by: User | None) -> None:
        book = ledger.book_of(request.margin_account)
        ledger.post(
            str(request), ledger.from_outside(book, self.sign * request.amount, self.name, request.account_id), request
        )
        calls.review([request.margin_account], f"{self.label} {request}", by=by, paid=True)


class Deposit(Movement):
    """TCH 503.03(1.1)."""

    name = "deposit"
    label = _("Deposit")
    heading = _("Deposit collateral")
    intro = _("It counts once clearing staff confirm that it has arrived, and then cannot be revoked.")
    sign = 1
    needs_open_day = False

    def summary(self, request: MovementRequest) -> str:
        text = _("Deposit {amount} to the {side} account")
        return text.format(amount=baht(request.amount), side=request.margin_account.segregation)

    def deadline(self, request: MovementRequest) -> datetime | None:
        return selectors.earliest_due().get(request.margin_account_id)


class Withdrawal(Movement):
    name = "withdrawal"
    label = _("Withdrawal")
    heading = _("Withdraw collateral")
    intro = _("The amount is reserved at once, and checked against cover again when staff approve it.")
    sign = -1

    def summary(self, request: MovementRequest) -> str:
        text = _("Withdraw {amount} from the {side} account")
        return text.format(amount=baht(request.amount), side=request.margin_account.segregation)

    def reserved(self, request: MovementRequest) -> Decimal:
        return selectors.waiting(self.name, besides=request.pk).get(request.margin_account_id, ZERO)

    def check(self, request: MovementRequest) -> None:
        super().check(request)
        opening = Position.objects.filter(account__margin_account=request.margin_account_id)
        if days.last_cleared() is None and opening.exists():
            raise Refusal(_("The opening positions are not margined until the first day is cleared."), field="amount")
        # On entry, those already waiting come first. At approval only cover counts, so that one cannot block another.
        reserved = ZERO if request.pk else self.reserved(request)
        free = selectors.cover_of(request.margin_account).with_cash(-reserved).free_cash
        if request.amount > free:
            message = _("At most {free} can be withdrawn.").format(free=baht(free))
            if reserved:
                message += " " + _("Other withdrawals have reserved {amount}.").format(amount=baht(reserved))
            raise Refusal(message, field="amount", code="insufficient_cover")

    def facts(self, request: MovementRequest) -> Sequence[Fact]:
        return [*super().facts(request), Fact(_("Reserved by other withdrawals"), self.reserved(request), Cell.MONEY)]
