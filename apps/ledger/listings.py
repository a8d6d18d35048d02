from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import account_column, segregation_column
from apps.core.memory import newest
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Listing
from apps.ledger.models import Entry, LedgerAccount, Movement, Purpose


def _origin(row: Row) -> str | None:
    if row["request"]:
        return address("request", row["request"])
    if row["kind"] in (Movement.SETTLEMENT, Movement.FEE):
        return address("reports/settlement", date=row["date"], account=row["account"])
    return None


class Entries(Listing):
    route = "ledger"
    heading = _("Ledger")
    intro = _("Every movement of cash and other assets. A positive quantity is credited to the holder.")
    empty = _("Deposits, withdrawals and each day's settlement will appear here.")
    buttons = ("balances",)
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column("date", _("Business date"), Cell.DATE, source="transaction__date", filter=True),
        member_column("ledger_account__member__code"),
        segregation_column("ledger_account__segregation"),
        Column("purpose", _("Held as"), source="ledger_account__purpose", choices=Purpose.choices, filter=True),
        account_column(),
        Column("kind", _("Movement"), choices=Movement.choices, filter=True),
        Column("quantity", _("Quantity"), Cell.QUANTITY, link=_origin),
        Column("asset", _("Asset"), source="ledger_account__asset", search=True, filter=True),
        Column("request", _("Request"), Cell.INTEGER, source="transaction__request", on_page=False),
        Column("transaction", _("Transaction"), Cell.INTEGER, on_page=False),
    )

    def version(self) -> object:
        return newest(Entry)

    def source(self) -> QuerySet[Any]:
        return Entry.objects.all()


class Balances(Listing):
    route = "balances"
    heading = _("Balances")
    empty = _("Each ledger account appears here with its first entry.")
    ordering = ("member", "purpose", "-segregation", "asset")
    columns = (
        member_column(),
        segregation_column("segregation"),
        Column("purpose", _("Held as"), choices=Purpose.choices, filter=True),
        Column(
            "balance",
            _("Balance"),
            Cell.QUANTITY,
            link=link("ledger", member="member", segregation="segregation", purpose="purpose", asset="asset"),
        ),
        Column("asset", _("Asset"), search=True, filter=True),
    )

    def source(self) -> QuerySet[Any]:
        return LedgerAccount.objects.all()
