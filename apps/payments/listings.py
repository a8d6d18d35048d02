from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

from django.db.models import Count, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import segregation_column
from apps.core.access import COLLATERAL, OPERATIONS, STAFF
from apps.core.actions import Action, Fact, Outcome
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Links, Listing
from apps.payments import services
from apps.payments.models import BankAccount, BankItem, PaymentFile, Payout
from apps.payments.requests import SetBankAccount

DESK = COLLATERAL | OPERATIONS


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


class Export(Action):
    route = "payouts/export"
    heading = button = _("Make the payment file")
    intro = _("Approved payouts go into one ISO 20022 pain.001 file for the bank. None goes into a second.")
    roles = DESK
    back = "payouts"
    creates = True
    returns = (Column("id", _("The file's number"), Cell.INTEGER),)

    def background(self) -> Sequence[Fact]:
        ready, waiting = services.exportable()
        facts = [
            Fact(f"{payout} {payout.margin_account} ({payout.currency})", payout.amount, Cell.QUANTITY)
            for payout, *_accounts in ready
        ]
        return [*facts, *(Fact(_("Left out"), text, Cell.PROSE, warning=True) for text in waiting)]

    def perform(self) -> Outcome:
        file, waiting = services.export(self.user)
        return Outcome(
            _("{} is ready to download.").format(file), reverse("payment-files"), {"id": file.pk}, warnings=waiting
        )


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


def payment_file(user: Any, query: Any, pk: int) -> tuple[str, bytes]:
    file = get_object_or_404(PaymentFile, pk=pk)
    return f"{file}.xml", bytes(file.content)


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
