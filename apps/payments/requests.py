import re
from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts.kinds import Kind
from apps.accounts.listings import segregation_column
from apps.accounts.models import Segregation, User
from apps.core import days, db
from apps.core.access import COLLATERAL, OPERATIONS
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.money import BAHT
from apps.core.tables.columns import Cell, Column
from apps.payments.camt import compact
from apps.payments.models import BankAccount, BankAccountRequest
from apps.payments.pain import is_iban


class BankAccountForm(forms.Form):
    segregation = forms.ChoiceField(label=_("For the money of"), choices=Segregation.choices)
    currency = forms.RegexField(r"^[A-Za-z]{3}$", label=_("Currency"), initial=BAHT, strip=True)
    holder = forms.RegexField(r"^[^\x00-\x1f\ufffe\uffff]+$", label=_("Account holder"), max_length=140, strip=True)
    number = forms.RegexField(r"^[A-Za-z0-9][A-Za-z0-9 .-]{3,41}$", label=_("Account number or IBAN"), strip=True)
    bic = forms.RegexField(r"^[A-Za-z]{6}[A-Za-z0-9]{2}([A-Za-z0-9]{3})?$", label=_("Bank's BIC"), strip=True)


class SetBankAccount(Kind[BankAccountRequest]):
    """TCH 405.05(1)."""

    name = "bank-account"
    label = _("Bank account")
    heading = _("Set a bank account")
    intro = _("Payouts go to it once clearing staff have approved it. It replaces the one in use.")
    model = BankAccountRequest
    form = BankAccountForm
    decide_roles = COLLATERAL
    needs_open_day = False
    columns = (
        segregation_column("segregation"),
        Column("currency", _("Currency"), filter=True),
        Column("holder", _("Holder"), search=True),
        Column("number", _("Number"), search=True),
        Column("bic", _("BIC")),
    )

    def build(self, user: User, data: dict[str, Any]) -> BankAccountRequest:
        return super().build(user, {**data, **{name: compact(data[name]) for name in ("currency", "number", "bic")}})

    def summary(self, request: BankAccountRequest) -> str:
        return _("Use {r.number} at {r.bic} for {r.segregation} money in {r.currency}").format(r=request)

    def lock(self, request: BankAccountRequest) -> None:
        db.lock("payouts")

    def own(self, request: BankAccountRequest) -> QuerySet[BankAccount]:
        return BankAccount.objects.filter(member=request.member_id, currency=request.currency, is_current=True)

    def check(self, request: BankAccountRequest) -> None:
        if len(request.number) > 34 or (re.match(r"[A-Z]{2}\d\d.{11}", request.number) and not is_iban(request.number)):
            raise Refusal(_("That is not a valid IBAN. Check it for a mistyped digit."), field="number", code="invalid")
        if self.own(request).filter(number=request.number).exclude(segregation=request.segregation).exists():
            raise Refusal(
                _("House and client money cannot share a bank account (TCH 403.01)."),
                field="number",
                code="segregation",
            )

    def facts(self, request: BankAccountRequest) -> Sequence[Fact]:
        old = self.own(request).filter(segregation=request.segregation).first()
        return [Fact(_("Replaces"), old and f"{old.holder}, {old.number} at {old.bic}", Cell.PROSE, warning=bool(old))]

    def execute(self, request: BankAccountRequest, by: User | None) -> None:
        self.own(request).filter(segregation=request.segregation).update(is_current=False)
        details = {name: getattr(request, name) for name in BankAccountForm.base_fields}
        BankAccount.objects.create(member=request.member, since=days.today(), **details)


class SetHouseBankAccount(SetBankAccount):
    name = "house-bank-account"
    label = _("The house's bank account")
    heading = _("Set one of the house's accounts")
    intro = _("Only payments on these accounts are credited to members. House and client money each have their own.")
    enter_roles = decide_roles = COLLATERAL | OPERATIONS
