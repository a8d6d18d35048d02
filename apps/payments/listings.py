from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

from django.db.models import Count, QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import segregation_column
from apps.core.access import STAFF
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Links, Listing
from apps.payments.models import BankAccount, BankItem, PaymentFile, Payout
from apps.payments.requests import SetBankAccount


class BankAccounts(Listing):
    route = "bank-accounts"
    heading = _("Bank accounts")
    empty = _("The accounts that payouts go to appear here, once staff have approved them.")
    buttons = ("bank-account-requests/new", "house-bank-account-requests/new")
    ordering = ("member", "-segregation", "currency")
    columns = (member_column(), *SetBankAccount.columns, Column("since", _("In use since"), Cell.DATE))

    def source(self) -> QuerySet[Any]:
        return BankAccount.objects.filter(is_current=True)


class Payouts(Listing):
    route = "payouts"
    heading = _("Payouts")
    intro = _("A payout waits until there is a bank account for it.")
    empty = _("Approved withdrawals of cash, and payouts under a standing instruction, appear here.")
    buttons = ("payouts/export", "payment-files", "bank-accounts", "standing-instructions")
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        Column("date", _("Business date"), Cell.DATE, filter=True),
        member_column("margin_account__member__code"),
        segregation_column("margin_account__segregation"),
        Column("amount", _("Amount"), Cell.QUANTITY),
        Column("currency", _("Currency"), filter=True),
        Column("paid_to", _("To account"), source="paid_to__number", search=True),
        Column("request", _("Request"), Cell.INTEGER, link=link("request", "request")),
        Column("status", _("Status"), Cell.STATUS, choices=Payout.Status.choices, filter=True),
    )

    def source(self) -> QuerySet[Any]:
        return Payout.objects.all()


class PaymentFiles(Listing):
    route = "payment-files"
    heading = _("Payment files")
    empty = _("Each pain.001 file appears here once it is made.")
    roles = STAFF
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        Column("date", _("Business date"), Cell.DATE, filter=True),
        Column("created_at", _("Made"), Cell.MOMENT),
        Column("count", _("Payouts"), Cell.INTEGER),
    )

    def source(self) -> QuerySet[Any]:
        return PaymentFile.objects.annotate(count=Count("payouts"))

    def links(self, row: Row) -> Links:
        yield _("Download"), address("payment-files/download", row["id"])


class BankItems(Listing):
    route = "bank-items"
    heading = _("Bank entries")
    empty = _("The entries of each camt.053 or camt.054 file appear here once it is loaded.")
    roles = STAFF
    buttons: ClassVar[Sequence[str]] = ("uploads", "reconciliation")
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        Column("booked_on", _("Booked"), Cell.DATE, filter=True),
        Column("number", _("Bank account"), search=True, on_page=False),
        Column("amount", _("Amount"), Cell.QUANTITY),
        Column("currency", _("Currency"), filter=True),
        Column("party", _("From or to"), Cell.PROSE, search=True),
        Column("references", _("References"), Cell.PROSE, search=True),
        Column("status", _("Status"), Cell.STATUS, choices=BankItem.Status.choices, filter=True),
        Column("note", _("Note"), Cell.PROSE, link=lambda row: row["request"] and address("request", row["request"])),
        replace(member_column("margin_account__member__code"), on_page=False),
        replace(segregation_column("margin_account__segregation"), on_page=False, filter=False),
        Column("request", _("Request"), Cell.INTEGER, on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        return BankItem.objects.all()

    def links(self, row: Row) -> Links:
        if row["status"] in BankItem.EXCEPTIONS:
            yield (
                _("Resolve"),
                address("bank-item-requests/new", item=row["id"], holder=row["member"], segregation=row["segregation"]),
            )


class Exceptions(BankItems):
    route = "bank-exceptions"
    heading = _("Bank exceptions")
    intro = _("Short, excess, reversed and unknown payments. Nothing is posted until staff resolve them.")
    empty = _("Every bank entry is matched or resolved.")
    buttons = ("bank-items", "uploads", "reconciliation")

    def source(self) -> QuerySet[Any]:
        return BankItem.objects.filter(status__in=BankItem.EXCEPTIONS)
