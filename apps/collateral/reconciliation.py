from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import segregation_column
from apps.accounts.models import Request, Segregation
from apps.collateral import receipts
from apps.core.access import STAFF
from apps.core.money import ZERO
from apps.core.tables.columns import Cell, Column, Row, link
from apps.core.tables.listing import Listing
from apps.ledger import services as ledger
from apps.ledger.models import Purpose
from apps.ledger.services import Book
from apps.payments.models import BankAccount, BankBalance, BankItem, Payout


class Reconciliation(Listing):
    route = "reconciliation"
    heading = _("Bank reconciliation")
    intro = _(
        "The bank's balance is its last closing balance, with the entries booked since. Add the deposits that it has "
        "not reported, and take off the payouts in transit and the entries not yet posted: that is the ledger's."
    )
    empty = _("Each of the house's bank accounts appears here.")
    roles = STAFF
    buttons = ("bank-exceptions", "bank-items", "bank-accounts", "uploads")
    ordering = ("currency", "-segregation")
    columns = (
        segregation_column(),
        Column("currency", _("Currency"), filter=True),
        Column("stated_on", _("Statement of"), Cell.DATE),
        Column("bank", _("At the bank"), Cell.QUANTITY, link=link("bank-items", currency="currency")),
        Column("deposits", _("Not reported"), Cell.QUANTITY),
        Column(
            "payouts",
            _("In transit"),
            Cell.QUANTITY,
            link=link("payouts", currency="currency", segregation="segregation"),
        ),
        Column("unposted", _("Not posted"), Cell.QUANTITY, link=link("bank-exceptions", currency="currency")),
        Column(
            "ledger",
            _("In the ledger"),
            Cell.QUANTITY,
            link=link("ledger", purpose="purpose", asset="currency", segregation="segregation"),
        ),
        Column("difference", _("Unexplained"), Cell.QUANTITY),
    )

    def source(self) -> list[Row]:
        return [self.reconcile(each) for each in BankAccount.objects.filter(member=None, is_current=True)]

    def reconcile(self, account: BankAccount) -> Row:
        def total(rows: QuerySet[Any]) -> Decimal:
            return rows.aggregate(sum=Sum("amount", default=ZERO))["sum"]

        at_bank, side = {"number": account.number, "currency": account.currency}, account.segregation
        closing = BankBalance.objects.filter(**at_bank).order_by("date", "pk").last()
        items, own = (
            BankItem.objects.filter(**at_bank),
            {"margin_account__segregation": side, "date__gte": account.since},
        )
        bank = closing.amount + total(items.filter(booked_on__gt=closing.date)) if closing else total(items)
        deposits = total(receipts.unevidenced().filter(asset=account.currency, status=Request.Status.DONE, **own))
        payouts = total(Payout.objects.filter(currency=account.currency, **own).exclude(status=Payout.Status.PAID))
        unposted = total(items.filter(status__in=(*BankItem.EXCEPTIONS, BankItem.Status.EVIDENCE)))
        sides = (side, "") if side == Segregation.HOUSE else (side,)  # the house's own money lies with members' own
        books = -sum(ledger.balance(Book(Purpose.CUSTODY, None, each, account.currency)) for each in sides)
        return {
            **vars(account),
            "purpose": Purpose.CUSTODY,
            "stated_on": closing and closing.date,
            "bank": bank,
            "deposits": deposits,
            "payouts": payouts,
            "unposted": unposted,
            "ledger": books,
            "difference": bank + deposits - payouts - unposted - books,
        }
