from collections.abc import Iterator

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from apps.accounts.kinds import KINDS
from apps.accounts.parameters import END_OF_DAY
from apps.collateral import calls
from apps.collateral.selectors import unmet_calls
from apps.core import days
from apps.core.access import as_member
from apps.core.details import Detail
from apps.core.tables.columns import Cell, Column, Row, address
from apps.core.tables.listing import Links
from apps.core.tables.sections import Content, Section
from apps.delivery import selectors
from apps.delivery.models import BUY, SELL, TERMS, Appointment, Debt, Delivery
from apps.delivery.selectors import OWED_BY

STEPS = [
    ("deposit", _("Delivery deposits")),
    ("payment", _("Payment")),
    ("invoice", _("Invoice")),
    ("assay", _("Assay")),
    ("handover", _("Hand-over")),
    ("receipt", _("Completion")),
]
STATES = [("done", _("Done")), ("pending", _("Due")), ("later", _("Later")), ("ended", _("Not needed"))]
PARTIES = [(BUY, _("Buyer")), (SELL, _("Seller")), ("both", _("Both"))]


class Timeline(Detail):
    route = "deliveries/<int:pk>"
    known_as = "delivery"
    heading = _("Delivery")
    intro = _("The members owe each other. The house holds the payment as agent, and guarantees nothing (TCH 410.03).")
    sections = (
        Section(
            "match",
            _("The match"),
            (
                Column("status", _("Status"), Cell.STATUS, choices=Delivery.Status.choices),
                Column("contracts", _("Contracts"), Cell.INTEGER),
                Column("price", _("Delivery price"), Cell.NUMBER),
                Column("value", _("Invoice value"), Cell.MONEY),
                Column("method", _("Terms"), choices=TERMS),
                Column("place", _("Port or place")),
            ),
        ),
        Section(
            "parties",
            _("Parties"),
            (
                Column("side", _("Side"), choices=PARTIES),
                Column("member", _("Member")),
                Column("account", _("Account")),
                Column("deposit", _("Deposit"), Cell.MONEY),
                Column("providers", _("Acting for it"), Cell.PROSE),
            ),
            "–",
        ),
        Section(
            "timeline",
            _("Timeline"),
            (
                Column("step", _("Step"), choices=STEPS),
                Column("side", _("Owed by"), choices=PARTIES),
                Column("due", _("Deadline"), Cell.MOMENT),
                Column("state", _("Status"), Cell.STATUS, choices=STATES),
            ),
            "–",
            _("A missed deadline is a default at that day's end. Deposits are met through cover, like margin."),
        ),
        Section(
            "history",
            _("History"),
            (Column("date", _("Business date"), Cell.DATE), Column("note", _("What happened"), Cell.PROSE)),
            _("No step has been taken yet."),
        ),
    )

    def find(self, pk: int) -> Delivery:
        return get_object_or_404(selectors.deliveries(), pk=pk)

    def content(self) -> Content:
        delivery = self.target
        self.title = _("Delivery {delivery}: {delivery.series}").format(delivery=delivery)
        ready = selectors.steps_ready(delivery)
        self.links = list(self.offers(ready))
        return {
            "match": {key: value or None for key, value in vars(delivery).items()},
            "parties": [self.party(side) for side in (BUY, SELL)],
            "timeline": list(self.timeline(ready)),
            "history": list(delivery.milestones.order_by("pk").values()),
        }

    def party(self, side: str) -> Row:
        account = self.target.account(side)
        is_shown = self.user.member_id in (None, account.member_id)
        with as_member(account.member_id):
            agents = Appointment.objects.filter(provider__service__in=("facilitator", "agent"))
            names = ", ".join(agents.order_by("provider__name").values_list("provider__name", flat=True))
        deposit = self.target.buy_deposit if side == BUY else self.target.sell_deposit
        own = {"account": account.code, "deposit": deposit} if is_shown else {"account": None, "deposit": None}
        return {"side": side, "member": f"{account.member.code}, {account.member.name}", "providers": names, **own}

    def timeline(self, ready: list[str]) -> Iterator[Row]:
        delivery, done = self.target, selectors.steps_done(self.target)
        due = calls.next_due(delivery.date)
        with as_member(self.user.member_id):
            owners = [delivery.account(side).margin_account_id for side in (BUY, SELL)]
            short = ready and unmet_calls().filter(margin_account__in=owners, date=delivery.date).exists()
        yield {"step": "deposit", "side": "both", "due": due, "state": "pending" if short else "done"}
        for step, day in selectors.deadlines(delivery).items():
            state = "done" if step in done else "pending" if step in ready else "later" if ready else "ended"
            yield {"step": step, "side": OWED_BY[step], "due": days.at(day, END_OF_DAY.on(day)), "state": state}

    def offers(self, ready: list[str]) -> Links:
        delivery, member = self.target, self.user.member_id
        steps = [step for step in ready if delivery.member_of(OWED_BY[step]) == member]
        if delivery.status == Delivery.Status.PAID and member == delivery.buyer_id:
            steps.append("refund")
        if delivery.status in Delivery.UNDELIVERED and member:
            steps += ["alternative", "failure"]
        if member and Debt.objects.filter(delivery=delivery, paid_on=None).exists():
            steps.append("debt")
        for kind in (KINDS[f"delivery-{step}"] for step in steps):
            yield kind.heading, address(f"{kind.route}/new", delivery=delivery.pk)
        for side, label in (BUY, _("Declare the buyer's default")), (SELL, _("Declare the seller's default")):
            if delivery.status in Delivery.UNDELIVERED:
                party = {"defaulter": delivery.account(side).member, "symbol": delivery.series, "side": side}
                yield label, address("delivery-default-requests/new", **party)
