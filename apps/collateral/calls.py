"""Margin calls. A margin account's unmet calls always sum to its shortfall."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit, notices
from apps.accounts.models import MarginAccount, Topic, User
from apps.collateral import cover, selectors
from apps.collateral.models import Call, DailyCover
from apps.collateral.parameters import CALL_DUE
from apps.core import days
from apps.core.calendar import Calendar
from apps.core.models import BusinessDay
from apps.core.money import baht
from apps.core.tables.columns import Cell, display


def next_due(day: date) -> datetime:
    """JCCH 14."""
    following = days.calendar().shift(day, 1)
    return days.at(following, CALL_DUE.on(following))


def review(
    accounts: Iterable[MarginAccount],
    cause: object,
    *,
    by: User | None = None,
    paid: bool = False,
    due: datetime | None = None,
) -> dict[MarginAccount, cover.Cover]:
    """Bring calls into line with cover. The caller holds the margin accounts, or the day alone.

    A payment meets the part that falls due first. Any other relief takes off the latest part, so that an overdue part
    stays overdue until it is paid or the whole shortfall is smaller than it.
    """
    covers, today = selectors.covers(accounts), days.today()
    due = due or next_due(today)
    unmet = defaultdict(list)
    for call in selectors.unmet_calls().filter(margin_account__in=list(covers)).order_by("due", "pk"):
        unmet[call.margin_account_id].append(call)
    for account, standing in covers.items():
        parts = unmet[account.pk] if paid else unmet[account.pk][::-1]
        change = standing.call - sum(call.outstanding for call in parts)
        if change > 0:
            details = {"date": today, "cause": str(cause), "amount": change, "outstanding": change, "due": due}
            _announce(Call.objects.create(margin_account=account, **details), standing.call, by)
        for call, left in zip(
            parts, cover.reduce([p.outstanding for p in parts], max(-change, Decimal(0))), strict=True
        ):
            if left != call.outstanding:
                _lower(call, account, left, cause, by)
    return covers


def _announce(call: Call, total: Decimal, by: User | None) -> None:
    account = call.margin_account
    text = _("Margin call {call} on the {side} account: pay {amount} by {due}, quoting {call.reference}.")
    text = text.format(
        call=call, side=account.segregation, amount=baht(call.amount), due=display(call.due, Cell.MOMENT)
    )
    if total != call.amount:
        text += " " + _("With earlier calls, {total} is to pay.").format(total=baht(total))
    audit.record(by, "call made", f"{text} {call.cause}.", account.member_id)
    notices.send(account.member_id, text, reverse("calls"), Topic.CALL)


def _lower(call: Call, account: MarginAccount, left: Decimal, cause: object, by: User | None) -> None:
    call.outstanding = left
    if not left:
        call.status, call.closed_on = Call.Status.CLOSED, days.today()
        text = _("Margin call {call} on the {side} account is closed.").format(call=call, side=account.segregation)
        notices.send(account.member_id, text, reverse("calls"), Topic.CALL)
    call.save()
    audit.record(
        by, "call reduced" if left else "call closed", f"{call}: {baht(left)} left. {cause}.", account.member_id
    )


def mark_overdue(moment: datetime) -> None:
    """The caller holds the day alone."""
    late = Call.objects.filter(status=Call.Status.OPEN, due__lte=moment).select_related("margin_account__member")
    for call in late.order_by("pk"):
        call.status = Call.Status.OVERDUE
        call.save()
        text = _("Margin call {call} of {account} is overdue: {amount} is unpaid, and must now be paid in baht.")
        text = text.format(call=call, account=call.margin_account, amount=baht(call.outstanding))
        audit.record(None, "call overdue", text, call.margin_account.member_id)
        notices.send_each([call.margin_account.member_id, notices.STAFF], text, reverse("calls"), Topic.CALL)


def remind(day: date) -> None:
    for call in (
        Call.objects.filter(status=Call.Status.OPEN, due__date=day).select_related("margin_account").order_by("pk")
    ):
        text = _("Reminder: {amount} of margin call {call} is due by {due}, quoting {call.reference}.")
        text = text.format(call=call, amount=baht(call.outstanding), due=display(call.due, Cell.MOMENT))
        notices.send(call.margin_account.member_id, text, reverse("calls"), Topic.CALL)


def deadlines(calendar: Calendar) -> dict[str, date]:
    unmet = Call.objects.filter(status=Call.Status.OPEN)
    return {_("Margin call {}").format(call): calendar.on_or_after(timezone.localdate(call.due)) for call in unmet}


def follow_calendar(day: BusinessDay, calendar: Calendar) -> None:
    """A call cannot fall due on a holiday. It is never brought forward."""
    for call in Call.objects.filter(status=Call.Status.OPEN):
        due = timezone.localtime(call.due)
        Call.objects.filter(pk=call.pk).update(due=days.at(calendar.on_or_after(due.date()), due.time()))


def close_day(day: date, margins: dict[int, Decimal]) -> None:
    """Restate every call and publish cover. The caller holds the day alone."""
    mark_overdue(days.at(day, datetime.max.time()))
    covers = review(selectors.margin_accounts(), _("End of day {day}").format(day=day))
    due = selectors.earliest_due()
    DailyCover.objects.bulk_create(
        DailyCover(
            date=day,
            margin_account=account,
            margin=margins.get(account.pk, 0),
            due=due.get(account.pk),
            **{name: getattr(standing, name) for name in ("requirement", "cash", "collateral", "call")},
        )
        for account, standing in covers.items()
    )
