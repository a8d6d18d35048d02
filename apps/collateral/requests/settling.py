"""How a member settles (TCH 405.05), and what staff make of a payment that did not match."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts import lifecycle
from apps.accounts.fields import AccountField, MemberField
from apps.accounts.kinds import Kind, require_not_past
from apps.accounts.listings import segregation_column
from apps.accounts.models import MarginAccount, Request, Segregation, User
from apps.accounts.services import lock_margin_accounts
from apps.collateral import assets, calls, receipts, selectors
from apps.collateral.models import (
    BankItemRequest,
    MovementRequest,
    PermissionRequest,
    StandingInstruction,
    StandingRequest,
    Valuation,
)
from apps.collateral.requests.movements import Move, OnMarginAccount, SideForm, before_and_after
from apps.core import days, db
from apps.core.access import COLLATERAL, OPERATIONS, RISK
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import DayField, MoneyField, RecordField, StoredChoiceField
from apps.core.money import BAHT, ZERO, baht, figure
from apps.core.tables.columns import Cell, Column
from apps.ledger import services as ledger
from apps.ledger.models import Movement, Purpose
from apps.ledger.services import Book, Leg
from apps.payments.models import BankAccount, BankItem

SIDE = segregation_column("margin_account__segregation")


class StandingForm(SideForm):
    keep = MoneyField(
        0, label=_("Excess to keep (THB)"), required=False, help_text=_("Leave blank to end the instruction.")
    )


class SetStanding(OnMarginAccount[StandingRequest]):
    name = "standing-instruction"
    label = _("Standing instruction")
    heading = _("Set a standing instruction")
    intro = _("After each end of day, the free baht above the excess that you keep is paid to your bank account.")
    model = StandingRequest
    form = StandingForm
    columns = (SIDE, Column("keep", _("Excess kept"), Cell.MONEY))

    def summary(self, request: StandingRequest) -> str:
        text = (
            _("End standing payouts from the {side} account")
            if request.keep is None
            else _("Pay out {side} excess above {keep} each day")
        )
        return text.format(side=request.margin_account.segregation, keep=baht(request.keep or ZERO))

    def check(self, request: StandingRequest) -> None:
        own = BankAccount.objects.filter(
            member=request.member_id, segregation=request.margin_account.segregation, currency=BAHT
        )
        if request.keep is not None and not own.exists():
            raise Refusal(_("Set a bank account for it first."), field="segregation", code="no_bank_account")

    def execute(self, request: StandingRequest, by: User | None) -> None:
        StandingInstruction.objects.filter(margin_account=request.margin_account).delete()
        if request.keep is not None:
            StandingInstruction.objects.create(margin_account=request.margin_account, keep=request.keep)


class PermissionForm(SideForm):
    asset = StoredChoiceField(label=_("Asset"), choices=lambda: assets.choices()[1:])
    until = DayField(label=_("Until"))


class AskPermission(OnMarginAccount[PermissionRequest]):
    name = "settlement-permission"
    label = _("Permission to settle in another asset")
    heading = _("Ask to settle in another asset")
    model = PermissionRequest
    form = PermissionForm
    decide_roles = COLLATERAL | RISK
    columns = (SIDE, Column("asset", _("Asset"), filter=True), Column("until", _("Until"), Cell.DATE))

    def summary(self, request: PermissionRequest) -> str:
        return _("Settle in {r.asset} until {r.until}").format(r=request)

    def check(self, request: PermissionRequest) -> None:
        require_not_past(request.until, "until")

    def execute(self, request: PermissionRequest, by: User | None) -> None:
        """The approved request is itself the permission."""


class SettleInAsset(Move):
    name = "asset-settlement"
    label = _("Settlement in another asset")
    heading = _("Settle in another asset")
    intro = _(
        "With prior permission, a pledged asset passes to the house against a baht debit, at its value after haircut."
    )
    wording = _("Settle the {side} account's debit with {amount}")
    sign = -1
    is_refund = True

    def proceeds(self, request: MovementRequest) -> Decimal:
        return assets.valuations()[request.asset].rate.value(request.amount)

    def change(self, request: MovementRequest) -> dict[str, Decimal]:
        return {request.asset: -request.amount, BAHT: self.proceeds(request)}

    def check(self, request: MovementRequest) -> None:
        account = request.margin_account
        permission = {"margin_account": account, "asset": request.asset, "until__gte": days.today()}
        if not PermissionRequest.objects.filter(status=Request.Status.DONE, **permission).exists():
            raise Refusal(
                _("Ask for permission to settle in that asset first (TCH 405.05)."), field="asset", code="no_permission"
            )
        super().check(request)
        valuation, held = assets.valuations()[request.asset], selectors.holdings([account])[account.pk]
        if valuation.quality != Valuation.Quality.GOOD:
            raise Refusal(_("{asset} has no current price."), asset=request.asset, field="asset", code="missing_input")
        if request.amount > held.get(request.asset, ZERO):
            raise Refusal(_("The account does not hold that much."), field="amount", code="insufficient_cover")
        debit = max(-held.get(BAHT, ZERO), ZERO)
        if valuation.rate.value(request.amount - assets.step(request.asset)) >= debit:
            raise Refusal(_("That is more than the debit of {debit} needs."), debit=baht(debit), field="amount")
        self.check_owner(request)

    def execute(self, request: MovementRequest, by: User | None) -> None:
        legs: list[Leg] = []
        for asset, quantity in self.change(request).items():
            book = ledger.book_of(request.margin_account, asset=asset)
            legs += (
                Leg(book, quantity, Movement.TRANSFER, request.account_id),
                Leg(Book(Purpose.OWN, asset=asset), -quantity, Movement.TRANSFER),
            )
        ledger.post(str(request), legs, request)
        calls.review([request.margin_account], f"{self.label} {request}", by=by, paid=True)


class BankItemForm(forms.Form):
    item = RecordField(lambda: BankItem.objects, label=_("Bank entry number"))
    holder = MemberField(
        required=False, help_text=_("Whose money it is. Leave blank to close the entry with nothing posted.")
    )
    segregation = forms.ChoiceField(label=_("Margin account"), choices=Segregation.choices, initial=Segregation.HOUSE)
    account = AccountField(required=False, help_text=_("The position account, if it is one's."))
    why = forms.CharField(label=_("What you found"), max_length=500)


class ResolveBankItem(Kind[BankItemRequest]):
    name = "bank-item"
    label = _("Bank exception")
    heading = _("Resolve a bank entry")
    intro = _("The amount that the bank booked is credited, or for a reversal debited. A second user approves it.")
    model = BankItemRequest
    form = BankItemForm
    enter_roles = decide_roles = COLLATERAL | OPERATIONS
    needs_open_day = False
    columns = (
        Column("item", _("Bank entry"), Cell.INTEGER),
        Column("holder", _("Posted to"), source="margin_account__member__code"),
        SIDE,
        Column("why", _("Finding"), Cell.PROSE, search=True),
    )

    def build(self, user: User, data: dict[str, Any]) -> BankItemRequest:
        owner = {"member": data.pop("holder", None), "segregation": data.pop("segregation")}
        return super().build(user, {**data, "margin_account": MarginAccount.objects.filter(**owner).first()})

    def summary(self, request: BankItemRequest) -> str:
        text = (
            _("Post {amount} {r.item.currency} to {r.margin_account}")
            if request.margin_account
            else _("Close bank entry {r.item.pk} with nothing posted")
        )
        return text.format(r=request, amount=figure(request.item.amount))

    def lock(self, request: BankItemRequest) -> None:
        db.lock("payouts")
        list(Request.objects.filter(pk=request.item.request_id or 0).select_for_update(no_key=True))
        lock_margin_accounts(filter(None, [request.margin_account_id]))
        request.item.refresh_from_db()

    def check(self, request: BankItemRequest) -> None:
        item, owner = request.item, request.margin_account
        if item.status not in BankItem.EXCEPTIONS:
            raise Refusal(_("That entry is already matched or resolved."), field="item", code="duplicate")
        if owner is None:
            return
        if request.account and request.account.margin_account != owner:
            raise Refusal(_("That account is not under this margin account."), field="account")
        if item.currency != BAHT and item.currency not in assets.terms_on(days.today()):
            raise Refusal(
                _("{item.currency} is not accepted as collateral."), item=item, field="item", code="not_eligible"
            )
        if item.currency != BAHT and ledger.balance(ledger.book_of(owner, asset=item.currency)) + item.amount < 0:
            raise Refusal(_("The account does not hold that much {item.currency}."), item=item, field="item")
        if item.request and item.request.status == Request.Status.DONE:
            raise Refusal(
                _("{r} was already credited. Close this entry, and correct the difference by a request."),
                r=item.request,
                field="holder",
            )

    def facts(self, request: BankItemRequest) -> Sequence[Fact]:
        item, owner = request.item, request.margin_account
        facts = [
            Fact(_("Booked ({})").format(item.currency), item.amount, Cell.QUANTITY),
            Fact(_("From or to"), item.party),
            Fact(_("References"), item.references, Cell.PROSE),
            Fact(item.get_status_display(), item.note, Cell.PROSE, warning=True),
        ]
        return [
            *facts,
            *(
                before_and_after(selectors.cover_of(owner), selectors.cover_of(owner, {item.currency: item.amount}))
                if owner
                else ()
            ),
        ]

    def execute(self, request: BankItemRequest, by: User | None) -> None:
        item = request.item
        if request.margin_account:
            receipts.post(item, request.margin_account, request.account_id, by)
            if item.request and item.request.status in Request.OPEN:
                lifecycle.conclude(
                    item.request, Request.Status.EXPIRED, _("The amount that arrived was credited in its place.")
                )
        item.status, item.note, item.request, item.margin_account = (
            BankItem.Status.RESOLVED,
            request.why,
            request,
            request.margin_account,
        )
        item.save()
