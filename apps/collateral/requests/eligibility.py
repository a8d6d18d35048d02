"""The list of eligible assets, and corporate events on those that are pledged."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django import forms
from django.db.models import Sum
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import notices
from apps.accounts.kinds import Kind, require_not_past
from apps.accounts.models import MarginAccount, User
from apps.accounts.services import lock_margin_accounts
from apps.collateral import assets, calls, selectors
from apps.collateral.models import (
    Asset,
    AssetRequest,
    BenefitRequest,
    SecurityEvent,
    SecurityEventRequest,
    Terms,
    Valuation,
)
from apps.core import days
from apps.core.access import COLLATERAL, RISK
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import CodeField, DayField, EffectiveDateField, MoneyField, NumberField
from apps.core.money import BAHT, ZERO, baht, share_out, to_satang
from apps.core.tables.columns import Cell, Column, address
from apps.ledger import services as ledger
from apps.ledger.models import Entry, Movement, Purpose
from apps.ledger.services import Book

DESK = COLLATERAL | RISK


class AssetForm(forms.Form):
    code = CodeField(label=_("Code"), help_text=_("The symbol of its prices, in baht a unit. For cash, such as USD."))
    name = forms.CharField(label=_("Name"), max_length=200)
    asset_kind = forms.ChoiceField(label=_("Kind"), choices=Asset.Kind.choices)
    haircut = NumberField(
        label=_("Haircut"), min_value=0, max_value=1, help_text=_("0.05 is 5%. With 1 it is no longer accepted.")
    )
    limit = MoneyField(
        0,
        label=_("Concentration limit (THB)"),
        required=False,
        help_text=_("The most that it counts for in one margin account."),
    )
    effective_date = EffectiveDateField(label=_("From the run of"))


class SetAsset(Kind[AssetRequest]):
    """TCH 503.03(2)."""

    name = "asset"
    label = _("Eligible asset")
    heading = _("Accept or review an asset")
    model = AssetRequest
    form = AssetForm
    enter_roles = decide_roles = DESK
    columns = (
        Column("code", _("Asset"), search=True),
        Column("haircut", _("Haircut"), Cell.SHARE),
        Column("limit", _("Limit"), Cell.MONEY),
        Column("effective_date", _("From"), Cell.DATE),
    )

    def summary(self, request: AssetRequest) -> str:
        return _("Accept {r.code} with a haircut of {r.haircut:.2%} from {r.effective_date}").format(r=request)

    def check(self, request: AssetRequest) -> None:
        require_not_past(request.effective_date)
        is_currency = request.asset_kind == Asset.Kind.CURRENCY
        if request.code == BAHT or "/" in request.code or (is_currency and not re.fullmatch("[A-Z]{3}", request.code)):
            raise Refusal(
                _("Give the security's symbol, or the three letters of a foreign currency."),
                field="code",
                code="invalid",
            )
        if Asset.objects.filter(code=request.code).exclude(kind=request.asset_kind).exists():
            raise Refusal(_("That code is listed as another kind."), field="asset_kind", code="duplicate")

    def facts(self, request: AssetRequest) -> Sequence[Fact]:
        now, accounts = assets.valuations().get(request.code), selectors.margin_accounts()
        if now is None:
            return [Fact(_("Replaces"), _("Nothing: the asset is new"))]
        after = Valuation(price=now.price, quality=now.quality, haircut=request.haircut, limit=request.limit).rate
        held = {pk: each[request.code] for pk, each in selectors.holdings(accounts).items() if request.code in each}
        changes = (
            Fact(_("Change for {}").format(a), after.counted(held[a.pk]) - now.rate.counted(held[a.pk]), Cell.MONEY)
            for a in accounts
            if a.pk in held
        )
        return [Fact(_("Haircut now"), now.haircut, Cell.SHARE), *changes]

    def execute(self, request: AssetRequest, by: User | None) -> None:
        asset = Asset.objects.update_or_create({"name": request.name, "kind": request.asset_kind}, code=request.code)[0]
        Terms.objects.create(
            asset=asset, effective_date=request.effective_date, haircut=request.haircut, limit=request.limit
        )
        notices.send_all(f"{request.summary}.", reverse("assets"))


def owners(asset: str, day: date) -> dict[tuple[int, str, int | None], Decimal]:
    """Units pledged at the end of a day, by member, segregation and position account."""
    entries = Entry.objects.filter(
        ledger_account__purpose=Purpose.COLLATERAL, ledger_account__asset=asset, transaction__date__lte=day
    )
    sums = entries.values_list("ledger_account__member", "ledger_account__segregation", "account").annotate(
        units=Sum("quantity")
    )
    return {row[:3]: row[3] for row in sums.exclude(units=0).order_by("ledger_account__member", "account")}


class EventForm(forms.Form):
    asset = forms.ModelChoiceField(Asset.objects.exclude(kind="currency").order_by("code"), label=_("Security"))
    description = forms.CharField(
        label=_("Event"), max_length=200, help_text=_("Such as a dividend, interest, rights or a merger.")
    )
    substitute_by = DayField(label=_("Substitute by"))


class AnnounceEvent(Kind[SecurityEventRequest]):
    """TCH 503.03(3)."""

    name = "security-event"
    label = _("Event on a pledged security")
    heading = _("Ask for substitution")
    intro = _("Members that have pledged the security are told, and no more of it is accepted until the date.")
    model = SecurityEventRequest
    form = EventForm
    enter_roles = decide_roles = DESK
    columns = (
        Column("asset", _("Security"), filter=True),
        Column("description", _("Event"), Cell.PROSE, search=True),
        Column("substitute_by", _("Substitute by"), Cell.DATE),
    )

    def summary(self, request: SecurityEventRequest) -> str:
        return _("Substitute {r.asset} by {r.substitute_by}: {r.description}").format(r=request)

    def check(self, request: SecurityEventRequest) -> None:
        require_not_past(request.substitute_by, "substitute_by")

    def execute(self, request: SecurityEventRequest, by: User | None) -> None:
        SecurityEvent.objects.create(**{name: getattr(request, name) for name in EventForm.base_fields})
        notices.send_each(
            {key[0] for key in owners(request.asset_id, date.max)}, f"{request.summary}.", reverse("collateral")
        )


class BenefitForm(forms.Form):
    event = forms.ModelChoiceField(SecurityEvent.objects.filter(passed_on=None).order_by("pk"), label=_("Event"))
    per_unit = NumberField(label=_("Received for each unit (THB)"), min_value=Decimal("0.000001"), max_value=10**7)
    costs = MoneyField(0, label=_("Fees, costs and tax in all (THB)"), initial=0)


class PassOnBenefit(Kind[BenefitRequest]):
    name = "benefit"
    label = _("Benefit on a pledged security")
    heading = _("Pass a benefit on")
    intro = _(
        "It goes, net of costs, to whoever still had the security pledged at the end of the date for substitution."
    )
    model = BenefitRequest
    form = BenefitForm
    enter_roles = decide_roles = DESK
    columns = (
        Column("event", _("Event"), source="event__description"),
        Column("per_unit", _("A unit"), Cell.NUMBER),
        Column("costs", _("Costs"), Cell.MONEY),
    )

    def summary(self, request: BenefitRequest) -> str:
        return _("Pass on {r.per_unit} baht a unit for {r.event}").format(r=request)

    def lock(self, request: BenefitRequest) -> None:
        lock_margin_accounts(MarginAccount.objects.values_list("pk", flat=True))
        request.event.refresh_from_db()

    def units(self, request: BenefitRequest) -> dict[tuple[int, str, int | None], Decimal]:
        return owners(request.event.asset_id, request.event.substitute_by)

    def gross(self, request: BenefitRequest) -> Decimal:
        return to_satang(sum(self.units(request).values(), ZERO) * request.per_unit)

    def check(self, request: BenefitRequest) -> None:
        if request.event.passed_on or request.event.substitute_by >= days.today():
            raise Refusal(_("A benefit is passed on once, after the date for substitution."), field="event")
        if request.costs >= self.gross(request):
            raise Refusal(_("The benefit is only {gross}."), gross=baht(self.gross(request)), field="costs")

    def facts(self, request: BenefitRequest) -> Sequence[Fact]:
        gross = self.gross(request)
        return [Fact(_("Received"), gross, Cell.MONEY), Fact(_("Passed on"), gross - request.costs, Cell.MONEY)]

    def execute(self, request: BenefitRequest, by: User | None) -> None:
        shares = share_out(self.gross(request) - request.costs, self.units(request))
        legs = [
            leg
            for (member, side, account), amount in shares.items()
            for leg in ledger.from_outside(Book(Purpose.COLLATERAL, member, side), amount, Movement.INCOME, account)
        ]
        ledger.post(str(request), legs, request)
        SecurityEvent.objects.filter(pk=request.event_id).update(passed_on=days.today())
        notices.send_each({key[0] for key in shares}, f"{request.summary}.", address("ledger", kind=Movement.INCOME))
        calls.review(selectors.margin_accounts(), self.label, by=by, paid=True)
