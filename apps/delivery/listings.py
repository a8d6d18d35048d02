from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

from django.db.models import Case, Exists, F, OuterRef, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _
from django_scopes import get_scope

from apps.accounts.listings import account_column, segregation_column
from apps.accounts.models import Account, Member, Request
from apps.contracts.listings import symbol_column
from apps.core import days, timetable
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Links, Listing, report
from apps.delivery import goods, selectors, services
from apps.delivery.matching import whole_units
from apps.delivery.models import BUY, SELL, Appointment, Delivery, Milestone, Provider, Tender, is_gold
from apps.delivery.parameters import DEFERRED_RATE, TENDER_CLOSES
from apps.delivery.selectors import TENDER
from apps.positions import selectors as positions
from apps.positions.listings import LONG, SHORT
from apps.positions.models import SIDES

STATUS = Column("status", _("Status"), Cell.STATUS, source="standing", choices=Delivery.Status.choices, filter=True)


def _tendered(side: str) -> Any:
    own = {"account": OuterRef("account"), "series": OuterRef("series")}
    return Subquery(
        Tender.objects.filter(kind=TENDER, side=side, status__in=Request.OPEN, **own).values("quantity")[:1]
    )


class Tendering(Listing):
    route = "tendering"
    heading = _("Positions to tender")
    intro = _(
        "At expiry, Gold-D and RSS3D are deemed tendered in whole units. Odd lots and untendered RSS3 settle in cash."
    )
    empty = _("Gold-D positions appear here on every day, and rubber in its last days.")
    buttons = ("tender-requests", "imbalances", "delivery-price-requests/new", "cash-settlement-requests/new")
    ordering = ("account", "symbol")
    columns = (
        member_column(),
        account_column(),
        symbol_column(),
        Column("last_trading_day", _("Last trading day"), Cell.DATE, source="series__last_trading_day"),
        Column("unit", _("Unit"), Cell.INTEGER, source="series__product__delivery_unit"),
        LONG,
        SHORT,
        Column("to_take", _("Tendered to take"), Cell.INTEGER, link=link("tender-requests", account="account")),
        Column("to_deliver", _("Tendered to deliver"), Cell.INTEGER, link=link("tender-requests", account="account")),
    )

    def remark(self) -> str:
        return _("Today's window closes: {}.").format(timetable.time_left(TENDER_CLOSES))

    def source(self) -> QuerySet[Any]:
        held = positions.holdings().filter(series__any=selectors.deliverable(days.today())).exclude(long=0, short=0)
        return held.annotate(to_take=_tendered(BUY), to_deliver=_tendered(SELL))

    def links(self, row: Row) -> Links:
        for label, side, held, done in (_("Take"), BUY, "long", "to_take"), (_("Deliver"), SELL, "short", "to_deliver"):
            if (size := whole_units(row[held], row["unit"])) and not row[done] and self.user.member_id:
                yield (
                    label,
                    address(
                        "tender-requests/new", account=row["account"], symbol=row["symbol"], side=side, quantity=size
                    ),
                )


class Imbalances(Listing):
    route = "imbalances"
    heading = _("Tender imbalances")
    intro = _("The whole market's Gold-D tenders. Those who did not tender pay a deferred charge on the difference.")
    empty = _("Each Gold-D series appears here, except on its last trading day.")
    buttons = ("equalizer-requests/new", "equalizer-requests")
    columns = (
        Column("symbol", _("Series"), search=True),
        Column("buys", _("To take"), Cell.INTEGER),
        Column("sells", _("To deliver"), Cell.INTEGER),
        Column("offered", _("Offered by equalizers"), Cell.INTEGER),
        Column("side", _("Side wanted"), choices=SIDES),
        Column("wanted", _("Contracts wanted"), Cell.INTEGER),
        Column("charge", _("Est. charge a contract"), Cell.MONEY),
    )

    def source(self) -> list[Row]:
        today, rows = days.today(), []
        for series in selectors.deliverable(today).values():
            if is_gold(series.product) and not series.expires_by(today):
                buys, sells, offered = selectors.imbalance(series)
                value, wanted = selectors.estimated_value(series), max(abs(buys - sells) - offered, 0)
                side = (SELL if buys > sells else BUY) if wanted else None
                figures = series.symbol, buys, sells, offered, side, wanted, value and value * DEFERRED_RATE.on(today)
                rows.append(dict(zip((column.key for column in self.columns), figures, strict=True)))
        return rows

    def links(self, row: Row) -> Links:
        if row["wanted"]:
            yield (
                _("Equalize"),
                address("equalizer-requests/new", symbol=row["symbol"], side=row["side"], quantity=row["wanted"]),
            )


def masked(deliveries: QuerySet[Delivery]) -> QuerySet[Any]:
    """A member sees which member it delivers with, and not that member's account."""
    member = get_scope()["member"]

    def own(party: str, path: str) -> Any:
        return Case(When(**{party: member}, then=F(path)), default=Value("")) if member else F(path)

    return deliveries.annotate(buys_in=own("buyer", "buy_account__code"), sells_in=own("seller", "sell_account__code"))


class Deliveries(Listing):
    route = "deliveries"
    heading = _("Deliveries")
    intro = _("Choose a delivery to see its timeline and take its next step.")
    empty = _("A delivery appears here when a tender is matched.")
    buttons: ClassVar[Sequence[str]] = ("delivery-deposits", "reports/deliveries", "delivery-default-requests/new")
    ordering: ClassVar[Sequence[str]] = ("-id",)
    columns = (
        symbol_column(),
        Column("buy_account", _("Buying account"), source="buys_in", search=True),
        Column("sell_account", _("Selling account"), source="sells_in", search=True),
        Column("contracts", _("Contracts"), Cell.INTEGER, total=True),
        replace(STATUS, link=link("delivery", "id")),
        Column("id", _("No."), Cell.INTEGER, link=link("delivery", "id"), search=True),
        Column("buyer", _("Buyer"), source="buyer__code", search=True),
        Column("seller", _("Seller"), source="seller__code", search=True),
        Column("matched_on", _("Matched on"), Cell.DATE, source="date", filter=True),
        Column("price", _("Delivery price"), Cell.NUMBER, on_page=False),
        Column("value", _("Value"), Cell.MONEY, total=True),
    )

    def source(self) -> QuerySet[Any]:
        return masked(selectors.deliveries()).annotate(standing=F("status"))

    def links(self, row: Row) -> Links:
        yield _("Timeline"), address("delivery", row["id"])


@report("deliveries")
class DeliveryReport(Deliveries):
    route = "reports/deliveries"
    heading = _("Deliveries at end of day")
    intro = _("Those that were open on the day, as they then stood.")
    empty = _("No delivery was open on this day.")
    buttons = ()
    daily = True
    ordering = ("symbol", "id")

    def source(self) -> QuerySet[Any]:
        milestones = Milestone.objects.filter(delivery=OuterRef("pk"))
        latest = Subquery(milestones.filter(date__lte=self.day).order_by("-pk").values("status")[:1])
        ended = milestones.filter(date__lt=self.day).exclude(status__in=Delivery.OPEN)
        alive = masked(Delivery.objects.filter(~Exists(ended), date__lte=self.day))
        return alive.annotate(standing=Coalesce(latest, Value(Delivery.Status.MATCHED.value)))


class Deposits(Listing):
    route = "delivery-deposits"
    heading = _("Delivery deposits and debts")
    intro = _("Each is part of its margin account's requirement, and none is set off against another (TCH 410.04).")
    empty = _("A deposit is required from the day of a match until it is completed.")
    buttons = ("delivery-deposit-rate-requests/new",)
    ordering = ("member", "account")
    columns = (
        member_column(),
        segregation_column(),
        account_column(),
        Column(
            "reason",
            _("For"),
            choices=[
                ("buy", _("Buyer's deposit")),
                ("sell", _("Seller's deposit")),
                ("debt", _("Debt")),
                ("shares", _("Shares owed")),
            ],
            filter=True,
        ),
        Column("delivery", _("Delivery"), Cell.INTEGER, link=link("delivery", "delivery")),
        Column("amount", _("Amount"), Cell.MONEY, total=True),
    )

    def source(self) -> list[Row]:
        members = dict(Member.objects.values_list("pk", "code"))
        return [
            {
                **due._asdict(),
                "account": due.account.code,
                "member": members[due.account.member_id],
                "segregation": Account.segregation_of(due.account.kind).value,
            }
            for due in services.dues(selectors.deliveries(), days.current().previous)
            if due.account.member_id in members
        ]


class Goods(Listing):
    route = "goods"
    heading = _("Goods")
    intro = _("Gold in kilograms, by vault, and shares for options. A negative quantity is owed.")
    empty = _("Goods appear here once their deposit is confirmed.")
    buttons = (
        "goods-deposit-requests/new",
        "goods-withdrawal-requests/new",
        "goods-transfer-requests/new",
        "providers",
    )
    ordering = ("account", "asset")
    columns = (
        member_column(),
        account_column(),
        Column("asset", _("Goods"), search=True, filter=True),
        Column("quantity", _("Quantity"), Cell.NUMBER, link=link("ledger", account="account", asset="asset")),
        Column("held", _("Held for delivery"), Cell.NUMBER),
    )

    def source(self) -> list[Row]:
        holdings, promised, rows = goods.holdings(), goods.held(), []
        accounts = Account.objects.select_related("member").in_bulk({pk for pk, _asset in holdings})
        for (pk, asset), quantity in sorted(holdings.items()):
            held = min(promised[pk], int(quantity)) if asset.startswith(goods.GOLD) else 0
            promised[pk] -= held
            rows.append(
                {
                    "member": accounts[pk].member.code,
                    "account": accounts[pk].code,
                    "asset": asset,
                    "quantity": quantity,
                    "held": held,
                }
            )
        return rows


class Providers(Listing):
    route = "providers"
    heading = _("Providers")
    intro = _("Those whom a member may appoint to act for it in delivery (TCH 410.08).")
    empty = _("The house's list of vault operators, assayers, agents and facilitators appears here.")
    buttons = ("provider-requests/new", "appointment-requests")
    ordering = ("service", "name")
    columns = (
        Column("code", _("Code"), search=True),
        Column("name", _("Name"), search=True),
        Column("service", _("Service"), choices=Provider.Service.choices, filter=True),
        Column("listed", _("On the list"), Cell.FLAG),
        Column("appointed", _("Appointed"), Cell.FLAG),
    )

    def source(self) -> QuerySet[Any]:
        return Provider.objects.annotate(appointed=Exists(Appointment.objects.filter(provider=OuterRef("pk"))))

    def links(self, row: Row) -> Links:
        if self.user.member_id and (row["listed"] or row["appointed"]):
            label = _("End the appointment") if row["appointed"] else _("Appoint")
            yield (
                label,
                address("appointment-requests/new", provider=row["code"], ends="on" if row["appointed"] else ""),
            )
