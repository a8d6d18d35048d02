"""What the clearing house decides about delivery. Each needs a second member of staff."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from random import SystemRandom

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import lifecycle, notices
from apps.accounts.fields import MemberField
from apps.accounts.kinds import Kind, require_not_past
from apps.accounts.models import Request, Topic, User
from apps.contracts.fields import RootField, SeriesField
from apps.contracts.listings import product_column, symbol_column
from apps.contracts.models import Product
from apps.core import days
from apps.core.access import OPERATIONS, RISK
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import CodeField, ContractsField, EffectiveDateField, MoneyField, NumberField
from apps.core.tables.columns import Cell, Column
from apps.delivery import selectors, services
from apps.delivery.models import (
    BUY,
    Delivery,
    DepositRate,
    DepositRateRequest,
    FailureRequest,
    Provider,
    ProviderRequest,
    Ruling,
    RulingRequest,
    Tender,
)
from apps.delivery.selectors import OPPOSITE
from apps.positions import selectors as positions
from apps.positions.models import SIDES

DESK = OPERATIONS | RISK


def _require_deliverable(product: Product, field: str) -> None:
    if not product.delivery_unit:
        raise Refusal(_("{product} are settled in cash."), product=product, field=field, code="not_deliverable")


class ProviderForm(forms.Form):
    code = CodeField(label=_("Code"))
    name = forms.CharField(label=_("Name"), max_length=200)
    service = forms.ChoiceField(label=_("Service"), choices=Provider.Service.choices)
    removes = forms.BooleanField(label=_("Take it off the list"), required=False)


class ListProvider(Kind[ProviderRequest]):
    """TCH 410.08."""

    name = "provider"
    label = _("Change to the list of providers")
    heading = _("List or remove a provider")
    model = ProviderRequest
    form = ProviderForm
    enter_roles = decide_roles = DESK
    needs_open_day = False
    columns = (
        Column("code", _("Code"), search=True),
        Column("name", _("Name"), search=True),
        Column("service", _("Service"), choices=Provider.Service.choices),
        Column("removes", _("Removes it"), Cell.FLAG),
    )

    def summary(self, request: ProviderRequest) -> str:
        return (_("Remove {r.name} from the list") if request.removes else _("List {r.name} as {r.service}")).format(
            r=request
        )

    def check(self, request: ProviderRequest) -> None:
        known = Provider.objects.filter(code=request.code).first()
        if known and known.service != request.service:
            raise Refusal(_("That code is in use for another service."), field="code", code="duplicate")
        if request.removes and not known:
            raise Refusal(_("No provider has that code."), field="code", code="not_found")

    def execute(self, request: ProviderRequest, by: User | None) -> None:
        details = {"name": request.name, "service": request.service, "listed": not request.removes}
        Provider.objects.update_or_create(details, code=request.code)


class DepositRateForm(forms.Form):
    product = RootField()
    buyer = NumberField(label=_("Buyer's share of the value"), min_value=0, max_value=1, help_text=_("0.1 is 10%."))
    seller = NumberField(label=_("Seller's share of the value"), min_value=0, max_value=1)
    effective_date = EffectiveDateField(label=_("For matches from"))


class SetDepositRate(Kind[DepositRateRequest]):
    """TCH 410.04."""

    name = "delivery-deposit-rate"
    label = _("Delivery deposit rate")
    heading = _("Set delivery deposits")
    model = DepositRateRequest
    form = DepositRateForm
    enter_roles = decide_roles = DESK
    columns = (
        product_column(),
        Column("buyer", _("Buyer"), Cell.SHARE),
        Column("seller", _("Seller"), Cell.SHARE),
        Column("effective_date", _("For matches from"), Cell.DATE),
    )

    def summary(self, request: DepositRateRequest) -> str:
        return _("Delivery deposits of {r.product.code}: buyer {r.buyer:.2%}, seller {r.seller:.2%}").format(r=request)

    def check(self, request: DepositRateRequest) -> None:
        _require_deliverable(request.product, "product")
        require_not_past(request.effective_date)

    def execute(self, request: DepositRateRequest, by: User | None) -> None:
        DepositRate.objects.create(**{name: getattr(request, name) for name in DepositRateForm.base_fields})
        notices.send_all(f"{request.summary} ({request.effective_date}).")


class CashForm(forms.Form):
    symbol = SeriesField()
    why = forms.CharField(label=_("Reason"), max_length=500)


class PriceForm(CashForm):
    price = NumberField(label=_("Delivery price, as the series is quoted"), min_value=Decimal("0.0001"))


class Rule(Kind[RulingRequest]):
    model = RulingRequest
    stored_as = {"symbol": "series"}
    enter_roles = decide_roles = DESK
    columns = (symbol_column(), Column("price", _("Delivery price"), Cell.NUMBER), Column("why", _("Why"), Cell.PROSE))

    def last_day(self, request: RulingRequest) -> date:
        return days.today()

    def lock(self, request: RulingRequest) -> None:
        services.lock()

    def check(self, request: RulingRequest) -> None:
        _require_deliverable(request.series.product, "symbol")
        positions.require_live(request.series)

    def facts(self, request: RulingRequest) -> Sequence[Fact]:
        buys, sells, _offered = selectors.imbalance(request.series)
        return [Fact(_("Tendered by buyers"), buys, Cell.INTEGER), Fact(_("Tendered by sellers"), sells, Cell.INTEGER)]

    def execute(self, request: RulingRequest, by: User | None) -> None:
        Ruling.objects.create(date=days.today(), series=request.series, price=request.price)
        notices.send_all(f"{request.summary}. {request.why}", reverse("tendering"), Topic.MATCH)
        if request.price is None:
            for tender in Tender.objects.filter(series=request.series, status__in=Request.OPEN).order_by("pk"):
                lifecycle.conclude(tender, Request.Status.EXPIRED, _("The house has ordered cash settlement."))


class SetDeliveryPrice(Rule):
    name = "delivery-price"
    label = _("Delivery price")
    heading = _("Set a delivery price")
    intro = _("For today's matches, in place of the settlement price.")
    form = PriceForm

    def summary(self, request: RulingRequest) -> str:
        return _("Today's delivery price of {r.series} is {r.price}").format(r=request)


class ForceCash(Rule):
    """TCH 410.01."""

    name = "cash-settlement"
    label = _("Forced cash settlement")
    heading = _("Force cash settlement")
    intro = _("The series' tenders lapse, it takes no more, and it settles in cash at expiry. Earlier matches stand.")
    form = CashForm

    def summary(self, request: RulingRequest) -> str:
        return _("{r.series} settles in cash").format(r=request)


class FailureForm(forms.Form):
    defaulter = MemberField()
    symbol = SeriesField()
    side = forms.ChoiceField(label=_("Its side"), choices=SIDES)
    matches = ContractsField(label=_("Matches that failed"), initial=1)
    damages = MoneyField(
        0,
        label=_("Actual damages a contract (THB)"),
        required=False,
        help_text=_("Leave blank for the standard share of the value."),
    )


class DeclareFailure(Kind[FailureRequest]):
    """TCH 410.06."""

    name = "delivery-default"
    label = _("Default of delivery")
    heading = _("Declare a default of delivery")
    intro = _("The matches that the member has named are taken first. Any more are drawn at random.")
    model = FailureRequest
    stored_as = {"symbol": "series"}
    form = FailureForm
    enter_roles = decide_roles = DESK
    columns = (
        Column("defaulter", _("Defaulter"), source="defaulter__code"),
        symbol_column(),
        Column("side", _("Side"), choices=SIDES),
        Column("matches", _("Matches"), Cell.INTEGER),
        Column("damages", _("Damages a contract"), Cell.MONEY),
    )

    def summary(self, request: FailureRequest) -> str:
        return _("Default of {r.defaulter} on {r.series}; matches: {r.matches}").format(r=request)

    def candidates(self, request: FailureRequest) -> tuple[list[Delivery], list[Delivery]]:
        """Those that the member has named, and the rest."""
        party = {"buyer" if request.side == BUY else "seller": request.defaulter}
        matches = (
            selectors.deliveries()
            .filter(series=request.series, status__in=Delivery.UNDELIVERED, **party)
            .order_by("pk")
        )
        named = list(matches.filter(milestones__step="failure", milestones__side=request.side).distinct())
        return named, [each for each in matches if each not in named]

    def lock(self, request: FailureRequest) -> None:
        services.lock()
        services.lock(each.account(side) for group in self.candidates(request) for each in group for side in OPPOSITE)

    def check(self, request: FailureRequest) -> None:
        if request.matches > (count := sum(map(len, self.candidates(request)))):
            raise Refusal(_("The member has {count} undelivered matches on that side."), count=count, field="matches")

    def facts(self, request: FailureRequest) -> Sequence[Fact]:
        named, rest = self.candidates(request)
        return [
            Fact(_("Named by the member"), ", ".join(map(str, named[: request.matches])), Cell.PROSE),
            Fact(_("To be drawn at random"), max(request.matches - len(named), 0), Cell.INTEGER),
            Fact(_("Drawn from"), ", ".join(map(str, rest)), Cell.PROSE),
        ]

    def execute(self, request: FailureRequest, by: User | None) -> None:
        named, rest = self.candidates(request)
        failed = named[: request.matches] + SystemRandom().sample(rest, max(request.matches - len(named), 0))
        for each in failed:
            cause = _("It named this match.") if each in named else _("This match was drawn at random.")
            services.default(
                each, [request.side], cause, None if request.damages is None else request.damages * each.contracts
            )
        services.restate([each.account(side) for each in failed for side in OPPOSITE], request, by)
