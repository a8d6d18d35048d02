"""Staff changes to products, series, prices and the calendar. Each needs a second member of staff."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts import notices
from apps.accounts.kinds import Kind, require_not_past
from apps.accounts.models import User
from apps.contracts import catalogue, files, models, services, symbols
from apps.contracts.directory import Directory
from apps.contracts.fields import RootField, SeriesField, kind_field
from apps.contracts.listings import product_column, symbol_column
from apps.contracts.selectors import fees_on, latest_prices
from apps.core import days
from apps.core.access import OPERATIONS, RISK
from apps.core.actions import Fact
from apps.core.calendar import Calendar
from apps.core.errors import Refusal
from apps.core.fields import CodeField, DayField, EffectiveDateField, MoneyField, NumberField
from apps.core.files.kinds import some_of
from apps.core.models import Holiday
from apps.core.money import ZERO, baht
from apps.core.tables.columns import Cell, Column

EDITORS = OPERATIONS | RISK
CHANGES = [("declare", _("Declare a holiday")), ("cancel", _("Cancel a holiday"))]


def _moves(directory: Directory) -> list[Fact]:
    def dates(move: Any) -> Any:
        return move[0].last_trading_day, move[1]

    moves = sorted(services.expiry_moves(directory, days.today()), key=dates)
    return [
        Fact(_("Expiry moves from {} to {}").format(*change), some_of(s.symbol for s, _day in group), Cell.PROSE, True)
        for change, group in groupby(moves, dates)
    ] or [Fact(_("Expiries that move"), _("None"))]


class HolidayForm(forms.Form):
    change = forms.ChoiceField(label=_("Change"), choices=CHANGES, initial="declare")
    day = DayField(label=_("Date"))
    name = forms.CharField(label=_("Name of the holiday"), max_length=200, required=False)


class ChangeHoliday(Kind[models.HolidayRequest]):
    name = "holiday"
    label = _("Holiday change")
    heading = _("Declare or cancel a holiday")
    intro = _("Expiries, waiting trades and due times move with the calendar.")
    model = models.HolidayRequest
    form = HolidayForm
    enter_roles = decide_roles = EDITORS
    needs_day_alone = True
    columns = (
        Column("change", _("Change"), choices=CHANGES),
        Column("day", _("Date"), Cell.DATE),
        Column("name", _("Name"), search=True),
    )

    def summary(self, request: models.HolidayRequest) -> str:
        return f"{dict(CHANGES)[request.change]}: {request.day} {request.name}".strip()

    def check(self, request: models.HolidayRequest) -> None:
        if request.day <= (today := days.today()):
            raise Refusal(_("Choose a date after the business date, {today}."), today=today, field="day", code="past")
        calendar = days.calendar()
        if request.change == "declare" and not calendar.is_business_day(request.day):
            raise Refusal(_("The exchange is already closed on that day."), field="day", code="duplicate")
        if request.change == "cancel" and request.day not in calendar.holidays:
            raise Refusal(_("That day is not a holiday."), field="day", code="not_found")

    def facts(self, request: models.HolidayRequest) -> Sequence[Fact]:
        directory = Directory.stored()
        directory.calendar = Calendar(directory.calendar.holidays ^ {request.day})
        now, then = (
            {name: day for source in days.DEADLINES for name, day in source(each).items()}
            for each in (days.calendar(), directory.calendar)
        )
        moved = [Fact(name, f"{now[name]} → {day}", warning=True) for name, day in then.items() if day != now[name]]
        return [
            Fact(_("Next business day"), directory.calendar.shift(days.today(), 1), Cell.DATE),
            *_moves(directory),
            *moved,
        ]

    def execute(self, request: models.HolidayRequest, by: User | None) -> None:
        if request.change == "declare":
            Holiday.objects.create(date=request.day, name=request.name or "Special holiday")
        else:
            Holiday.objects.filter(date=request.day).delete()
        services.move_expiries(days.today())
        for listener in days.CALENDAR_LISTENERS:
            listener(days.current(), days.calendar())
        notices.send_all(request.summary, "/holidays/")


class ExpiryForm(forms.Form):
    series = SeriesField(help_text=_("The futures and options of its month move together."))
    last_trading_day = DayField(label=_("Last trading day"))


class OverrideExpiry(Kind[models.ExpiryRequest]):
    name = "expiry"
    label = _("Last trading day")
    heading = _("Set a last trading day")
    model = models.ExpiryRequest
    form = ExpiryForm
    enter_roles = decide_roles = EDITORS
    needs_day_alone = True
    columns = (symbol_column(), Column("last_trading_day", _("Last trading day"), Cell.DATE))

    def summary(self, request: models.ExpiryRequest) -> str:
        return _("{series} last trades on {day}").format(series=request.series, day=request.last_trading_day)

    def check(self, request: models.ExpiryRequest) -> None:
        if request.series.last_trading_day < days.today():
            raise Refusal(_("That series has expired."), field="series", code="expired")
        require_not_past(request.last_trading_day, "last_trading_day")
        if not days.calendar().is_business_day(request.last_trading_day):
            raise Refusal(_("Choose a business day."), field="last_trading_day", code="invalid")
        for guard in services.EXPIRY_GUARDS:
            guard(request.series, request.last_trading_day)

    def facts(self, request: models.ExpiryRequest) -> Sequence[Fact]:
        directory = Directory.stored()
        directory.overrides[request.series.product.code, request.series.month] = request.last_trading_day
        return _moves(directory)

    def execute(self, request: models.ExpiryRequest, by: User | None) -> None:
        month: dict[str, Any] = {"root": request.series.product.code, "month": request.series.month}
        models.ExpiryOverride.objects.update_or_create(**month, defaults={"last_trading_day": request.last_trading_day})
        services.move_expiries(days.today())
        notices.send_all(request.summary, "/series/")


class FeeForm(forms.Form):
    product = RootField()
    product_kind = kind_field()
    amount = MoneyField(min_value=0, label=_("Fee (THB)"), help_text=_("For each contract, on each side of a trade."))
    effective_date = EffectiveDateField(label=_("In effect from"))


class SetFee(Kind[models.FeeRequest]):
    name = "fee"
    label = _("Fee change")
    heading = _("Set a fee")
    model = models.FeeRequest
    form = FeeForm
    enter_roles = decide_roles = EDITORS
    columns = (
        product_column(),
        Column("product_kind", _("Kind"), source="product__kind", choices=models.Product.Kind.choices),
        Column("amount", _("Fee"), Cell.MONEY),
        Column("effective_date", _("In effect from"), Cell.DATE),
    )

    def build(self, user: User, data: dict[str, Any]) -> models.FeeRequest:
        product = models.Product.objects.filter(code=data["product"].code, kind=data.pop("product_kind")).first()
        if product is None:
            raise Refusal(_("That root has no product of this kind."), field="product_kind", code="not_found")
        return super().build(user, {**data, "product": product})

    def summary(self, request: models.FeeRequest) -> str:
        text = _("{product}: {fee} a contract from {day}")
        return text.format(product=request.product, fee=baht(request.amount), day=request.effective_date)

    def check(self, request: models.FeeRequest) -> None:
        require_not_past(request.effective_date)

    def facts(self, request: models.FeeRequest) -> Sequence[Fact]:
        return [Fact(_("Replaces"), fees_on(request.effective_date).get(request.product_id, ZERO), Cell.MONEY)]

    def execute(self, request: models.FeeRequest, by: User | None) -> None:
        models.Fee.objects.create(product=request.product, effective_date=request.effective_date, amount=request.amount)
        notices.send_all(_("Fee change. {}").format(request.summary), "/products/")


class PriceForm(forms.Form):
    symbol = CodeField(label=_("Symbol"))
    day = EffectiveDateField(label=_("Date"))
    price = NumberField(label=_("Settlement price"), min_value=0)
    why = forms.CharField(label=_("Reason"), max_length=500)


class CorrectPrice(Kind[models.PriceRequest]):
    name = "price"
    label = _("Price correction")
    heading = _("Set or correct a price")
    intro = _("For a day that is not yet cleared.")
    model = models.PriceRequest
    form = PriceForm
    enter_roles = decide_roles = EDITORS
    columns = (
        symbol_column("symbol"),
        Column("day", _("Date"), Cell.DATE),
        Column("price", _("Settlement price"), Cell.NUMBER),
        Column("why", _("Reason given"), Cell.PROSE),
    )

    def build(self, user: User, data: dict[str, Any]) -> models.PriceRequest:
        return super().build(user, {**data, "symbol": symbols.canonical(data["symbol"])})

    def summary(self, request: models.PriceRequest) -> str:
        return _("{r.symbol} at {r.price} on {r.day}").format(r=request)

    def check(self, request: models.PriceRequest) -> None:
        require_not_past(request.day, "day")
        if not request.price and not files.may_be_zero(request.symbol):
            raise Refusal(_("Only an option's price can be 0."), field="price", code="invalid")

    def facts(self, request: models.PriceRequest) -> Sequence[Fact]:
        last = latest_prices([request.symbol], request.day).get(request.symbol)
        if last is None:
            return [Fact(_("Stored price"), _("None. Check the symbol."), warning=True)]
        return [Fact(_("Stored price for {day}").format(day=last.date), last.price, Cell.NUMBER)]

    def execute(self, request: models.PriceRequest, by: User | None) -> None:
        models.Price.objects.update_or_create(
            date=request.day, symbol=request.symbol, defaults={"price": request.price, "basis": "override"}
        )


class StockForm(forms.Form):
    root = CodeField(label=_("Stock or sector symbol"), help_text=_("It becomes the root of the series' symbols."))
    sector_index = forms.BooleanField(label=_("It is a sector index (TFEX 601.03)"), required=False)
    multiplier = NumberField(label=_("A sector future's multiplier"), min_value=1, required=False)
    tick = NumberField(label=_("A sector future's tick"), min_value=Decimal("0.0001"), required=False)


class ListStock(Kind[models.StockRequest]):
    name = "stock"
    label = _("New stock future")
    heading = _("List a stock or sector future")
    model = models.StockRequest
    form = StockForm
    enter_roles = decide_roles = EDITORS
    columns = (Column("root", _("Stock symbol"), search=True),)

    def summary(self, request: models.StockRequest) -> str:
        return _("List futures on {root}").format(root=request.root)

    def check(self, request: models.StockRequest) -> None:
        if models.Product.objects.filter(code=request.root).exists():
            raise Refusal(_("A product with that root is already listed."), field="root", code="duplicate")
        if symbols.parse(f"{request.root}H30") is None:
            raise Refusal(_("A root has only letters, digits and & . -"), field="root", code="invalid")
        if {bool(request.multiplier), bool(request.tick)} != {request.sector_index}:
            raise Refusal(
                _("A sector future needs a multiplier and a tick. A stock future's are standard."), field="multiplier"
            )

    def facts(self, request: models.StockRequest) -> Sequence[Fact]:
        months = catalogue.stock_future(request.root).cycle.listed(days.today(), days.calendar())
        return [Fact(_("Series"), ", ".join(str(symbols.Symbol(request.root, month)) for month in months), Cell.PROSE)]

    def execute(self, request: models.StockRequest, by: User | None) -> None:
        product = catalogue.stock_future(request.root)
        if request.multiplier and request.tick:
            product = catalogue.sector_future(request.root, request.multiplier, request.tick)
        product.save()
        services.list_series(days.today())
        notices.send_all(_("Futures on {root} are listed.").format(root=request.root), "/products/")
