from decimal import Decimal

from apps.accounts.models import Member
from apps.core import days
from apps.demo.market import decree, future
from apps.risk.models import Proposal


def prepare() -> None:
    for member in Member.objects.order_by("code"):
        decree("fund", contributor=member, amount=Decimal(1_500_000))
    decree("fund", amount=Decimal(5_000_000))
    for first, second, ratio, rate in ("BANK", "S50", "2.8", "0.6"), ("GO", "GD", "2.8", "0.8"):
        pair = {
            "first": future(first),
            "second": future(second),
            "first_ratio": Decimal(1),
            "second_ratio": Decimal(ratio),
        }
        decree("credit", **pair, rate=Decimal(rate), effective_date=days.today())


def impose() -> None:
    proposals = Proposal.objects.filter(date=days.current().previous, margin_account__member__code="M01")
    for each in proposals.order_by("amount")[:1]:
        whose = {"holder": each.margin_account.member, "segregation": each.margin_account.segregation}
        decree("additional-margin", **whose, source=each.source, amount=each.amount, basis=each.basis)
