"""Offsets, transfers and forced close-outs (TCH 403.03(4) and (6), 407)."""

from dataclasses import replace
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit, notices
from apps.accounts.fields import AccountField
from apps.accounts.listings import account_column
from apps.accounts.models import Request, User
from apps.contracts import selectors as contracts
from apps.contracts.fields import SeriesField
from apps.contracts.listings import symbol_column
from apps.core import days
from apps.core.access import OPERATIONS, RISK
from apps.core.errors import Missing, Refusal
from apps.core.fields import ContractsField, RecordField
from apps.core.tables.columns import Cell, Column, address, link
from apps.market.models import OffsetReversalRequest, PositionRequest
from apps.market.requests.moves import RECEIVER, Moves, ReceiverField, check_receiver, house_to_client, receiving_field
from apps.market.requests.trades import require_changeable
from apps.positions import moving, recording
from apps.positions import selectors as positions
from apps.positions.models import Side

Origin = Side.Origin
WHY = Column("why", _("Why"), Cell.PROSE)
GROUNDS = [
    ("law", _("By law or court order")),
    ("related", _("To a related person")),
    ("same_client", _("The same client")),
    ("error", _("An incorrect trade")),
    ("interruption", _("The member's system is interrupted")),
]


class OffsetForm(forms.Form):
    account = AccountField(required=False, help_text=_("Leave blank for all of your accounts."))
    symbol = SeriesField(required=False, help_text=_("Leave blank for every series."))
    quantity = ContractsField(required=False, help_text=_("Leave blank for as many as there are."))


class Offset(Moves[PositionRequest]):
    """TCH 403.03(4.1)."""

    name = "offset"
    label = _("Offset")
    heading = _("Offset positions")
    intro = _("Long and short contracts of one series in one account cancel each other. No money moves.")
    model = PositionRequest
    form = OffsetForm
    in_bulk = True
    more_buttons = ("offset-reversal-requests/new",)
    columns = (
        account_column(),
        symbol_column(),
        Column("quantity", _("Contracts (0 is all)"), Cell.INTEGER, source="long"),
    )

    def build(self, user: User, data: dict[str, Any]) -> PositionRequest:
        return super().build(
            user, {"account": data.get("account"), "series": data.get("symbol"), "long": data.get("quantity") or 0}
        )

    def summary(self, request: PositionRequest) -> str:
        parts = (
            request.long or _("all"),
            request.series or _("opposite positions"),
            request.account or _("every account"),
        )
        return _("Offset {} {} in {}").format(*parts)

    def opposite(self, request: PositionRequest) -> QuerySet[Any]:
        where = {name: value for name in ("member", "account", "series") if (value := getattr(request, name))}
        return positions.holdings().filter(long__gt=0, short__gt=0, **where).select_related("account", "series")

    def check(self, request: PositionRequest) -> None:
        if request.long and not (request.account and request.series):
            raise Refusal(_("A number of contracts needs an account and a series."), field="quantity", code="invalid")
        most = max((min(each.long, each.short) for each in self.opposite(request)), default=0)
        if most < max(request.long, 1):
            raise Refusal(
                _("{most:,} contracts are opposite each other."), most=most, field="quantity", code="exceeds_position"
            )

    def sides(self, request: PositionRequest) -> list[Side]:
        sides = []
        for each in self.opposite(request):
            count, price = (
                request.long or min(each.long, each.short),
                each.carried_price or moving.transfer_price(each.series),
            )
            sides += moving.take_off(
                each.account, each.series, count, count, price, origin=Origin.OFFSET, request=request
            )
        return sides


class ReversalForm(forms.Form):
    offset = RecordField(
        lambda: Request.objects.filter(kind="offset", status=Request.Status.DONE),
        label=_("The offset's request number"),
    )
    why = forms.CharField(label=_("What went wrong"), max_length=500)


class ReverseOffset(Moves[OffsetReversalRequest]):
    """TCH 403.03(4), last paragraph."""

    name = "offset-reversal"
    label = _("Reversal of an offset")
    heading = _("Ask to reverse an offset")
    model = OffsetReversalRequest
    form = ReversalForm
    decide_roles = OPERATIONS
    columns = (Column("offset", _("Offset"), Cell.INTEGER, link=link("request", "offset")), WHY)

    def summary(self, request: OffsetReversalRequest) -> str:
        return _("Reverse {r.offset}: {r.offset.summary}").format(r=request)

    def offsets(self, request: OffsetReversalRequest) -> QuerySet[Side]:
        return Side.objects.filter(request=request.offset, closes=True)

    def check(self, request: OffsetReversalRequest) -> None:
        asked = OffsetReversalRequest.objects.filter(
            offset=request.offset, status__in=(*Request.OPEN, Request.Status.DONE)
        )
        if asked.exclude(pk=request.pk or 0).exists():
            raise Refusal(_("Its reversal is already done or requested."), field="offset", code="duplicate")
        for side in self.offsets(request):
            require_changeable(side)

    def sides(self, request: OffsetReversalRequest) -> list[Side]:
        return [moving.reversal(side, request) for side in self.offsets(request)]


class TransferForm(forms.Form):
    account = AccountField(label=_("From account"))
    symbol = SeriesField()
    long = ContractsField(label=_("Long contracts"), min_value=0, initial=0)
    short = ContractsField(label=_("Short contracts"), min_value=0, initial=0)
    to_account = AccountField(label=_("To your account"), required=False)
    to_member = ReceiverField(
        label=_("Or to member"), required=False, help_text=_("It chooses the account when it consents.")
    )
    ground = forms.ChoiceField(label=_("Ground (TCH 407)"), choices=GROUNDS)
    why = forms.CharField(label=_("Particulars"), max_length=500, required=False)


class Transfer(Moves[PositionRequest]):
    """TCH 407."""

    name = "transfer"
    route = "transfers"
    label = _("Transfer")
    heading = _("Transfer a position")
    intro = _("It moves at the last settlement price, once the receiver has consented and staff have approved.")
    model = PositionRequest
    form = TransferForm
    decide_roles = OPERATIONS
    in_bulk = received_in_account = True
    columns = (
        account_column(),
        symbol_column(),
        Column("long", _("Long"), Cell.INTEGER),
        Column("short", _("Short"), Cell.INTEGER),
        RECEIVER,
        Column("ground", _("Ground"), Cell.PROSE, choices=GROUNDS, filter=True),
        replace(WHY, on_page=False),
    )

    def build(self, user: User, data: dict[str, Any]) -> PositionRequest:
        taker = {"receiving_account": data.pop("to_account", None), "counterparty": data.pop("to_member", None)}
        if sum(map(bool, taker.values())) != 1 or taker["receiving_account"] == data["account"]:
            raise Refusal(_("Name another of your accounts, or another member."), field="to_account", code="required")
        return super().build(user, {"series": data.pop("symbol"), **taker, **data})

    def summary(self, request: PositionRequest) -> str:
        text = _("Transfer {r.long:,} long and {r.short:,} short {r.series} from {r.account} to {taker}")
        return text.format(r=request, taker=request.counterparty or request.receiving_account)

    def terms(self, request: PositionRequest) -> str:
        return _("Take {r.long:,} long and {r.short:,} short {r.series}. {ground}").format(
            r=request, ground=dict(GROUNDS)[request.ground]
        )

    def check(self, request: Any) -> None:
        check_receiver(request, request.account)
        if request.ground == "error" and house_to_client(request.account, request.receiving_account):
            raise Refusal(
                _("An error position never goes from the house to a client (TCH 407(2))."),
                field=receiving_field(request),
                code="segregation",
            )
        if not request.long and not request.short:
            raise Refusal(_("Give a number of long or short contracts."), field="long", code="required")
        others = PositionRequest.objects.filter(
            kind=self.name, account=request.account, series=request.series, status__in=Request.OPEN
        )
        for name, held in zip(("long", "short"), positions.holding(request.account_id, request.series_id), strict=True):
            free = held - (0 if request.pk else sum(others.values_list(name, flat=True)))
            if getattr(request, name) > free:
                raise Refusal(
                    _("{free:,} are free to transfer."), free=max(free, 0), field=name, code="exceeds_position"
                )

    def sides(self, request: Any) -> list[Side]:
        terms, details = (
            (request.series, request.long, request.short, moving.transfer_price(request.series)),
            {"origin": Origin.TRANSFER, "request": request},
        )
        taken = moving.shift(request.receiving_account, *terms, **details) if request.receiving_account else []
        return [*moving.take_off(request.account, *terms, **details), *taken]


class CloseOutForm(forms.Form):
    account = AccountField()
    receiving_account = AccountField(
        label=_("Account that takes the other side"), help_text=_("Its member has agreed to this.")
    )
    why = forms.CharField(label=_("The order"), max_length=500)


class CloseOut(Moves[PositionRequest]):
    """TCH 403.03(6)."""

    name = "close-out"
    label = _("Close-out by order")
    heading = _("Close out an account")
    intro = _("By law or court order. Every position closes at today's settlement price.")
    model = PositionRequest
    form = CloseOutForm
    enter_roles = decide_roles = OPERATIONS | RISK
    columns = (account_column(), Column("taker", _("Other side"), source="receiving_account__code"), WHY)

    def summary(self, request: PositionRequest) -> str:
        return _("Close out every position of {r.account}").format(r=request)

    def check(self, request: PositionRequest) -> None:
        if request.account == request.receiving_account:
            raise Refusal(_("Name another account."), field="receiving_account", code="invalid")
        if not self.sides(request):
            raise Refusal(_("The account has no positions."), field="account")

    def sides(self, request: Any) -> list[Side]:
        prices, sides = contracts.prices_on(days.today()), []
        held = positions.holdings().filter(account=request.account).exclude(long=0, short=0).select_related("series")
        if lacking := [f"Settlement price of {each.series}" for each in held if each.series.symbol not in prices]:
            raise Missing(_("The account cannot be closed out yet. Missing:"), lacking)
        for each in held:
            price, details = prices[each.series.symbol], {"origin": Origin.CLOSE_OUT, "request": request}
            sides += moving.take_off(request.account, each.series, each.long, each.short, price, **details)
            sides += moving.shift(
                request.receiving_account, each.series, *recording.offset(each.long, each.short), price, **details
            )
        return sides

    def execute(self, request: Any, by: User | None) -> None:
        super().execute(request, by)
        for account in request.account, request.receiving_account:
            text = _("A close-out by order (TCH 403.03(6)) has changed the positions of {}.").format(account)
            audit.record(by, "close-out by order", text, account.member_id)
            notices.send(account.member_id, text, address("trades", account=account, origin=Origin.CLOSE_OUT))
