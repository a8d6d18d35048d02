from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.fields import AccountField
from apps.accounts.kinds import Kind
from apps.accounts.listings import account_column
from apps.accounts.models import Request, User
from apps.contracts.fields import SeriesField
from apps.contracts.listings import symbol_column
from apps.core import days, timetable
from apps.core.access import OPERATIONS, RISK
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import ContractsField
from apps.core.parameters import Parameter
from apps.core.tables.columns import Cell, Column
from apps.delivery import goods, selectors, services
from apps.delivery.models import BUY, PORTS, PROVINCES, SELL, TERMS, Ruling, Tender, is_gold
from apps.delivery.parameters import EQUALIZER_CLOSES, EQUALIZER_OPENS, RUBBER_TENDER_DAYS, TENDER_CLOSES, TENDER_OPENS
from apps.delivery.selectors import EQUALIZER, TENDER
from apps.positions import selectors as positions
from apps.positions.models import SIDES


class EqualizerForm(forms.Form):
    account = AccountField()
    symbol = SeriesField()
    side = forms.ChoiceField(label=_("Side"), choices=[(BUY, _("Buy: take delivery")), (SELL, _("Sell: deliver"))])
    quantity = ContractsField(help_text=_("In whole delivery units: 10 contracts of Gold-D, 4 of rubber."))
    confirmed = forms.BooleanField(label=_("We have made sure that this account can deliver or take delivery"))


class TenderForm(EqualizerForm):
    method = forms.ChoiceField(label=_("Rubber buyer's terms"), choices=[("", "–"), *TERMS], required=False)
    place = forms.CharField(
        label=_("Port or place"),
        max_length=200,
        required=False,
        help_text=_("F.O.B.: Bangkok or Laem Chabang. Local: the warehouse and its province."),
    )
    field_order = ["account", "symbol", "side", "quantity", "method", "place"]


class Offering(Kind[Tender]):
    model = Tender
    stored_as = {"symbol": "series"}
    decide_roles = OPERATIONS | RISK
    stands = in_bulk = True
    closes: ClassVar[Parameter[time]]
    columns: ClassVar[Sequence[Column]] = (
        account_column(),
        symbol_column(),
        Column("side", _("Side"), choices=SIDES, filter=True),
        Column("quantity", _("Contracts"), Cell.INTEGER),
    )

    def build(self, user: User, data: dict[str, Any]) -> Tender:
        if not data.pop("confirmed", False):
            raise Refusal(
                _("Confirm that the account can deliver or take delivery."), field="confirmed", code="required"
            )
        return super().build(user, data)

    def background(self, user: User) -> Sequence[Fact]:
        return [Fact(_("Today's window closes"), timetable.time_left(self.closes), Cell.PROSE)]

    def lock(self, request: Tender) -> None:
        positions.lock()
        services.lock()

    def last_day(self, request: Tender) -> date:
        return days.today() if is_gold(request.series.product) else request.series.last_trading_day

    def deadline(self, request: Tender) -> datetime:
        return days.at(day := self.last_day(request), self.closes.on(day))

    def check_cancel(self, request: Tender) -> None:
        if self.last_day(request) <= days.today():
            timetable.require_before(self.closes, _("It is too late: the window closed at {time}."))

    def check_window(self, request: Tender) -> None:
        raise NotImplementedError

    def check_size(self, request: Tender) -> None:
        raise NotImplementedError

    def check(self, request: Tender) -> None:
        series, unit = request.series, request.series.product.delivery_unit
        if not unit:
            raise Refusal(_("{series} is settled in cash."), series=series, field="symbol", code="not_deliverable")
        positions.require_live(series)
        if Ruling.objects.filter(series=series, price=None).exists():
            raise Refusal(
                _("The house has ordered cash settlement of {series}."),
                series=series,
                field="symbol",
                code="not_deliverable",
            )
        days.require_trading_day()
        self.check_cancel(request)
        self.check_window(request)
        if request.quantity % unit:
            raise Refusal(
                _("Use whole delivery units of {unit} contracts."), unit=unit, field="quantity", code="odd_lot"
            )
        same = Tender.objects.filter(kind=self.name, account=request.account, series=series, side=request.side)
        if other := same.filter(status__in=Request.OPEN).exclude(pk=request.pk or 0).first():
            raise Refusal(
                _("{other} already covers this. Cancel it first to change it."),
                other=other,
                field="symbol",
                code="duplicate",
            )
        self.check_size(request)
        if is_gold(series.product) and request.side == SELL:
            free = goods.free_metal(request.account_id) + (request.quantity // unit if request.pk else 0)
            if free < request.quantity // unit:
                message = _("This needs {needed} kg in an approved vault, and {account} has {free} kg free.")
                raise Refusal(
                    message,
                    needed=request.quantity // unit,
                    account=request.account,
                    free=max(free, 0),
                    field="quantity",
                    code="no_metal",
                )

    def facts(self, request: Tender) -> Sequence[Fact]:
        series = request.series
        facts = [Fact(_("Delivery units"), request.quantity // (series.product.delivery_unit or 1), Cell.INTEGER)]
        if value := selectors.estimated_value(series):
            rate = selectors.deposit_rates(series.product, days.today())[request.side]
            facts.append(
                Fact(_("Estimated invoice"), value * request.quantity * (-1 if request.side == BUY else 1), Cell.FLOW)
            )
            facts.append(Fact(_("Estimated delivery deposit"), value * request.quantity * rate, Cell.MONEY))
        return [*facts, Fact(_("Can be cancelled until"), self.deadline(request), Cell.MOMENT)]


class MakeTender(Offering):
    """TCH 410.01."""

    name = TENDER
    label = _("Tender")
    heading = _("Tender for delivery")
    intro = _("Tenders are matched in time order at the end of the day; rubber's on its last trading day.")
    form = TenderForm
    closes = TENDER_CLOSES
    columns = (*Offering.columns, Column("method", _("Terms"), choices=TERMS), Column("place", _("Port or place")))

    def summary(self, request: Tender) -> str:
        text = (
            _("Tender to take {r.quantity:,} {r.series} in {r.account}")
            if request.side == BUY
            else _("Tender to deliver {r.quantity:,} {r.series} from {r.account}")
        )
        return text.format(r=request)

    def check_window(self, request: Tender) -> None:
        today = days.today()
        if is_gold(request.series.product):
            timetable.require_after(TENDER_OPENS, _("The tender window opens at {time}."))
        elif request.series_id not in selectors.deliverable(today):
            first = days.calendar().shift(request.series.last_trading_day, 1 - RUBBER_TENDER_DAYS.on(today))
            raise Refusal(_("Tenders for this series open on {day}."), day=first, field="symbol", code="too_early")

    def position(self, request: Tender) -> int:
        return positions.holding(request.account_id, request.series_id)[request.side == SELL]

    def check_size(self, request: Tender) -> None:
        if request.quantity > (held := self.position(request)):
            message = _("{account} holds {held:,} contracts on that side.")
            raise Refusal(message, account=request.account, held=held, field="quantity", code="exceeds_position")

    def check(self, request: Tender) -> None:
        super().check(request)
        if is_gold(request.series.product) or request.side == SELL:
            if request.method or request.place:
                raise Refusal(_("Only a buyer of rubber chooses terms and a place."), field="method", code="invalid")
            return
        if not request.method:
            raise Refusal(_("Choose F.O.B. or local delivery."), field="method", code="required")
        places = PORTS if request.method == "fob" else PROVINCES  # TFEX 604.01-13
        if not any(name.lower().replace(" ", "") in request.place.lower().replace(" ", "") for name in places):
            raise Refusal(
                _("Name a place in one of: {places}."), places=", ".join(places), field="place", code="invalid"
            )

    def facts(self, request: Tender) -> Sequence[Fact]:
        return [Fact(_("Contracts held"), self.position(request), Cell.INTEGER), *super().facts(request)]


class Equalize(Offering):
    """TFEX 604.01-15."""

    name = EQUALIZER
    label = _("Equalizer offer")
    heading = _("Equalize delivery")
    intro = _(
        "You deliver to, or take from, members whose tenders are unmatched. You take over their positions at the "
        "delivery price, and receive the deferred charge in their place."
    )
    form = EqualizerForm
    closes = EQUALIZER_CLOSES

    def summary(self, request: Tender) -> str:
        return _("Equalize: {r.side} {r.quantity:,} {r.series} in {r.account}").format(r=request)

    def check_window(self, request: Tender) -> None:
        if not is_gold(request.series.product) or request.series.expires_by(days.today()):
            raise Refusal(_("Only Gold-D has an equalizer session, and not on its last trading day."), field="symbol")
        timetable.require_after(EQUALIZER_OPENS, _("The equalizer session opens at {time}."))

    def check_size(self, request: Tender) -> None:
        buys, sells, offered = selectors.imbalance(request.series)
        wanted = max((buys - sells if request.side == SELL else sells - buys) - offered, 0)
        if request.quantity > wanted:
            raise Refusal(
                _("{wanted:,} contracts are wanted on that side."),
                wanted=wanted,
                field="quantity",
                code="exceeds_imbalance",
            )
