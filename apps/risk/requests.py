from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit, notices
from apps.accounts.fields import MemberField
from apps.accounts.kinds import Kind, require_not_past
from apps.accounts.listings import segregation_column
from apps.accounts.models import MarginAccount, Segregation, User
from apps.accounts.services import lock_margin_accounts
from apps.collateral import calls, selectors
from apps.collateral.requests.movements import before_and_after
from apps.core import db
from apps.core.access import COLLATERAL, RISK
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import DayField, MoneyField, NumberField
from apps.core.money import ZERO, baht
from apps.core.tables.columns import Cell, Column
from apps.ledger import services as ledger
from apps.ledger.models import Movement
from apps.margin import services as margin
from apps.risk import fund, stress
from apps.risk.listings import IMPOSED
from apps.risk.models import ADDITIONAL, FundRequest, Imposition, ImpositionRequest, ScenarioRequest


class ImpositionForm(forms.Form):
    holder = MemberField()
    segregation = forms.ChoiceField(label=_("Margin account"), choices=Segregation.choices)
    source = forms.ChoiceField(label=_("Kind"), choices=ADDITIONAL)
    amount = MoneyField(
        min_value=0, label=_("Amount (THB)"), help_text=_("It replaces any earlier amount. 0 lifts it.")
    )
    basis = forms.CharField(label=_("Reason, for the member"), max_length=500)
    last_day = DayField(label=_("Ends with the clearing of"), required=False)


class Impose(Kind[ImpositionRequest]):
    """TCH 502.03."""

    name = "additional-margin"
    label = _("Additional margin")
    heading = _("Impose or lift additional margin")
    intro = _("Once a second user approves, it enters the requirement and the member is told.")
    model = ImpositionRequest
    form = ImpositionForm
    enter_roles = decide_roles = RISK
    columns = (
        Column("holder", _("Of member"), source="margin_account__member__code", search=True),
        segregation_column("margin_account__segregation"),
        *IMPOSED,
    )

    def build(self, user: User, data: dict[str, Any]) -> ImpositionRequest:
        account = MarginAccount.objects.get(member=data.pop("holder"), segregation=data.pop("segregation"))
        return super().build(user, {**data, "margin_account": account})

    def summary(self, request: ImpositionRequest) -> str:
        text = _("{kind} of {amount} on {account}") if request.amount else _("{kind} lifted from {account}")
        return text.format(
            kind=request.get_source_display(), amount=baht(request.amount), account=request.margin_account
        )

    def lock(self, request: ImpositionRequest) -> None:
        lock_margin_accounts([request.margin_account_id])

    def check(self, request: ImpositionRequest) -> None:
        if request.last_day:
            require_not_past(request.last_day, "last_day")

    def facts(self, request: ImpositionRequest) -> Sequence[Fact]:
        now, old = selectors.cover_of(request.margin_account), margin.lines_from(request.source)
        imposed = old.get(request.margin_account_id, ZERO)
        after = replace(now, requirement=now.requirement - imposed + request.amount)
        return [Fact(_("Imposed now"), imposed, Cell.MONEY), *before_and_after(now, after)]

    def execute(self, request: ImpositionRequest, by: User | None) -> None:
        account = request.margin_account
        Imposition.objects.filter(margin_account=account, source=request.source).delete()
        if request.amount:
            Imposition.objects.create(margin_account=account, **{c.key: getattr(request, c.key) for c in IMPOSED})
        margin.set_lines(request.source, {account.pk: request.amount})
        audit.record(by, "additional margin set", request.summary, account.member_id)
        notices.send(account.member_id, f"{request.summary}: {request.basis}", reverse("additional-margin"))
        calls.review([account], request.get_source_display(), by=by)


class FundForm(forms.Form):
    contributor = MemberField(required=False, help_text=_("Leave blank for the house's own share."))
    amount = NumberField(label=_("Amount (THB)"), decimal_places=2, help_text=_("A negative amount is paid back."))


class Contribute(Kind[FundRequest]):
    name = "fund"
    label = _("Default-fund movement")
    heading = _("Record a contribution")
    intro = _("Approve it when the money has moved. It is kept apart from margin.")
    model = FundRequest
    form = FundForm
    enter_roles = decide_roles = RISK | COLLATERAL
    columns = (
        Column("contributor", _("Contributor"), source="contributor__code", search=True),
        Column("amount", _("Amount"), Cell.MONEY),
    )

    def summary(self, request: FundRequest) -> str:
        text = _("{who} contributes {amount}") if request.amount > 0 else _("{who} takes back {amount}")
        return _("Default fund: ") + text.format(
            who=request.contributor or _("the house"), amount=baht(abs(request.amount))
        )

    def lock(self, request: FundRequest) -> None:
        db.lock("default fund")

    def check(self, request: FundRequest) -> None:
        held = ledger.balance(fund.book(request.contributor_id))
        if not request.amount or held + request.amount < 0:
            raise Refusal(
                _("Enter an amount other than 0. At most {held} can be paid back."), held=baht(held), field="amount"
            )

    def facts(self, request: FundRequest) -> Sequence[Fact]:
        return [
            Fact(_("Its share after"), ledger.balance(fund.book(request.contributor_id)) + request.amount, Cell.MONEY),
            Fact(_("Default resources after"), fund.resources() + request.amount, Cell.MONEY),
        ]

    def execute(self, request: FundRequest, by: User | None) -> None:
        ledger.post(
            str(request), ledger.from_outside(fund.book(request.contributor_id), request.amount, Movement.CONTRIBUTION)
        )
        if request.contributor_id:
            notices.send(request.contributor_id, request.summary, reverse("default-fund"))


def _move(label: Any) -> NumberField:
    return NumberField(label=label, min_value=-95, max_value=500, initial=0)


class ScenarioForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("It replaces a scenario of the same name."))
    shares = _move(_("Shares (%)"))
    metals = _move(_("Metals (%)"))
    rubber = _move(_("Rubber (%)"))
    currencies = _move(_("Currency futures (%)"))
    interest = _move(_("Interest-rate futures (%)"))
    volatility = _move(_("Option volatility (% of itself)"))


class SetScenario(Kind[ScenarioRequest]):
    name = "scenario"
    label = _("Stress scenario")
    heading = _("Set a stress scenario")
    intro = _("It is used from the next end of day. A scenario in which nothing moves is dropped.")
    model = ScenarioRequest
    form = ScenarioForm
    enter_roles = decide_roles = RISK
    columns = (
        Column("name", _("Name"), search=True),
        *(Column(key, ScenarioForm.base_fields[key].label or "", Cell.NUMBER) for key in stress.MOVES),
    )

    def summary(self, request: ScenarioRequest) -> str:
        return _("Stress scenario: {}").format(request.name)

    def check(self, request: ScenarioRequest) -> None:
        if request.name.startswith("As on "):
            raise Refusal(_("Such names are kept for historical scenarios."), field="name", code="invalid")

    def execute(self, request: ScenarioRequest, by: User | None) -> None:
        """The stress test reads the requests that are done."""
