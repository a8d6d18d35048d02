"""Deposits, withdrawals and substitutions (TCH 503.03)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, ClassVar, TypeVar

from django import forms
from django.db.models import F
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.accounts.fields import AccountField
from apps.accounts.kinds import Kind
from apps.accounts.listings import account_column, segregation_column
from apps.accounts.models import Account, MarginAccount, Request, Segregation, User
from apps.accounts.services import lock_margin_accounts
from apps.collateral import assets, calls, owners, selectors
from apps.collateral.cover import Cover
from apps.collateral.models import Call, Guarantee, MovementRequest, SecurityEvent
from apps.collateral.parameters import TWO_STAFF_ABOVE
from apps.core import days
from apps.core.access import COLLATERAL
from apps.core.actions import Fact
from apps.core.errors import Forbidden, Refusal
from apps.core.fields import MoneyField, StoredChoiceField
from apps.core.money import BAHT, ZERO, baht, figure
from apps.core.tables.columns import Cell, Column, display
from apps.ledger import services as ledger
from apps.ledger.models import Movement
from apps.payments import services as payments
from apps.payments.models import BankItem
from apps.positions.models import Position

R = TypeVar("R", bound=Request)


class SideForm(forms.Form):
    segregation = forms.ChoiceField(label=_("Margin account"), choices=Segregation.choices)


class MovementForm(SideForm):
    asset = StoredChoiceField(label=_("Asset"), choices=assets.choices, initial=BAHT)
    amount = MoneyField(label=_("Amount"), help_text=_("Of cash; or for a security, the number of units."))
    account = AccountField(required=False, help_text=_("The position account whose it is, if it is one's."))
    replacement = forms.BooleanField(
        label=_("It is that agent's replacement deposit"),
        required=False,
        help_text=_(
            "For an intermediary or broker that keeps its customers' margin. Client money with no account is yours."
        ),
    )
    reference = forms.CharField(label=_("Bank or depository reference"), max_length=140, required=False)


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


def quantity_of(asset: str, amount: Decimal) -> str:
    return f"{figure(amount)} {asset}" if assets.is_cash(asset) else f"{amount:,.0f} {asset}"


class OnMarginAccount(Kind[R]):
    """A member's request about one of its two margin accounts."""

    decide_roles = COLLATERAL

    def build(self, user: User, data: dict[str, Any]) -> R:
        margin_account = MarginAccount.objects.get(member=user.member_id, segregation=data.pop("segregation"))
        if (account := data.get("account")) and account.margin_account_id != margin_account.pk:
            message = _("{account} is not under the {side} margin account.")
            raise Refusal(message, account=account, side=margin_account.segregation, field="account")
        return super().build(user, {**data, "margin_account": margin_account})

    def lock(self, request: Any) -> None:
        lock_margin_accounts([request.margin_account_id])

    def background(self, user: User) -> Sequence[Fact]:
        return [
            Fact(_("{side}: to pay").format(side=account.get_segregation_display()), cover.call, Cell.MONEY, True)
            if cover.call
            else Fact(_("{side}: excess").format(side=account.get_segregation_display()), cover.excess, Cell.MONEY)
            for account, cover in selectors.covers(selectors.margin_accounts()).items()
        ]


class Move(OnMarginAccount[MovementRequest]):
    model = MovementRequest
    form: ClassVar[type[forms.Form]] = MovementForm
    sign: ClassVar[int]
    wording: ClassVar[StrOrPromise]
    columns: ClassVar[Sequence[Column]] = (
        segregation_column("margin_account__segregation"),
        Column("amount", _("Amount"), Cell.QUANTITY),
        Column("asset", _("Asset"), filter=True),
        account_column(),
        Column("reference", _("Reference"), search=True),
    )

    def summary(self, request: MovementRequest) -> str:
        old = request.old_amount and quantity_of(request.old_asset, request.old_amount)
        return self.wording.format(
            amount=quantity_of(request.asset, request.amount), side=request.margin_account.segregation, old=old
        )

    def change(self, request: MovementRequest) -> dict[str, Decimal]:
        """What it adds to the margin account, by asset."""
        return {request.asset: self.sign * request.amount} | (
            {request.old_asset: -request.old_amount} if request.old_amount else {}
        )

    def needs_two_staff(self, request: MovementRequest) -> bool:
        valuations = assets.valuations()
        prices = {code: 1 if code == BAHT else valuations[code].price for code in self.change(request)}
        sizes = (abs(quantity) * (prices[code] or 0) for code, quantity in self.change(request).items())
        return max(sizes) > TWO_STAFF_ABOVE.on(days.today())

    def check(self, request: MovementRequest) -> None:
        if request.replacement and request.account and request.account.party not in Account.AGENTS:
            raise Refusal(
                _("Only an agent in the chain makes a replacement deposit."), field="replacement", code="invalid"
            )
        for field, code in ("amount", request.asset), ("old_amount", request.old_asset):
            if code and code != BAHT and code not in assets.terms_on(days.today()):
                raise Refusal(_("{asset} is not accepted yet."), asset=code, code="not_eligible", field="asset")
            if code and getattr(request, field) % assets.step(code):
                raise Refusal(_("A security moves in whole units."), field=field, code="invalid")

    def check_owner(self, request: MovementRequest) -> None:
        """JCCH 20: nobody takes out what is another's."""
        for asset, quantity in self.change(request).items():
            pot = owners.pot_of(request.account_id, request.replacement)
            if quantity < 0 and -quantity > (own := owners.refundable(request.margin_account, asset, pot)):
                message = _("Only {own} is held for that owner. Name the account whose it is.")
                raise Refusal(message, own=quantity_of(asset, own), field="account", code="not_owner")

    def valuation_facts(self, request: MovementRequest) -> list[Fact]:
        if request.asset == BAHT:
            return []
        valuation = assets.valuations()[request.asset]
        rate, held = (
            valuation.rate,
            selectors.holdings([request.margin_account])[request.margin_account_id].get(request.asset, ZERO),
        )
        facts = [
            Fact(
                _("Price"),
                f"{display(valuation.price, Cell.NUMBER)} ({valuation.get_quality_display().lower()})",
                warning=valuation.quality != "good",
            ),
            Fact(_("Haircut"), valuation.haircut, Cell.SHARE),
            Fact(_("Value after haircut"), rate.value(request.amount), Cell.MONEY),
        ]
        if rate.limit is not None:
            over = rate.value(held + self.sign * request.amount) - rate.limit
            facts.append(Fact(_("Headroom under the limit now"), rate.limit - rate.counted(held), Cell.MONEY))
            facts += [Fact(_("Over the limit, counting for nothing"), over, Cell.MONEY, True)] if over > 0 else []
        return facts

    def facts(self, request: MovementRequest) -> Sequence[Fact]:
        account = request.margin_account
        facts = [
            *self.valuation_facts(request),
            *before_and_after(selectors.cover_of(account), selectors.cover_of(account, self.change(request))),
        ]
        if self.needs_two_staff(request):
            facts.append(Fact(_("Approval"), _("Two members of staff")))
        if request.pk and self.sign > 0 and assets.is_cash(request.asset):
            facts.append(Fact(_("Pay with reference"), f"NVR{request.pk}"))
            facts.append(Fact(_("The bank's evidence"), evidence(request), Cell.PROSE))
        return facts

    def execute(self, request: MovementRequest, by: User | None) -> None:
        legs = []
        for asset, quantity in self.change(request).items():
            assets.pin(asset)
            book, kind = (
                ledger.book_of(request.margin_account, asset=asset),
                Movement.DEPOSIT if quantity > 0 else Movement.WITHDRAWAL,
            )
            legs += ledger.from_outside(
                book, quantity, Movement.REPLACEMENT if request.replacement else kind, request.account_id
            )
            if quantity < 0 and assets.is_cash(asset):
                payments.pay_out(request.margin_account, asset, -quantity, request)
        ledger.post(str(request), legs, request)
        BankItem.objects.filter(request=request, status=BankItem.Status.EVIDENCE).update(status=BankItem.Status.MATCHED)
        if request.guarantee_id:
            Guarantee.objects.filter(pk=request.guarantee_id).update(paid=F("paid") + request.amount)
        calls.review([request.margin_account], f"{self.label} {request}", by=by, paid=True)


def evidence(request: Request) -> str:
    items = BankItem.objects.filter(request=request).order_by("pk")
    lines = (
        f"{figure(each.amount)} {each.currency} on {each.booked_on} ({each.get_status_display().lower()})"
        for each in items
    )
    return "; ".join(lines) or str(_("None yet"))


class Deposit(Move):
    """TCH 503.03(1)."""

    name = "deposit"
    label = _("Deposit")
    heading = _("Deposit collateral")
    intro = _("It counts once its arrival is confirmed, and then cannot be revoked.")
    wording = _("Deposit {amount} to the {side} account")
    sign = 1
    needs_open_day = False

    def deadline(self, request: MovementRequest) -> datetime | None:
        return selectors.earliest_due().get(request.margin_account_id)

    def check_cancel(self, request: Any) -> None:
        if MovementRequest.objects.filter(pk=request.pk, guarantee__isnull=False).exists():
            raise Forbidden(_("The house has instructed the bank to pay this."), code="permission_denied")

    def check(self, request: MovementRequest) -> None:
        super().check(request)
        if request.asset == BAHT:
            return
        if Call.objects.filter(margin_account=request.margin_account, status=Call.Status.OVERDUE).exists():
            raise Refusal(
                _("A call is overdue, so it must be met in baht first (TCH 503.03)."), field="asset", code="baht_only"
            )
        if assets.terms_on(days.today())[request.asset].haircut == 1:
            raise Refusal(_("That asset is no longer accepted."), field="asset", code="not_eligible")
        if event := SecurityEvent.objects.filter(asset=request.asset, substitute_by__gte=days.today()).first():
            raise Refusal(
                _("Not accepted until after {e.substitute_by}: {e.description}."),
                e=event,
                field="asset",
                code="not_eligible",
            )


class Withdrawal(Move):
    name = "withdrawal"
    label = _("Withdrawal")
    heading = _("Withdraw collateral")
    intro = _("It is reserved at once, and checked against cover again when staff approve it.")
    wording = _("Withdraw {amount} from the {side} account")
    is_refund = True
    sign = -1

    def check(self, request: MovementRequest) -> None:
        super().check(request)
        taken = releasable(request)
        free = selectors.most_withdrawable(request.margin_account, request.asset, taken)
        if request.amount > free:
            message = _("At most {free} can be withdrawn.").format(free=quantity_of(request.asset, free))
            if taken:
                message += " " + _("Other withdrawals have reserved {amount}.").format(
                    amount=", ".join(quantity_of(a, -q) for a, q in taken.items())
                )
            raise Refusal(message, field="amount", code="insufficient_cover")
        self.check_owner(request)


def releasable(request: MovementRequest) -> Mapping[str, Decimal]:
    """Refuse if nothing may leave the account. Gives what others have reserved.

    On entry, those already waiting come first. At approval only cover counts, so that one cannot block another.
    """
    opening = Position.objects.filter(account__margin_account=request.margin_account_id)
    if days.last_cleared() is None and opening.exists():
        raise Refusal(_("The opening positions are not margined until the first day is cleared."), field="amount")
    return {} if request.pk else selectors.reserved()[request.margin_account_id]


class SubstitutionForm(MovementForm):
    old_asset = StoredChoiceField(label=_("Asset to release"), choices=assets.choices)
    old_amount = MoneyField(label=_("Quantity to release"))
    field_order = ["segregation", "old_asset", "old_amount"]


class Substitution(Deposit):
    """TCH 503.03(3)."""

    name = "substitution"
    label = _("Substitution")
    heading = _("Substitute collateral")
    intro = _("The old asset is released when staff confirm that the new one has arrived, and not before.")
    wording = _("Replace {old} with {amount} in the {side} account")
    approve_button = _("Confirm receipt and release")
    form = SubstitutionForm
    needs_open_day = is_refund = True
    columns = (*Move.columns, Column("old_amount", _("Released"), Cell.QUANTITY), Column("old_asset", _("Of")))

    def check(self, request: MovementRequest) -> None:
        if request.old_asset == request.asset:
            raise Refusal(_("Choose a different asset to put in."), field="asset", code="invalid")
        super().check(request)
        account, after = request.margin_account, defaultdict(Decimal, releasable(request))
        for asset, quantity in self.change(request).items():
            after[asset] += quantity
        if selectors.holdings([account])[account.pk].get(request.old_asset, ZERO) + after[request.old_asset] < 0:
            raise Refusal(
                _("The account does not hold that much, unreserved."), field="old_amount", code="insufficient_cover"
            )
        if short := selectors.cover_of(account, after).call:
            raise Refusal(
                _("That would leave {short} to pay."), short=baht(short), field="amount", code="insufficient_cover"
            )
        self.check_owner(request)
