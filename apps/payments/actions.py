from collections.abc import Sequence
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.access import COLLATERAL, OPERATIONS
from apps.core.actions import Action, Fact, Outcome
from apps.core.tables.columns import Cell, Column
from apps.payments import services
from apps.payments.models import PaymentFile

DESK = COLLATERAL | OPERATIONS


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
        facts = facts or [Fact(_("Payouts ready"), _("None"))]
        return [*facts, *(Fact(_("Left out"), text, Cell.PROSE, warning=True) for text in waiting)]

    def perform(self) -> Outcome:
        file, waiting = services.export(self.user)
        return Outcome(
            _("{} is ready to download.").format(file), reverse("payment-files"), {"id": file.pk}, warnings=waiting
        )


def payment_file(user: Any, query: Any, pk: int) -> tuple[str, bytes]:
    file = get_object_or_404(PaymentFile, pk=pk)
    return f"{file}.xml", bytes(file.content)
