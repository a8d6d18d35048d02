from collections.abc import Sequence
from importlib import import_module

from django import forms
from django.utils.choices import CallableChoiceIterator
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.accounts import services
from apps.accounts.kinds import Kind, require_not_past
from apps.accounts.models import Account, AccountRequest, ParameterRequest, Request, User
from apps.core import db
from apps.core.access import OPERATIONS, STAFF, Role, all_members
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import CodeField, EffectiveDateField
from apps.core.models import ParameterValue
from apps.core.parameters import PARAMETERS
from apps.core.tables.columns import Cell, Column

import_module("apps.accounts.offers")  # which adds its own kind

MARGINED = {
    "house": _("Net"),
    "client": _("Net, for this client alone"),
    "omnibus": _("Gross: each long and short side alone"),
    "overseas": _("Net, all of the broker's customers as one"),
}


class AccountForm(forms.Form):
    code = CodeField(label=_("Account code"), help_text=_("As it will appear on trades."))
    account_kind = forms.ChoiceField(label=_("Kind"), choices=Account.OPENED_KINDS, initial=Account.Kind.CLIENT)
    name = forms.CharField(label=_("Name"), max_length=200, required=False)
    owner = CodeField(
        label=_("Owner's identifier"),
        required=False,
        help_text=_("Such as a tax number. One owner's accounts share its position limits."),
    )
    auto_offset = forms.BooleanField(
        label=_("Offset automatically"),
        required=False,
        help_text=_("Net long against short in each series at every end of day."),
    )


class OpenAccount(Kind[AccountRequest]):
    """TCH 403.02."""

    name = "account"
    label = _("New account")
    heading = _("Open an account")
    intro = _("Trades can be booked to the account once clearing staff have approved it.")
    model = AccountRequest
    form = AccountForm
    decide_roles = OPERATIONS
    needs_open_day = False
    columns = (
        Column("code", _("Account code"), search=True),
        Column("account_kind", _("Kind of account"), choices=Account.Kind.choices),
        Column("name", _("Name")),
        Column("auto_offset", _("Offset automatically"), Cell.FLAG),
    )

    def summary(self, request: AccountRequest) -> str:
        return _("Open {kind} account {code}").format(kind=request.account_kind, code=request.code)

    def lock(self, request: AccountRequest) -> None:
        db.lock("accounts")

    def check(self, request: AccountRequest) -> None:
        asked = AccountRequest.objects.filter(code=request.code, member=request.member_id, status__in=Request.OPEN)
        with all_members():  # the exchange names an account by its code alone
            taken = Account.objects.filter(code=request.code).exists()
        if taken or request.code.endswith("-SUSPENSE") or asked.exclude(pk=request.pk).exists():
            raise Refusal(
                _("That code is in use or already requested. Choose another."), field="code", code="duplicate"
            )

    def facts(self, request: AccountRequest) -> Sequence[Fact]:
        return [
            Fact(_("Margin account"), Account.segregation_of(request.account_kind).label),
            Fact(_("Margined"), MARGINED[request.account_kind]),
        ]

    def execute(self, request: AccountRequest, by: User | None) -> None:
        details = {
            "code": request.code,
            "name": request.name,
            "auto_offset": request.auto_offset,
            "owner": request.owner,
        }
        services.open_accounts([Account(member=request.member, kind=request.account_kind, **details)])


def _parameters() -> list[tuple[str, StrOrPromise]]:
    return [(each.key, each.label) for each in PARAMETERS.values()]


class ParameterForm(forms.Form):
    key = forms.ChoiceField(label=_("Parameter"), choices=_parameters)
    value = forms.CharField(label=_("New value"), max_length=100)
    effective_date = EffectiveDateField(label=_("In effect from"))


class ChangeParameter(Kind[ParameterRequest]):
    name = "parameter"
    label = _("Parameter change")
    heading = _("Change a parameter")
    intro = _("A second member of staff must approve the change.")
    model = ParameterRequest
    form = ParameterForm
    enter_roles = decide_roles = STAFF - {Role.AUDITOR}
    columns = (
        Column("key", _("Parameter"), Cell.PROSE, choices=CallableChoiceIterator(_parameters), search=True),
        Column("value", _("New value")),
        Column("effective_date", _("In effect from"), Cell.DATE),
    )

    def summary(self, request: ParameterRequest) -> str:
        label = PARAMETERS[request.key].label
        return _("{label}: {value} from {day}").format(label=label, value=request.value, day=request.effective_date)

    def check(self, request: ParameterRequest) -> None:
        require_not_past(request.effective_date)
        try:
            PARAMETERS[request.key].parse(request.value)
        except ValueError as error:
            raise Refusal(error, field="value", code="invalid") from None

    def facts(self, request: ParameterRequest) -> Sequence[Fact]:
        parameter = PARAMETERS[request.key]
        return [Fact(_("Replaces"), parameter.text_on(request.effective_date)), Fact(_("Rule"), parameter.rule)]

    def execute(self, request: ParameterRequest, by: User | None) -> None:
        ParameterValue.objects.create(key=request.key, effective_date=request.effective_date, text=request.value)
