"""What happens to collateral as one day ends and the next begins. The caller holds the day alone."""

from datetime import date, timedelta

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts import audit, notices
from apps.accounts.models import Member, Topic
from apps.collateral import assets, owners, selectors
from apps.collateral.models import Guarantee, StandingInstruction
from apps.collateral.parameters import GUARANTEE_WARNING
from apps.core import days
from apps.core.files.kinds import some_of
from apps.core.money import BAHT, baht
from apps.ledger import services as ledger
from apps.ledger.models import Movement
from apps.payments import services as payments


def revalue(day: date) -> None:
    """Before calls are restated."""
    following = days.calendar().shift(day, 1)
    if doubtful := assets.revalue(day):
        notices.send(
            notices.STAFF, _("Collateral without today's price: {}.").format(some_of(doubtful)), reverse("assets")
        )
    if due := sorted({*assets.reviews_due(following)} - {*assets.reviews_due(day)}):
        notices.send(notices.STAFF, _("Haircuts are due for review: {}.").format(some_of(due)), reverse("assets"))
    _follow_guarantees(day, following)


def _follow_guarantees(day: date, following: date) -> None:
    """A guarantee that will have ended by the time that a call falls due no longer defers it."""
    for each in Guarantee.objects.filter(Q(ends__gte=day) | Q(in_force=True)).select_related("margin_account"):
        was, each.in_force = each.in_force, each.starts <= following <= each.ends
        each.save(update_fields=["in_force"])
        is_near = any(day < each.ends - timedelta(count) <= following for count in (GUARANTEE_WARNING.on(day), 7))
        if is_near or (was and not each.in_force):
            text = _("Guarantee {g} ends on {g.ends}, and then no longer defers {amount}.")
            notices.send(
                each.margin_account.member_id,
                text.format(g=each, amount=baht(each.limit - each.paid)),
                reverse("guarantees"),
                Topic.CALL,
            )


def pay_standing() -> None:
    """On the new day, after its cover is known."""
    keep = dict(StandingInstruction.objects.values_list("margin_account", "keep"))
    for account, standing in selectors.covers(
        selectors.margin_accounts().filter(pk__in=keep, member__standing=Member.Standing.GOOD), selectors.reserved()
    ).items():
        own = owners.refundable(account, BAHT, owners.pot_of(None, True))
        if (amount := min(standing.free_cash, standing.excess - keep[account.pk], own)) > 0:
            payout = payments.pay_out(account, BAHT, amount)
            ledger.post(str(payout), ledger.from_outside(ledger.book_of(account), -amount, Movement.WITHDRAWAL))
            text = _("{amount} is paid out of the {side} account, under your standing instruction.")
            text = text.format(amount=baht(amount), side=account.segregation)
            audit.record(None, "standing payout", text, account.member_id)
            notices.send(account.member_id, text, reverse("payouts"))
