"""Changes to a booked trade (TCH 401, 408, 409)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit, notices
from apps.accounts.fields import AccountField
from apps.accounts.listings import account_column
from apps.accounts.models import Account, Request, User
from apps.contracts.models import Adjustment
from apps.core import days, timetable
from apps.core.access import OPERATIONS, RISK
from apps.core.actions import Fact
from apps.core.errors import Conflict, Refusal
from apps.core.fields import ContractsField, NumberField
from apps.core.tables.columns import Cell, Column, address
from apps.market.models import TradeRequest
from apps.market.parameters import AMENDMENTS_CLOSE
from apps.market.requests.moves import RECEIVER, Moves, ReceiverField, check_receiver, house_to_client
from apps.positions import moving
from apps.positions import selectors as positions
from apps.positions.models import EFFECTS, SIDES, Side, Trade

TRADE = Column("trade_id", _("Trade"), source="trade__trade_id", search=True)
CONTRACTS = Column("quantity", _("Contracts"), Cell.INTEGER)
WHY = Column("why", _("Why"), Cell.PROSE)


class TradeForm(forms.Form):
    trade_id = forms.CharField(label=_("Trade"), max_length=200)


class OneSideForm(TradeForm):
    side = forms.ChoiceField(label=_("Your side"), choices=SIDES)
    account = AccountField(label=_("Now in account"), required=False, help_text=_("Needed only if the trade is split."))
    quantity = ContractsField(required=False, help_text=_("Fewer than all of them splits the trade."))


def require_changeable(side: Side) -> None:
    positions.require_live(side.series, "trade_id")
    if Adjustment.objects.filter(product=side.series.product, applied=True, ex_date__gt=side.date).exists():
        raise Refusal(_("A corporate action has since adjusted the position. Transfer it instead."), field="trade_id")


class OneSide(Moves[TradeRequest]):
    model = TradeRequest
    decide_roles = OPERATIONS
    in_bulk = True
    origin: ClassVar[str]

    def build(self, user: User, data: dict[str, Any]) -> TradeRequest:
        trade = Trade.objects.filter(trade_id=data.pop("trade_id")).first()
        is_buy, account, wanted = data.pop("side") == "buy", data.pop("account", None), data.get("quantity") or 0
        own = moving.standing(trade).filter(member=user.member_id) if trade else ()
        sides = [each for each in own if (each.quantity > 0) == is_buy and account in (None, each.account)]
        if not sides:
            raise Refusal(_("You have no such side of that trade."), field="trade_id", code="not_found")
        if len({each.account_id for each in sides}) > 1:
            raise Refusal(
                _("The trade is split. Name the account that this part is in."), field="account", code="required"
            )
        side = next((each for each in sides if abs(each.quantity) >= wanted), sides[0])
        return super().build(user, {**data, "trade": trade, "side": side, "quantity": wanted or abs(side.quantity)})

    def is_late(self, request: Any) -> bool:
        today = days.today()
        return request.side.date < today or (
            request.side.date == today and timetable.has_fired(AMENDMENTS_CLOSE, today)
        )

    def needs_staff(self, request: Any) -> bool:
        giver = request.side.account
        return house_to_client(giver, request.receiving_account) or (
            self.is_late(request) and giver.kind != Account.Kind.SUSPENSE
        )

    def check(self, request: Any) -> None:
        side = request.side
        require_changeable(side)
        if not moving.standing(request.trade).filter(pk=side.pk).exists():
            raise Conflict(_("The trade has been changed since."), field="trade_id", code="stale")
        if other := TradeRequest.objects.filter(side=side, status__in=Request.OPEN).exclude(pk=request.pk or 0).first():
            raise Refusal(
                _("{other} is already waiting for this trade."), other=other, field="trade_id", code="duplicate"
            )
        if request.quantity > abs(side.quantity):
            raise Refusal(
                _("That part of the trade has {count:,} contracts."),
                count=abs(side.quantity),
                field="quantity",
                code="exceeds_position",
            )
        check_receiver(request, side.account)

    def sides(self, request: Any) -> list[Side]:
        side, taker = request.side, request.receiving_account
        closes = request.effect == "close" if request.effect else side.closes and not request.counterparty_id
        sides = moving.rebooking(
            side, request, self.origin, request.quantity, account=taker or side.account, closes=closes
        )
        return sides if taker else [sides[0], *sides[2:]]  # until it is accepted, only the giver's part is known

    def facts(self, request: TradeRequest) -> Sequence[Fact]:
        return [Fact(_("Needs clearing staff"), self.needs_staff(request), Cell.FLAG), *super().facts(request)]


class AmendmentForm(OneSideForm):
    to_account = AccountField(label=_("To account"), required=False)
    effect = forms.ChoiceField(label=_("Effect"), choices=[("", _("As it is")), *EFFECTS], required=False)


class Amend(OneSide):
    """TCH 408."""

    name = "amendment"
    label = _("Amendment")
    heading = _("Amend a trade")
    intro = _("It is done at once inside the day's window. Later, or from house to client, staff must approve it.")
    form = AmendmentForm
    origin = Side.Origin.AMENDMENT
    columns = (
        TRADE,
        account_column("side__account__code"),
        CONTRACTS,
        Column("to_account", _("To account"), source="receiving_account__code"),
        Column("effect", _("Effect"), choices=EFFECTS),
    )

    def build(self, user: User, data: dict[str, Any]) -> TradeRequest:
        taker = data.pop("to_account", None)
        request: Any = super().build(user, data)
        request.receiving_account = taker or request.side.account
        return request

    def summary(self, request: TradeRequest) -> str:
        text = _("Book {r.quantity:,} of trade {r.trade.trade_id} to {r.receiving_account}").format(r=request)
        return f"{text} ({request.effect})" if request.effect else text

    def check(self, request: Any) -> None:
        super().check(request)
        if request.receiving_account == request.side.account and request.effect in (
            "",
            EFFECTS[request.side.closes][0],
        ):
            raise Refusal(_("Name another account, or another effect."), field="to_account", code="required")


class GiveUpForm(OneSideForm):
    to_member = ReceiverField(label=_("To member"))


class GiveUp(OneSide):
    """TCH 401."""

    name = "give-up"
    route = "give-ups"
    label = _("Give-up")
    heading = _("Give a trade up")
    intro = _("It stays yours until the other member accepts it. It then opens there, at its own price, with its fee.")
    form = GiveUpForm
    stored_as = {"to_member": "counterparty"}
    origin = Side.Origin.GIVE_UP
    received_in_account = True
    columns = (TRADE, account_column("side__account__code"), CONTRACTS, RECEIVER)

    def summary(self, request: TradeRequest) -> str:
        return _("Give up {r.quantity:,} of trade {r.trade.trade_id} to {r.counterparty}").format(r=request)

    def terms(self, request: Any) -> str:
        text = _("Take up trade {r.trade.trade_id}: {verb} {r.quantity:,} {r.side.series} at {r.side.price}")
        return text.format(r=request, verb=_("buy") if request.side.quantity > 0 else _("sell"))


class CancellationForm(TradeForm):
    why = forms.CharField(label=_("The exchange's request"), max_length=500)


class CancelTrade(Moves[TradeRequest]):
    """TCH 409."""

    name = "trade-cancellation"
    label = _("Cancellation of a trade")
    heading = _("Cancel a trade")
    intro = _(
        "Both sides go together, and the fee stays due. A cleared day's trade is reversed today, at its own price."
    )
    model = TradeRequest
    form: ClassVar[type[forms.Form]] = CancellationForm
    enter_roles = decide_roles = OPERATIONS | RISK
    columns: ClassVar[Sequence[Column]] = (TRADE, WHY)

    def build(self, user: User, data: dict[str, Any]) -> TradeRequest:
        if not (trade := Trade.objects.filter(trade_id=data.pop("trade_id")).first()):
            raise Refusal(_("There is no such trade."), field="trade_id", code="not_found")
        return super().build(user, {**data, "trade": trade})

    def summary(self, request: TradeRequest) -> str:
        return _("Cancel trade {r.trade.trade_id}").format(r=request)

    def check(self, request: TradeRequest) -> None:
        if not (sides := moving.standing(request.trade)):
            raise Refusal(_("That trade is already cancelled."), field="trade_id", code="duplicate")
        require_changeable(min(sides, key=lambda side: side.date))

    def sides(self, request: TradeRequest) -> list[Side]:
        return [moving.reversal(side, request, keep_fee=True) for side in moving.standing(request.trade)]

    def execute(self, request: TradeRequest, by: User | None) -> None:
        for member in {side.member_id for side in moving.standing(request.trade)}:
            audit.record(by, self.name.replace("-", " "), f"{request.summary}: {request.why}", member)
            notices.send(member, f"{request.summary}: {request.why}", address("trades", q=request.trade.trade_id))
        super().execute(request, by)


class CorrectionForm(CancellationForm):
    price = NumberField(label=_("Right price"), min_value=Decimal("0.0001"), required=False)
    quantity = ContractsField(label=_("Right number of contracts"), required=False)


class CorrectTrade(CancelTrade):
    """TCH 408, second paragraph."""

    name = "trade-correction"
    label = _("Correction of a trade")
    heading = _("Correct a trade")
    intro = _("Its price or size, for both sides. For a cleared day, the difference is settled today.")
    form = CorrectionForm
    columns = (TRADE, Column("price", _("Price"), Cell.NUMBER), CONTRACTS, WHY)

    def summary(self, request: TradeRequest) -> str:
        changes = ", ".join(f"{name} {value}" for name in ("price", "quantity") if (value := getattr(request, name)))
        return _("Correct trade {trade}: {changes}").format(trade=request.trade.trade_id, changes=changes)

    def check(self, request: TradeRequest) -> None:
        super().check(request)
        if not request.price and not request.quantity:
            raise Refusal(_("Give a price, a number of contracts, or both."), field="price", code="required")
        if request.quantity and moving.standing(request.trade).count() > 2:
            raise Refusal(_("The trade is split, so its size cannot be changed."), field="quantity")

    def sides(self, request: TradeRequest) -> list[Side]:
        return [
            new
            for side in moving.standing(request.trade)
            for new in moving.rebooking(
                side,
                request,
                Side.Origin.AMENDMENT,
                request.quantity or abs(side.quantity),
                price=request.price or side.price,
            )[:2]
        ]
