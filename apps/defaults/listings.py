from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import account_column
from apps.accounts.models import Account, Member
from apps.collateral import selectors as collateral
from apps.contracts.listings import symbol_column
from apps.core import days
from apps.core.access import STAFF
from apps.core.money import ZERO
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Links, Listing
from apps.defaults import protection
from apps.defaults.claims import allot
from apps.defaults.estate import MEMBER_POOL, Estate
from apps.defaults.models import Case, Lot, StatementLine
from apps.defaults.protection import STATES

CLASSES = [
    ("1", _("1 House")),
    ("2", _("2 Customer, direct")),
    ("3", _("3 Intermediary's replacement")),
    ("4", _("4 Member's replacement")),
    ("5", _("5 Non-clearing participant's own")),
    ("6", _("6 Its customer, direct")),
    ("7", _("7 Its intermediary's replacement")),
    ("8", _("8 Its replacement")),
]
STATUS = Column("status", _("Report"), Cell.STATUS, choices=STATES, filter=True)
CLAIM_COLUMNS = (
    Column("account", _("Party"), search=True, filter=True),
    Column("party", _("Is"), choices=[*Account.Party.choices, ("member", _("Member"))]),
    Column("own", _("Own margin"), Cell.MONEY, total=True),
    Column("share", _("Replacement share"), Cell.MONEY),
    Column("withheld", _("Owes agent"), Cell.MONEY),
    Column("claim", _("Claim"), Cell.MONEY, total=True),
    Column("through", _("Through")),
)
LINE_COLUMNS = (
    Column("date", _("Business date"), Cell.DATE, filter=True),
    member_column(),
    account_column(),
    Column("text", _("What"), Cell.PROSE, search=True),
    Column("amount", _("Amount"), Cell.QUANTITY),
    Column("asset", _("Of")),
)


class ByMember(Listing):
    def estates(self) -> Iterator[Estate]:
        members = Member.objects.order_by("code")
        return map(Estate, members.filter(code=self.query["member"].upper()) if "member" in self.query else members)


class Protection(ByMember):
    route = "client-protection"
    heading = _("Client protection")
    intro = _(
        "A member's replacement deposit must match the customer margin that it keeps, and top up whoever is short."
    )
    empty = _("Each member appears here.")
    buttons = ("customer-margin/report", "deposit-classes", "chain-requests")
    columns = (
        member_column(),
        Column("maintenance", _("Maintenance"), Cell.MONEY, link=link("customer-margin", member="member"), total=True),
        Column("deposit_requirement", _("Deposit requirement"), Cell.MONEY, total=True, on_page=False),
        Column("replaced", _("Margin kept"), Cell.MONEY, total=True),
        Column("top_up", _("Top-ups"), Cell.MONEY, total=True),
        Column("pool", _("Replacement deposit"), Cell.MONEY, link=link("deposit-classes", member="member"), total=True),
        Column("short", _("Short by"), Cell.MONEY, total=True),
        STATUS,
    )

    def source(self) -> list[Row]:
        return [protection.summary(estate) for estate in self.estates()]


class CustomerMargin(ByMember):
    route = "customer-margin"
    heading = _("Customer margin")
    intro = _("Our figures under JCCH 6 and 7, beside those that the member reported for the last cleared day.")
    empty = _("Each client with margin or collateral appears here.")
    buttons = ("customer-margin/report",)
    columns = (
        member_column(),
        account_column(),
        Column("maintenance", _("Maintenance"), Cell.MONEY, link=link("reports/margin", account="account"), total=True),
        Column("their_maintenance", _("Reported"), Cell.MONEY, total=True),
        Column("deposit_requirement", _("Deposit req."), Cell.MONEY, total=True),
        Column("their_requirement", _("Reported"), Cell.MONEY, total=True),
        Column("top_up", _("Top-up"), Cell.MONEY, total=True),
        STATUS,
    )

    def source(self) -> list[Row]:
        return [row for estate in self.estates() for row in protection.customers(estate)]


class DepositClasses(ByMember):
    route = "deposit-classes"
    heading = _("Deposits by class")
    intro = _("Every balance, with its owner and its class under JCCH 19.1. Baht is after gains and losses.")
    empty = _("Deposits appear here.")
    ordering = ("member", "class", "account")
    columns = (
        member_column(),
        Column("class", _("Class"), choices=CLASSES, filter=True),
        Column("account", _("Owner"), search=True, filter=True),
        Column(
            "quantity",
            _("Quantity"),
            Cell.QUANTITY,
            link=link("ledger", member="member", account="account", asset="asset"),
        ),
        Column("asset", _("Asset"), filter=True),
    )

    def source(self) -> list[Row]:
        rows = []
        for estate in self.estates():
            pots = [
                (str(estate.class_of(pot)), estate.accounts.get(pot.account), held) for pot, held in estate.pots.items()
            ]
            for number, account, held in ("1", None, collateral.holdings([estate.house])[estate.house.pk]), *pots:
                whose = {"member": estate.member.code, "class": number, "account": account and account.code}
                rows += [
                    {**whose, "asset": asset, "quantity": quantity} for asset, quantity in held.items() if quantity
                ]
        return rows


def claim_rows(estate: Estate, parties: Mapping[int, Any], pool: Decimal) -> list[Row]:
    result, code = allot(parties, pool), estate.member.code
    rows = [
        {
            "member": code,
            "account": account.code,
            "party": account.party,
            "own": parties[pk].own,
            "share": result.shares[pk],
            "withheld": result.withheld[pk],
            "claim": result.claims[pk],
            "through": estate.route(account),
        }
        for pk, account in estate.accounts.items()
        if parties[pk].own or result.claims[pk] or result.shares[pk]
    ]
    blank = dict.fromkeys(column.key for column in CLAIM_COLUMNS)
    return [
        *rows,
        {**blank, "member": code, "account": code, "party": "member", "claim": max(result.member_result, ZERO)},
    ]


class Claims(ByMember):
    route = "claims"
    heading = _("Claims")
    intro = _("Who could claim what of the client margin account now (JCCH 20). Securities count after haircuts.")
    empty = _("Each member and its clients appear here.")
    buttons = ("client-protection",)
    columns = (member_column(), *CLAIM_COLUMNS)

    def source(self) -> list[Row]:
        return [
            row for estate in self.estates() for row in claim_rows(estate, estate.parties(), estate.value(MEMBER_POOL))
        ]

    def links(self, row: Row) -> Links:
        if self.user.member_id and row["claim"]:
            own = row["party"] != "member" and row["own"] > 0
            amount = min(row["own"], row["claim"]) if own else row["claim"]
            yield (
                _("Refund"),
                address(
                    "withdrawal-requests/new",
                    segregation="client",
                    amount=amount,
                    account=row["account"] if own else "",
                ),
            )


class Cases(Listing):
    route = "defaults"
    heading = _("Defaults")
    empty = _("A case appears here when a default is declared.")
    roles = STAFF
    buttons = ("default-requests/new", "drill", "postponement-requests/new")
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        replace(member_column(), link=link("default", "id")),
        Column("declared_on", _("Declared"), Cell.DATE, filter=True),
        Column("why", _("Grounds"), Cell.PROSE, search=True),
        Column("closed_on", _("Closed"), Cell.DATE),
    )

    def source(self) -> QuerySet[Any]:
        return Case.objects.all()


class Statements(Listing):
    route = "default-statements"
    heading = _("Default statements")
    intro = _("What each default meant for each party. Filter by account for one client's statement.")
    empty = _("If a default touches you or your clients, its figures appear here.")
    ordering = ("id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column("defaulter", _("Default of"), source="case__member__code", filter=True),
        *LINE_COLUMNS,
    )

    def source(self) -> QuerySet[Any]:
        return StatementLine.objects.all()


class Auctions(Listing):
    route = "auctions"
    heading = _("Default auctions")
    intro = _("A positive lot is long, and goes to the highest bid. A negative one is short, and goes to the lowest.")
    empty = _("A defaulter's positions appear here when they are offered.")
    buttons = ("bid-requests", "default-statements")
    ordering = ("-id",)
    columns = (
        Column("id", _("Lot"), Cell.INTEGER),
        Column("date", _("Open on"), Cell.DATE, filter=True),
        symbol_column(),
        Column("net", _("Contracts"), Cell.INTEGER),
        Column("price", _("Went at"), Cell.NUMBER),
    )

    def source(self) -> QuerySet[Any]:
        return Lot.objects.all()

    def links(self, row: Row) -> Links:
        if self.user.member_id and row["price"] is None and row["date"] == days.today():
            yield _("Bid"), address("bid-requests/new", lot=row["id"])
