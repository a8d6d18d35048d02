"""Goods into, out of and between accounts (TCH 410), and the appointment of providers (410.08)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.fields import AccountField
from apps.accounts.kinds import Kind
from apps.accounts.listings import account_column
from apps.accounts.models import Segregation, User
from apps.contracts.models import Product
from apps.core.access import COLLATERAL, OPERATIONS, all_members
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import ContractsField, StoredChoiceField
from apps.core.tables.columns import Cell, Column
from apps.delivery import goods, services
from apps.delivery.models import Appointment, AppointmentRequest, GoodsRequest, Provider
from apps.ledger import services as ledger
from apps.ledger.models import LedgerAccount, Movement, Purpose
from apps.ledger.services import Leg


def assets() -> list[tuple[str, str]]:
    vaults = Provider.objects.filter(service=Provider.Service.VAULT).order_by("code")
    stocks = Product.objects.filter(kind=Product.Kind.OPTION).exclude(settlement=Product.Settlement.CASH)
    return [
        *((goods.GOLD + vault.code, _("Gold at {}, in kg").format(vault)) for vault in vaults),
        *((stock.underlying, _("{} shares").format(stock.underlying)) for stock in stocks),
    ]


class GoodsForm(forms.Form):
    account = AccountField()
    asset = StoredChoiceField(label=_("Goods"), choices=assets)
    quantity = ContractsField(label=_("Quantity"))
    reference = forms.CharField(label=_("Vault or depository reference"), max_length=200, required=False)


class MoveGoods(Kind[GoodsRequest]):
    model = GoodsRequest
    form: ClassVar[type[forms.Form]] = GoodsForm
    decide_roles = OPERATIONS | COLLATERAL
    sign: ClassVar[int] = -1
    columns: ClassVar[Sequence[Column]] = (
        account_column(),
        Column("asset", _("Goods"), search=True),
        Column("quantity", _("Quantity"), Cell.INTEGER),
        Column("reference", _("Reference"), search=True),
    )

    def summary(self, request: GoodsRequest) -> str:
        unit = _("kg") if request.asset.startswith(goods.GOLD) else _("shares")
        return f"{self.label}: {request.quantity:,} {unit} {request.asset}, {request.account}"

    def lock(self, request: GoodsRequest) -> None:
        services.lock(filter(None, [request.account, request.to_account]))

    def balance(self, request: GoodsRequest) -> Decimal:
        return goods.holdings(account=request.account_id).get((request.account_id, request.asset), Decimal(0))

    def require_vault(self, request: GoodsRequest, asset: str, field: str) -> None:
        vault = Appointment.objects.filter(
            member=request.member_id, provider__listed=True, provider__code=asset.removeprefix(goods.GOLD)
        )
        if asset.startswith(goods.GOLD) and not vault.exists():
            raise Refusal(
                _("Appoint this vault operator first, from the house's list."), field=field, code="not_appointed"
            )

    def check(self, request: GoodsRequest) -> None:
        free = self.balance(request) - goods.leaving(request.account_id, request.pk)[request.asset]
        if request.asset.startswith(goods.GOLD):
            free = min(free, goods.free_metal(request.account_id, request.pk))
        else:
            with all_members():  # shares that an assigned seller still owes are not there to be taken out
                books = LedgerAccount.objects.filter(purpose=Purpose.CUSTODY, asset=request.asset)
                free = min(free, -sum(books.values_list("balance", flat=True), Decimal(0)))
        if request.quantity > free:
            message = _("At most {free:,} is free. The rest is held for delivery, reserved, or has not arrived.")
            raise Refusal(message, free=max(free, 0), field="quantity", code="insufficient_goods")

    def facts(self, request: GoodsRequest) -> Sequence[Fact]:
        now = self.balance(request)
        return [
            Fact(_("In the account now"), now, Cell.NUMBER),
            Fact(_("After"), now + self.sign * request.quantity, Cell.NUMBER),
        ]

    def legs(self, request: GoodsRequest) -> list[Leg]:
        own = goods.leg(request.account, request.asset, self.sign * request.quantity, self.name.removeprefix("goods-"))
        return ledger.from_outside(*own)

    def execute(self, request: GoodsRequest, by: User | None) -> None:
        ledger.post(str(request), self.legs(request), request)
        services.restate(filter(None, [request.account, request.to_account]), request, by)


class DepositGoods(MoveGoods):
    name = "goods-deposit"
    label = _("Deposit of goods")
    heading = _("Deposit goods")
    intro = _("They count once staff have the confirmation of the vault or depository.")
    approve_button = _("Confirm receipt")
    sign = 1

    def check(self, request: GoodsRequest) -> None:
        self.require_vault(request, request.asset, "asset")


class WithdrawGoods(MoveGoods):
    name = "goods-withdrawal"
    label = _("Withdrawal of goods")
    heading = _("Withdraw goods")
    is_refund = True


class TransferForm(GoodsForm):
    to_account = AccountField(label=_("To account"), required=False, help_text=_("Another of your accounts."))
    to_asset = StoredChoiceField(label=_("To vault"), required=False, choices=lambda: [("", _("The same")), *assets()])


class TransferGoods(MoveGoods):
    name = "goods-transfer"
    label = _("Transfer of goods")
    heading = _("Transfer goods")
    form = TransferForm
    is_refund = True
    columns = (
        *MoveGoods.columns,
        Column("to", _("To account"), source="to_account__code"),
        Column("to_asset", _("To vault")),
    )

    def check(self, request: GoodsRequest) -> None:
        account, asset = request.to_account or request.account, request.to_asset or request.asset
        if (account, asset) == (request.account, request.asset):
            raise Refusal(_("Name another account or another vault."), field="to_account", code="required")
        if account.margin_account.segregation == Segregation.HOUSE != request.account.margin_account.segregation:
            raise Refusal(_("Nothing moves from a client to the house."), field="to_account", code="segregation")
        if asset != request.asset:
            if not (asset.startswith(goods.GOLD) and request.asset.startswith(goods.GOLD)):
                raise Refusal(_("Only gold moves between vaults."), field="to_asset", code="invalid")
            self.require_vault(request, asset, "to_asset")
        super().check(request)

    def legs(self, request: GoodsRequest) -> list[Leg]:
        to = request.to_account or request.account, request.to_asset or request.asset
        return [*super().legs(request), *ledger.from_outside(*goods.leg(*to, request.quantity, Movement.TRANSFER))]


class AppointmentForm(forms.Form):
    provider = forms.ModelChoiceField(
        Provider.objects.order_by("service", "name"), to_field_name="code", label=_("Provider")
    )
    ends = forms.BooleanField(label=_("End the appointment"), required=False)


class Appoint(Kind[AppointmentRequest]):
    name = "appointment"
    label = _("Appointment")
    heading = _("Appoint a provider")
    intro = _("You stay responsible for whatever it does for you (TCH 410.08).")
    model = AppointmentRequest
    form = AppointmentForm
    needs_open_day = False
    columns = (Column("provider", _("Provider"), source="provider__name"), Column("ends", _("Ends it"), Cell.FLAG))

    def summary(self, request: AppointmentRequest) -> str:
        text = _("End the appointment of {name} as {service}") if request.ends else _("Appoint {name} as {service}")
        return text.format(name=request.provider, service=request.provider.get_service_display().lower())

    def lock(self, request: AppointmentRequest) -> None:
        services.lock()

    def check(self, request: AppointmentRequest) -> None:
        if Appointment.objects.filter(member=request.member_id, provider=request.provider).exists() != request.ends:
            raise Refusal(
                _("It is not appointed.") if request.ends else _("It is already appointed."), field="provider"
            )
        if not request.ends and not request.provider.listed:
            raise Refusal(_("It is no longer on the house's list."), field="provider", code="not_listed")

    def execute(self, request: AppointmentRequest, by: User | None) -> None:
        appointment = Appointment.objects.get_or_create(member=request.member, provider=request.provider)[0]
        if request.ends:
            appointment.delete()
