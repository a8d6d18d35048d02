"""Payouts, from approval to the bank."""

from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit
from apps.accounts.models import MarginAccount, Member, Request, User
from apps.core import days, db
from apps.core.errors import Refusal
from apps.payments import pain
from apps.payments.models import BankAccount, PaymentFile, Payout


def pay_out(margin_account: MarginAccount, currency: str, amount: Decimal, request: Request | None = None) -> Payout:
    """The caller posts it to the ledger."""
    return Payout.objects.create(
        date=days.today(), margin_account=margin_account, currency=currency, amount=amount, request=request
    )


def current_accounts() -> dict[tuple[int | None, str, str], BankAccount]:
    return {
        (each.member_id, each.segregation, each.currency): each for each in BankAccount.objects.filter(is_current=True)
    }


def exportable() -> tuple[list[tuple[Payout, BankAccount, BankAccount]], list[str]]:
    """Approved payouts with the accounts that they go from and to; and why any others must wait."""
    accounts, ready, waiting = current_accounts(), [], []
    for payout in (
        Payout.objects.filter(status=Payout.Status.APPROVED).select_related("margin_account__member").order_by("pk")
    ):
        owner = payout.margin_account
        payer, payee = (accounts.get((pk, owner.segregation, payout.currency)) for pk in (None, owner.member_id))
        if owner.member.standing == Member.Standing.IN_DEFAULT:
            waiting.append(_("{payout} waits: {member} is in default.").format(payout=payout, member=owner.member))
        elif payer and payee:
            ready.append((payout, payer, payee))
        else:
            text = _("{payout} waits: {who} has no {side} bank account in {payout.currency}.")
            waiting.append(
                text.format(payout=payout, who=owner.member if payer else _("the house"), side=owner.segregation)
            )
    return ready, waiting


@transaction.atomic
def export(by: User) -> tuple[PaymentFile, list[str]]:
    """Each payout goes into one file only. The file is kept, and can be downloaded again."""
    today = days.hold().date
    db.lock("payouts")
    ready, waiting = exportable()
    if not ready:
        raise Refusal(" ".join([str(_("No payout is ready to be sent.")), *waiting]), code="nothing_to_do")
    file, transfers = PaymentFile.objects.create(date=today), []
    for payout, *accounts in ready:
        payout.status, payout.file, payout.paid_to = Payout.Status.EXPORTED, file, accounts[1]
        payout.save()
        payer, payee = (pain.Party(each.holder, each.number, each.bic) for each in accounts)
        transfers.append(pain.Transfer(str(payout), payout.currency, payout.amount, payer, payee))
    file.content = pain.write(str(file), timezone.localtime(), today, transfers)
    file.save()
    audit.record(by, "payouts exported", f"{file}: {', '.join(each.reference for each in transfers)}")
    return file, waiting
