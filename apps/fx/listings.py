from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Substr
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core import days
from apps.core.money import ZERO
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Links, Listing, report
from apps.fx.books import EARMARKED, MISCELLANEOUS, SETTLEMENT, STOCK, STOCK_ACCOUNTS
from apps.fx.models import (
    HKD,
    RMB,
    SESSIONS,
    WINDOWS,
    Confirmation,
    Earmark,
    Enrolment,
    FxTrade,
    HongKongHoliday,
    Obligation,
    PublishedRate,
)
from apps.fx.netting import AFTERNOON, EVENING
from apps.fx.requests.members import ACCOUNTS
from apps.ledger.models import LedgerAccount, Purpose


def amount(key: str, label: StrOrPromise, **options: Any) -> Column:
    return Column(key, label, Cell.QUANTITY, **options)


SIGNS = _("A negative amount is paid by the member.")
STOCK_COLUMN = Column("stock", _("Stock"), search=True, filter=True)
SHARES = Column("shares", _("Shares"), Cell.INTEGER)
WINDOW = Column("window", _("Window"), choices=WINDOWS, filter=True)
BOTH = amount("rmb", RMB, total=True), amount("hkd", HKD, total=True)
TRADE_DATE = Column(
    "trade_date", _("Trade date"), Cell.DATE, filter=True, link=link("fx-workings", date="trade_date", member="member")
)
TRADE_COLUMNS = (
    Column("trade_id", _("Trade"), search=True),
    STOCK_COLUMN,
    SHARES,
    BOTH[0],
    Column("rate", _("Rate"), Cell.NUMBER),
    BOTH[1],
)
LINE_COLUMNS = (
    STOCK_COLUMN,
    Column("is_release", _("Release"), Cell.FLAG),
    Column("shares", _("Shares to earmark"), Cell.INTEGER),
    *BOTH,
    amount("cns", _("CNS, RMB"), total=True),
    Column("cns_shares", _("CNS shares"), Cell.INTEGER, on_page=False),
    amount("evening_rmb", _("Evening RMB"), total=True),
    amount("evening_hkd", _("Evening HKD"), total=True),
)


class FxTrades(Listing):
    route = "fx-trades"
    heading = _("FX trades")
    intro = SIGNS
    empty = _("The FX transaction of each stock trade appears here.")
    buttons = ("fx-rates", "fx-amendment-requests/new", "fx-holidays")
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        replace(TRADE_DATE, source="date"),
        member_column(),
        *TRADE_COLUMNS,
    )

    def source(self) -> QuerySet[Any]:
        return FxTrade.objects.all()


@report("fx-confirmation")
class Confirmations(Listing):
    route = "reports/fx-confirmation"
    heading = _("FX confirmation")
    intro = _(
        "Each stock's FX position and each stock release (HKSCC 12A.2.3). A negative amount is paid by the member."
    )
    empty = _("There was no FX business on this day.")
    daily = True
    ordering = ("member", "is_release", "stock")
    columns = (member_column(), *LINE_COLUMNS)

    def source(self) -> QuerySet[Any]:
        return Confirmation.objects.filter(date=self.day)


@report("fx-final")
class Finals(Listing):
    route = "reports/fx-final"
    heading = _("Final FX positions")
    intro = SIGNS
    empty = _("There were no FX trades on this day.")
    daily = True
    buttons = ("reports/fx-confirmation",)
    ordering = ("member", "window")
    columns = (member_column(), WINDOW, *BOTH, Column("due", _("Settles on"), Cell.DATE))

    def source(self) -> QuerySet[Any]:
        return Obligation.objects.filter(trade_date=self.day, window__in=(AFTERNOON, EVENING))


class Obligations(Listing):
    route = "fx-payments-due"
    heading = _("FX payments due")
    intro = _("A negative amount is paid by the member: by 15:00 HKT, except what the evening leaves to pay.")
    empty = _("Final positions appear here when their trade date is cleared.")
    buttons = ("fx-payment-requests", "fx-standing-requests/new")
    ordering = ("-due", "member", "window")
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        member_column(),
        TRADE_DATE,
        Column("due", _("Settles on"), Cell.DATE),
        WINDOW,
        amount("rmb", RMB),
        amount("hkd", HKD),
        amount("settled_rmb", _("Settled RMB")),
        amount("settled_hkd", _("Settled HKD")),
        Column("status", _("Status"), Cell.STATUS, choices=Obligation.Status.choices, filter=True),
        amount("received_rmb", _("Received RMB"), on_page=False),
        amount("received_hkd", _("Received HKD"), on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        return Obligation.objects.all()

    def links(self, row: Row) -> Links:
        if row["status"] == Obligation.Status.FAILED:
            yield _("Reverse"), address("fx-failure-requests/new", obligation=row["id"])
        if row["status"] == Obligation.Status.INSTRUCTED and self.user.member_id:
            for currency, owed in Obligation(
                **{key: row[key] for key in ("rmb", "hkd", "received_rmb", "received_hkd")}
            ).to_pay.items():
                yield (
                    _("Pay {}").format(currency),
                    address("fx-payment-requests/new", obligation=row["id"], currency=currency, amount=owed),
                )


class Stock(Listing):
    route = "fx-stock"
    heading = _("Earmarked stock")
    intro = _("Shares in the principal and segregated accounts are earmarked (HKSCC 12A.5).")
    empty = _("Stock that is bought through the service appears here on T+2.")
    buttons = ("fx-earmarks", "fx-release-requests", "fx-stock-movement-requests/new")
    ordering = ("member", "stock", "account")
    columns = (
        member_column(),
        STOCK_COLUMN,
        Column("account", _("Account"), source="purpose", choices=ACCOUNTS, filter=True),
        replace(SHARES, source="balance"),
    )

    def source(self) -> QuerySet[Any]:
        return (
            LedgerAccount.objects.filter(purpose__in=STOCK_ACCOUNTS)
            .exclude(balance=0)
            .annotate(stock=Substr("asset", len(STOCK) + 1))
        )

    def links(self, row: Row) -> Links:
        held = {"stock": row["stock"], "source": row["account"], "shares": row["shares"]}
        if self.user.member_id:
            yield _("Transfer"), address("fx-transfer-requests/new", **held)
        if self.user.member_id and row["account"] in EARMARKED:
            yield _("Release"), address("fx-release-requests/new", **held)


class Earmarks(Listing):
    route = "fx-earmarks"
    heading = _("Earmarking due")
    intro = _("Positive shares are to be earmarked, and negative ones freed. What is left after T+3 can be reversed.")
    empty = _("Each stock's net shares appear here when their trade date is cleared.")
    ordering = ("-due", "member", "stock")
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        member_column(),
        TRADE_DATE,
        Column("due", _("Due on"), Cell.DATE),
        STOCK_COLUMN,
        SHARES,
        Column("left", _("Left"), Cell.INTEGER),
    )

    def source(self) -> QuerySet[Any]:
        return Earmark.objects.all()

    def links(self, row: Row) -> Links:
        if row["left"] and row["due"] < days.today():
            yield _("Reverse"), address("fx-failure-requests/new", earmark=row["id"])


class MoneyLedger(Listing):
    route = "fx-money"
    heading = _("FX money ledger")
    empty = _("Each member that is enrolled appears here.")
    buttons = (
        "fx-withdrawal-requests/new",
        "fx-collateral-deposit-requests/new",
        "fx-collateral-requests/new",
        "fx-enrolment-requests/new",
    )
    ordering = ("member",)
    columns = (
        member_column(),
        amount("rmb", _("Miscellaneous RMB"), link=lambda row: address("ledger", member=row["member"], asset=RMB)),
        amount("hkd", _("Miscellaneous HKD"), link=lambda row: address("ledger", member=row["member"], asset=HKD)),
        amount("settlement", _("Settlement RMB")),
        amount("held", _("Collateral HKD")),
        amount("collateral", _("Required")),
        Column("collateral_due", _("By"), Cell.DATE),
        Column("evening", _("Evening"), Cell.FLAG),
        Column("chats", _("CHATS"), Cell.FLAG),
    )

    def source(self) -> list[Row]:
        held = {
            row[:3]: row[3]
            for row in LedgerAccount.objects.filter(asset__in=(RMB, HKD)).values_list(
                "member", "purpose", "asset", "balance"
            )
        }
        names = {
            "rmb": (MISCELLANEOUS, RMB),
            "hkd": (MISCELLANEOUS, HKD),
            "settlement": (SETTLEMENT, RMB),
            "held": (Purpose.FX_COLLATERAL, HKD),
        }
        return [
            {
                **vars(each),
                **{key: held.get((each.member_id, *book), ZERO) for key, book in names.items()},
                "member": each.member.code,
                "chats": bool(each.standing_by_id),
            }
            for each in Enrolment.objects.select_related("member")
        ]


class Rates(Listing):
    route = "fx-rates"
    heading = _("Published rates")
    empty = _("The RMB buy and sell rates appear here once they are loaded.")
    ordering = ("-date", "session")
    columns = (
        Column("date", _("Date"), Cell.DATE, filter=True),
        Column("session", _("Session"), choices=SESSIONS),
        Column("buy", _("Buy"), Cell.NUMBER),
        Column("sell", _("Sell"), Cell.NUMBER),
    )

    def source(self) -> QuerySet[Any]:
        return PublishedRate.objects.all()


class Holidays(Listing):
    route = "fx-holidays"
    heading = _("Hong Kong holidays")
    empty = _("Holidays from the business date on appear here.")
    buttons = ("fx-holiday-requests/new",)
    ordering = ("date",)
    columns = (Column("date", _("Date"), Cell.DATE, filter=True), Column("name", _("Name"), Cell.PROSE, search=True))

    def source(self) -> QuerySet[Any]:
        return HongKongHoliday.objects.filter(date__gte=days.today())
