"""What staff decide about listed products (TFEX 601 to 604)."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import notices
from apps.accounts.kinds import Kind, require_not_past
from apps.accounts.models import User
from apps.accounts.parameters import END_OF_DAY
from apps.contracts import selectors as contracts
from apps.contracts import services
from apps.contracts.fields import RootField, SeriesField
from apps.contracts.listings import product_column, symbol_column
from apps.contracts.models import Adjustment, ExpiryOverride, Product, Series
from apps.core import days
from apps.core.access import OPERATIONS, RISK
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import CodeField, ContractsField, DayField, NumberField
from apps.core.money import baht, plain
from apps.core.tables.columns import Cell, Column, address
from apps.margin.market import rates_on
from apps.market import corporate, ratios
from apps.market.models import CorporateActionRequest, Exemption, LimitRequest, ListingRequest, Suspension
from apps.positions import selectors as positions

DESK = OPERATIONS | RISK
ACTIONS = [
    ("rights", _("Rights issue")),
    ("par", _("Change of par value")),
    ("stock_dividend", _("Stock dividend")),
    ("special_dividend", _("Special dividend")),
]


class DayForm(forms.Form):
    why = forms.CharField(label=_("Reason"), max_length=500)
    field_order = ["product", "series", "day"]


class ChangeListing(Kind[ListingRequest]):
    model = ListingRequest
    enter_roles = decide_roles = DESK
    needs_day_alone = True
    columns = (
        product_column(),
        symbol_column(),
        Column("day", _("Day"), Cell.DATE),
        Column("why", _("Why"), Cell.PROSE),
    )

    def check(self, request: ListingRequest) -> None:
        require_not_past(request.day, "day")
        if not days.calendar().is_business_day(request.day):
            raise Refusal(_("Choose a business day."), field="day", code="invalid")

    def execute(self, request: ListingRequest, by: User | None) -> None:
        notices.send_all(f"{request.summary}: {request.why}", address("series", product=request.product.code))


class SuspensionForm(DayForm):
    product = RootField()
    series = SeriesField(required=False, help_text=_("Leave blank for every month."))
    day = DayField(
        label=_("Trading resumes on"), help_text=_("It replaces any earlier suspension, so today lifts one.")
    )


class Suspend(ChangeListing):
    """TFEX 601.02-3, 601.03-2."""

    name = "suspension"
    label = _("Suspension")
    heading = _("Suspend or resume trading")
    intro = _("Positions are still cleared. A trade that the exchange reports anyway is novated, and flagged.")
    form = SuspensionForm

    def summary(self, request: ListingRequest) -> str:
        return _("Trading in {what} is suspended until {day}").format(
            what=request.series or request.product, day=request.day
        )

    def check(self, request: ListingRequest) -> None:
        super().check(request)
        if request.series and request.series.product != request.product:
            raise Refusal(_("That series is not of this product."), field="series", code="invalid")

    def execute(self, request: ListingRequest, by: User | None) -> None:
        today, subject = days.today(), {"product": request.product, "series": request.series}
        Suspension.objects.filter(ends__gte=today, **subject).update(ends=today - timedelta(1))
        if request.day > today:
            Suspension.objects.create(starts=today, ends=request.day - timedelta(1), why=request.why, **subject)
        super().execute(request, by)


class DelistingForm(DayForm):
    product = RootField()
    day = DayField(label=_("Last trading day"))


class Delist(ChangeListing):
    """TFEX 601.02-4, 603."""

    name = "delisting"
    label = _("Delisting")
    heading = _("Delist a product")
    intro = _("Every month that would outlive the day expires on it, with its options. No new month is listed.")
    form = DelistingForm

    def summary(self, request: ListingRequest) -> str:
        return _("{r.product} last trade on {r.day}").format(r=request)

    def cut_short(self, request: ListingRequest) -> QuerySet[Series]:
        return Series.objects.filter(product__code=request.product.code, last_trading_day__gt=request.day).order_by(
            "month"
        )

    def check(self, request: ListingRequest) -> None:
        super().check(request)
        for series in self.cut_short(request):
            for guard in services.EXPIRY_GUARDS:
                guard(series, request.day)

    def facts(self, request: ListingRequest) -> Sequence[Fact]:
        return [
            Fact(each.symbol, f"{each.last_trading_day} → {request.day}")
            for each in self.cut_short(request).filter(right="")
        ]

    def execute(self, request: ListingRequest, by: User | None) -> None:
        for month in {each.month for each in self.cut_short(request)}:
            ExpiryOverride.objects.update_or_create(
                {"last_trading_day": request.day}, root=request.product.code, month=month
            )
        Product.objects.filter(code=request.product.code).update(delisted=True)
        services.move_expiries(days.today())
        super().execute(request, by)


class CloseOutDayForm(DayForm):
    series = SeriesField()
    day = DayField(label=_("Close-out day"))


class SetCloseOutDay(ChangeListing):
    """TCH 405.03."""

    name = "close-out-day"
    label = _("Later close-out")
    heading = _("Set a later close-out")
    intro = _("For a future on a foreign underlying. It is margined until that day, whose price is the final one.")
    form = CloseOutDayForm

    def build(self, user: User, data: dict[str, Any]) -> ListingRequest:
        return super().build(user, {**data, "product": data["series"].product})

    def summary(self, request: ListingRequest) -> str:
        return _("{r.series} is closed out on {r.day}").format(r=request)

    def check(self, request: Any) -> None:
        super().check(request)
        positions.require_live(request.series, "series")
        if not request.product.foreign or request.product.delivery_unit or request.series.right:
            raise Refusal(_("Only a cash-settled future on a foreign underlying closes out later."), field="series")
        if request.day < request.series.last_trading_day:
            raise Refusal(_("It last trades on {s.last_trading_day}."), s=request.series, field="day")

    def execute(self, request: ListingRequest, by: User | None) -> None:
        Series.objects.filter(pk=request.series_id or 0).update(close_out_day=request.day)
        super().execute(request, by)


class CorporateActionForm(forms.Form):
    product = RootField(label=_("Stock"))
    action = forms.ChoiceField(label=_("Action"), choices=ACTIONS)
    ex_date = DayField(label=_("Ex-date"))
    held = ContractsField(label=_("For each (shares held)"), required=False)
    new = ContractsField(
        label=_("New shares"), required=False, help_text=_("For a change of par value: the shares that those become.")
    )
    amount = NumberField(
        label=_("Subscription price, or dividend a share"), min_value=Decimal("0.0001"), required=False
    )
    close = NumberField(
        label=_("The share's price before it"),
        min_value=Decimal("0.01"),
        required=False,
        help_text=_("For rights and special dividends, as the exchange announces it."),
    )


class AnnounceAction(Kind[CorporateActionRequest]):
    """TFEX 601.02-2."""

    name = "corporate-action"
    label = _("Corporate action")
    heading = _("Enter a corporate action")
    intro = _("It is applied as the ex-date opens. The preview is on the latest prices.")
    model = CorporateActionRequest
    form = CorporateActionForm
    enter_roles = decide_roles = DESK
    needs = {
        "rights": ("held", "new", "amount", "close"),
        "par": ("held", "new"),
        "stock_dividend": ("held", "new"),
        "special_dividend": ("amount", "close"),
    }
    columns = (
        product_column(),
        Column("action", _("Action"), choices=ACTIONS),
        Column("ex_date", _("Ex-date"), Cell.DATE),
        Column("held", _("Shares held"), Cell.INTEGER),
        Column("new", _("New shares"), Cell.INTEGER),
        Column("amount", _("Price or dividend"), Cell.NUMBER),
    )

    def adjustment(self, request: Any) -> Adjustment:
        rules: Any = {
            "rights": ratios.rights_issue,
            "par": ratios.par_change,
            "stock_dividend": ratios.stock_dividend,
            "special_dividend": ratios.special_dividend,
        }
        ratio = round(rules[request.action](*(getattr(request, name) for name in self.needs[request.action])), 12)
        split = request.new // request.held if request.action == "par" and not request.new % request.held else 1
        terms = {"ratio": Decimal(plain(ratio)), "split": split, "description": str(dict(ACTIONS)[request.action])}
        return Adjustment(product=request.product, ex_date=request.ex_date, **terms)

    def summary(self, request: CorporateActionRequest) -> str:
        return _("{a.description} of {a.product.code} on {a.ex_date}, ratio {a.ratio}").format(
            a=self.adjustment(request)
        )

    def lock(self, request: CorporateActionRequest) -> None:
        positions.lock()

    def deadline(self, request: CorporateActionRequest) -> datetime:
        return days.at(eve := days.calendar().shift(request.ex_date, -1), END_OF_DAY.on(eve))

    def check(self, request: CorporateActionRequest) -> None:
        if request.product.final_rule != "stock":
            raise Refusal(_("Only a stock future is adjusted."), field="product", code="invalid")
        if request.ex_date <= days.today() or not days.calendar().is_business_day(request.ex_date):
            raise Refusal(_("Choose a business day after today."), field="ex_date", code="past")
        for name in self.needs[request.action]:
            if not getattr(request, name):
                raise Refusal(_("This action needs it."), field=name, code="required")
        if not Decimal("0.001") <= (ratio := self.adjustment(request).ratio) <= 1000 or ratio == 1:
            raise Refusal(
                _("These terms give a ratio of {ratio}, which cannot be applied."), ratio=ratio, field="action"
            )
        if Adjustment.objects.filter(product=request.product, ex_date=request.ex_date).exists():
            raise Refusal(_("The stock already has an action on that day."), field="ex_date", code="duplicate")

    def facts(self, request: CorporateActionRequest) -> Sequence[Fact]:
        action, product = self.adjustment(request), request.product
        held = [each for each in positions.series_in_play(days.current()) if each.product == product]
        prices, facts = contracts.estimates(each.symbol for each in held), [Fact(_("Ratio"), action.ratio, Cell.NUMBER)]
        for series, name in corporate.successors(product, held).items():
            if series.symbol in prices:
                new = ratios.adjust(series.multiplier, prices[series.symbol], action.ratio, action.split, product.tick)
                text = _("{split} × {name} of {new.size} shares at {new.price}, and {cash} for each long one")
                facts.append(
                    Fact(
                        f"{series}, {prices[series.symbol]}",
                        text.format(split=action.split, name=name, new=new, cash=baht(new.cash)),
                        Cell.PROSE,
                    )
                )
        if rate := rates_on(request.ex_date).get(product.code):
            facts.append(Fact(_("Outright rate after"), rate.outright * action.ratio, Cell.MONEY))
        return facts

    def execute(self, request: CorporateActionRequest, by: User | None) -> None:
        self.adjustment(request).save()
        notices.send_all(f"{request.summary}.", reverse("corporate-actions"))


class LimitForm(forms.Form):
    product = RootField()
    limit = ContractsField(label=_("Limit, in contracts"), required=False)
    shares_sold = ContractsField(label=_("Or for a stock, its shares sold"), max_value=10**15, required=False)
    owner = CodeField(
        label=_("Exempt owner"), required=False, help_text=_("Leave blank to set the limit for everyone.")
    )
    until = DayField(label=_("Exempt until"), required=False)


class SetLimit(Kind[LimitRequest]):
    name = "position-limit"
    label = _("Position limit")
    heading = _("Set a limit or an exemption")
    model = LimitRequest
    form = LimitForm
    enter_roles = decide_roles = DESK
    columns = (
        product_column(),
        Column("limit", _("Limit"), Cell.INTEGER),
        Column("owner", _("Exempt owner"), search=True),
        Column("until", _("Until"), Cell.DATE),
    )

    def build(self, user: User, data: dict[str, Any]) -> LimitRequest:
        if bool(data.get("limit")) == bool(shares := data.get("shares_sold")) or (
            shares and data["product"].final_rule != "stock"
        ):
            raise Refusal(_("Give a limit, or for a stock future, the shares sold."), field="limit", code="required")
        return super().build(
            user, {**data, "limit": ratios.stock_limit(shares, data["product"].multiplier) if shares else data["limit"]}
        )

    def summary(self, request: LimitRequest) -> str:
        return _("Limit of {r.limit:,} {r.product.code} for {whom}").format(
            r=request, whom=request.owner or _("everyone")
        )

    def check(self, request: LimitRequest) -> None:
        if bool(request.owner) != bool(request.until):
            raise Refusal(_("An exemption needs both an owner and a last day."), field="until", code="required")

    def facts(self, request: LimitRequest) -> Sequence[Fact]:
        return [
            Fact(_("Limit now"), request.product.position_limit, Cell.INTEGER),
            Fact(_("New limit"), request.limit, Cell.INTEGER),
        ]

    def execute(self, request: Any, by: User | None) -> None:
        if request.owner:
            Exemption.objects.create(
                owner=request.owner, root=request.product.code, limit=request.limit, until=request.until
            )
        else:
            Product.objects.filter(code=request.product.code).update(position_limit=request.limit)
            notices.send_all(f"{request.summary}.", reverse("position-limits"))
