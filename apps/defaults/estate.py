"""A member's clients, and what is held for each, as the rules of `claims` need them."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Max

from apps.accounts.models import Account, MarginAccount, Member, Segregation
from apps.collateral import assets, owners
from apps.collateral.owners import Pot
from apps.core import days
from apps.core.money import BAHT, ZERO
from apps.defaults.claims import MEMBER, Allotment, Party, allot, deposit_class
from apps.defaults.models import CustomerReport, StatementLine
from apps.delivery import selectors as deliveries
from apps.delivery import services as delivery

MEMBER_POOL = Pot(None, True)
RELEASED = ("ported", "allotted")  # kinds of statement line after which a party's customer margin is spent


class Estate:
    def __init__(self, member: Member):
        self.member = member
        sides = {each.segregation: each for each in MarginAccount.objects.filter(member=member)}
        self.house, self.client = sides[Segregation.HOUSE], sides[Segregation.CLIENT]
        self.accounts = Account.objects.filter(margin_account=self.client).order_by("code").in_bulk()
        self.pots, self.valuations = owners.pots(self.client), assets.valuations()
        latest = CustomerReport.objects.filter(member=member).aggregate(day=Max("date"))["day"]
        self.reports = {
            each.account_id: each for each in CustomerReport.objects.filter(member=member, date=latest).order_by("pk")
        }
        self.released = set(
            StatementLine.objects.filter(case__member=member, kind__in=RELEASED).values_list("account", flat=True)
        )

    def securities(self, held: Mapping[str, Decimal]) -> Decimal:
        """At the value applied, after haircuts."""
        return sum((self.valuations[asset].rate.value(held[asset]) for asset in held if asset != BAHT), ZERO)

    def worth(self, held: Mapping[str, Decimal]) -> Decimal:
        return held.get(BAHT, ZERO) + self.securities(held)

    def value(self, pot: Pot) -> Decimal:
        return self.worth(self.pots.get(pot, {}))

    def unconverted(self, pot: Pot) -> list[str]:
        return sorted(asset for asset, quantity in self.pots.get(pot, {}).items() if quantity and asset != BAHT)

    def parties(self) -> dict[int, Party]:
        def party(account: Account) -> Party:
            report = None if account.pk in self.released else self.reports.get(account.pk)
            told = (report.customer_margin + report.in_transit, report.unpaid) if report else ()
            return Party(
                account.agent_id or MEMBER, self.value(Pot(account.pk, False)), self.value(Pot(account.pk, True)), *told
            )

        return {pk: party(account) for pk, account in self.accounts.items()}

    def allotment(self) -> Allotment:
        return allot(self.parties(), self.value(MEMBER_POOL))

    def agents(self, account: Account) -> list[Account]:
        """From its own agent upwards."""
        agent = self.accounts.get(account.agent_id)
        return [agent, *self.agents(agent)] if agent else []

    def route(self, account: Account) -> str:
        """JCCH 20.10: through whom it asks for a refund."""
        return " → ".join([*(each.code for each in self.agents(account)), self.member.code])

    def class_of(self, pot: Pot) -> int:
        account = self.accounts.get(pot.account)
        above = [each.party for each in self.agents(account)] if account else []
        is_under = bool({Account.Party.NON_CLEARING, Account.Party.REMOTE_BROKER} & {*above})
        return deposit_class(
            is_house=False, is_pool=pot.is_pool, party=account.party if account else "", is_under_non_clearing=is_under
        )

    @cached_property
    def delivery_dues(self) -> Mapping[int, Decimal]:
        dues: Any = Counter()
        for due in delivery.dues(deliveries.deliveries(), days.current().previous):
            dues[due.account.pk] += due.amount
        return dues
