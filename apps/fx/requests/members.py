"""What a member asks of the FX service."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, ClassVar, TypeVar

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.kinds import Kind
from apps.accounts.models import Request, User
from apps.core import days, timetable
from apps.core.access import COLLATERAL, OPERATIONS
from apps.core.actions import Fact
from apps.core.errors import Conflict, Missing, Refusal
from apps.core.fields import CodeField, ContractsField, MoneyField, RecordField, StoredChoiceField
from apps.core.money import ZERO, figure, to_satang
from apps.core.tables.columns import Cell, Column
from apps.fx import books, earmarking, settling
from apps.fx.books import EARMARKED, MISCELLANEOUS, STOCK, STOCK_ACCOUNTS
from apps.fx.models import (
    CURRENCIES,
    HKD,
    RMB,
    SESSIONS,
    ClosingPrice,
    Enrolment,
    FxPaymentRequest,
    FxStandingRequest,
    Obligation,
    ReleaseRequest,
)
from apps.fx.netting import EVENING
from apps.fx.parameters import AFTERNOON_TIME, DAY_END, NOON
from apps.ledger import services as ledger
from apps.ledger.models import Purpose

R = TypeVar("R", bound=Request)
STANDING_DAYS = 10
DESK = OPERATIONS | COLLATERAL
ACCOUNTS = [(each.value, each.label) for each in STOCK_ACCOUNTS]


class Enrolled(Kind[R]):
    def lock(self, request: R) -> None:
        books.lock()

    def build(self, user: User, data: dict[str, Any]) -> R:
        if not books.is_enrolled(user.member_id):
            raise Refusal(_("The member is not enrolled in the FX service."), code="not_enrolled")
        return super().build(user, data)


class ReleaseForm(forms.Form):
    stock = CodeField(label=_("Stock"))
    shares = ContractsField(label=_("Shares"), max_value=10**12)
    source = forms.ChoiceField(label=_("From"), choices=ACCOUNTS[:2], initial=Purpose.PRINCIPAL.value)


class MoveStock(Enrolled[ReleaseRequest]):
    model = ReleaseRequest
    in_bulk = True
    columns: ClassVar[Sequence[Column]] = (
        Column("stock", _("Stock"), filter=True),
        Column("shares", _("Shares"), Cell.INTEGER),
        Column("source", _("From"), choices=ACCOUNTS),
    )

    def check(self, request: ReleaseRequest) -> None:
        if request.shares > (held := books.shares(request.member_id, request.source, request.stock)):
            raise Refusal(
                _("That account holds {held:,} shares."), held=held, field="shares", code="insufficient_shares"
            )

    def execute(self, request: ReleaseRequest, by: User | None) -> None:
        legs = books.move(
            request.member_id,
            STOCK + request.stock,
            request.shares,
            request.source,
            request.target or Purpose.STOCK_CLEARING,
        )
        books.post(request, legs, request)


class Release(MoveStock):
    """HKSCC 12A.6."""

    name = "fx-release"
    label = _("Stock release")
    heading = _("Release earmarked stock")
    intro = _("The shares are freed at once. On T+2 you pay their value in RMB, and receive it in HKD.")
    form = ReleaseForm
    is_refund = True
    columns = (
        *MoveStock.columns,
        Column("price", _("Price (RMB)"), Cell.NUMBER),
        Column("session", _("Rate of"), choices=SESSIONS),
    )

    def summary(self, request: ReleaseRequest) -> str:
        return _("Release {r.shares:,} shares of {r.stock}").format(r=request)

    def last_day(self, request: ReleaseRequest) -> date:
        return days.today()

    def close(self, request: ReleaseRequest) -> Decimal:
        eve = books.calendar().shift(days.today(), -1)
        if price := ClosingPrice.objects.filter(date=eve, stock=request.stock).first():
            return price.price
        raise Missing(_("The release cannot be priced. Missing:"), [f"Closing price of {request.stock} on {eve}"])

    def session(self) -> str:
        return "afternoon" if timetable.has_fired(NOON, days.today()) else "noon"

    def check(self, request: ReleaseRequest) -> None:
        if not books.is_open(days.today()):
            raise Conflict(_("Hong Kong is closed today."), code="closed")
        super().check(request)
        self.close(request)

    def facts(self, request: ReleaseRequest) -> Sequence[Fact]:
        return [
            Fact(_("Previous close (RMB)"), self.close(request), Cell.NUMBER),
            Fact(_("You pay (RMB)"), to_satang(self.close(request) * request.shares), Cell.QUANTITY),
            Fact(_("At the buy rate of"), dict(SESSIONS)[self.session()]),
            Fact(_("Settles on"), books.calendar().shift(days.today(), 2), Cell.DATE),
        ]

    def execute(self, request: ReleaseRequest, by: User | None) -> None:
        request.price, request.session = self.close(request), self.session()
        request.save()
        super().execute(request, by)


class TransferForm(ReleaseForm):
    source = forms.ChoiceField(label=_("From"), choices=ACCOUNTS)
    target = forms.ChoiceField(label=_("To"), choices=ACCOUNTS[:3])


class TransferStock(MoveStock):
    """HKSCC 12A.5.1, 12A.5.4(ii), 12A.5.5."""

    name = "fx-transfer"
    label = _("Transfer of stock")
    heading = _("Transfer or earmark stock")
    intro = _("Entitlements that you want earmarked need staff's approval. Other transfers are done at once.")
    form = TransferForm
    decide_roles = DESK
    columns = (*MoveStock.columns, Column("target", _("To"), choices=ACCOUNTS))

    def summary(self, request: ReleaseRequest) -> str:
        return _("Move {r.shares:,} shares of {r.stock} to the {target}").format(
            r=request, target=Purpose(request.target).label.lower()
        )

    def needs_staff(self, request: ReleaseRequest) -> bool:
        return request.source == Purpose.ENTITLEMENT and request.target in EARMARKED

    def check(self, request: ReleaseRequest) -> None:
        if request.source == request.target:
            raise Refusal(_("Choose another account."), field="target", code="invalid")
        if request.source in EARMARKED and request.target not in EARMARKED:
            raise Refusal(
                _("Earmarked stock leaves only by sale, or by a stock release."), field="target", code="restricted"
            )
        due = earmarking.outstanding(days.today()).filter(member=request.member_id, stock=request.stock, left__gt=0)
        if request.source == Purpose.STOCK_CLEARING and request.shares > (left := sum(each.left for each in due)):
            raise Refusal(
                _("Only {left:,} shares are due to be earmarked."), left=left, field="shares", code="restricted"
            )
        super().check(request)

    def execute(self, request: ReleaseRequest, by: User | None) -> None:
        super().execute(request, by)
        if request.source == Purpose.STOCK_CLEARING:
            earmarking.count_towards(request.member_id, request.stock, request.shares)


class MoneyForm(forms.Form):
    currency = StoredChoiceField(label=_("Currency"), choices=CURRENCIES)
    amount = MoneyField(label=_("Amount"))
    reference = forms.CharField(label=_("Bank reference"), max_length=140, required=False)


class MoveMoney(Enrolled[FxPaymentRequest]):
    model = FxPaymentRequest
    form: ClassVar[type[forms.Form]] = MoneyForm
    decide_roles = DESK
    needs_open_day = False
    ends: ClassVar[tuple[str | None, str | None]]
    columns = (
        Column("currency", _("Currency"), filter=True),
        Column("amount", _("Amount"), Cell.QUANTITY),
        Column("obligation", _("Position"), Cell.INTEGER),
        Column("reference", _("Reference"), search=True),
    )

    def summary(self, request: FxPaymentRequest) -> str:
        return f"{self.label}: {request.currency} {figure(request.amount)}" + (
            f", {request.obligation}" if request.obligation else ""
        )

    def execute(self, request: FxPaymentRequest, by: User | None) -> None:
        books.post(request, books.move(request.member_id, request.currency, request.amount, *self.ends), request)


class PaymentForm(MoneyForm):
    obligation = RecordField(
        lambda: Obligation.objects,
        label=_("Position number"),
        required=False,
        help_text=_("Leave blank to pay into your money ledger."),
    )
    field_order = ["obligation"]


class Pay(MoveMoney):
    """HKSCC 12A.4.1."""

    name = "fx-payment"
    label = _("FX payment")
    heading = _("Advise an FX payment")
    intro = _("It counts when staff confirm that it has arrived. One that is late is refunded to your money ledger.")
    approve_button = _("Confirm receipt")
    form = PaymentForm
    ends = None, MISCELLANEOUS

    def last_day(self, request: FxPaymentRequest) -> date | None:
        return days.today() if request.obligation else None

    def deadline(self, request: FxPaymentRequest) -> datetime | None:
        by = DAY_END if request.obligation and request.obligation.window == EVENING else AFTERNOON_TIME
        return days.at(today := days.today(), by.on(today), books.HONG_KONG) if request.obligation else None

    def check(self, request: FxPaymentRequest) -> None:
        due = request.obligation
        if (
            due
            and not request.pk
            and (due.status not in (due.Status.INSTRUCTED, due.Status.FAILED) or request.currency not in due.to_pay)
        ):
            raise Refusal(
                _("That position has no payment instruction in {r.currency}."),
                r=request,
                field="obligation",
                code="not_due",
            )

    def facts(self, request: FxPaymentRequest) -> Sequence[Fact]:
        if (due := request.obligation) is None:
            return ()
        is_late = due.status != due.Status.INSTRUCTED
        return [
            Fact(_("Still to pay"), due.to_pay.get(request.currency, ZERO), Cell.QUANTITY),
            Fact(_("Late, so it is refunded"), is_late, Cell.FLAG, is_late),
        ]

    def execute(self, request: FxPaymentRequest, by: User | None) -> None:
        super().execute(request, by)
        if request.obligation_id:
            settling.receive(Obligation.objects.get(pk=request.obligation_id), request.currency, request.amount)


def collateral_short(member_id: Any) -> Decimal:
    held = ledger.balance(books.book(member_id, Purpose.FX_COLLATERAL, HKD))
    return max(Enrolment.objects.get(member=member_id).collateral - held, ZERO)


class Withdraw(MoveMoney):
    name = "fx-withdrawal"
    label = _("FX withdrawal")
    heading = _("Withdraw from the money ledger")
    ends = MISCELLANEOUS, None
    is_refund = True

    def check(self, request: FxPaymentRequest) -> None:
        member = request.member_id
        held = {currency: ledger.balance(books.book(member, MISCELLANEOUS, currency)) for currency in (RMB, HKD)}
        if collateral_short(member) or min(held.values()) < 0:
            raise Refusal(
                _("Provide the collateral required, and clear any debit, first."),
                field="amount",
                code="insufficient_cover",
            )
        if request.amount > (free := held[request.currency] - settling.committed(member, request.currency)):
            raise Refusal(_("At most {free} is free."), free=figure(free), field="amount", code="insufficient_cover")


class ProvideCollateral(MoveMoney):
    """HKSCC 12A.9."""

    name = "fx-collateral-deposit"
    label = _("FX collateral")
    heading = _("Provide FX collateral")
    approve_button = _("Confirm receipt")
    ends = None, Purpose.FX_COLLATERAL

    def check(self, request: FxPaymentRequest) -> None:
        if request.currency != HKD:
            raise Refusal(_("Collateral is provided in HKD."), field="currency", code="invalid")

    def facts(self, request: FxPaymentRequest) -> Sequence[Fact]:
        return [Fact(_("Still required (HKD)"), collateral_short(request.member_id), Cell.QUANTITY)]


class StandingForm(forms.Form):
    chats = forms.BooleanField(label=_("Have our bank pay each instruction by CHATS"), required=False, initial=True)


class SetStanding(Enrolled[FxStandingRequest]):
    """HKSCC 12A.4.1(i)(a)."""

    name = "fx-standing"
    label = _("FX standing instruction")
    heading = _("Set a standing instruction")
    intro = _("One that is not authorised within ten calendar days is purged.")
    model = FxStandingRequest
    form = StandingForm
    columns = (Column("chats", _("By CHATS"), Cell.FLAG),)

    def summary(self, request: FxStandingRequest) -> str:
        return str(_("Pay FX instructions by CHATS") if request.chats else _("End FX payment by CHATS"))

    def last_day(self, request: FxStandingRequest) -> date:
        return days.today() + timedelta(STANDING_DAYS)

    def check(self, request: FxStandingRequest) -> None:
        if request.pk and request.expires_on < days.today():  # its last day was not a business day
            raise Conflict(_("It has waited more than ten days. Enter it again."), code="expired")

    def execute(self, request: FxStandingRequest, by: User | None) -> None:
        Enrolment.objects.filter(member=request.member_id).update(
            standing_by=request.entered_by if request.chats else None
        )
