from collections.abc import Iterator
from datetime import date

from django.db.models import F, Sum

from apps.clearing import seals, settlement
from apps.clearing.models import CashFlow
from apps.collateral.models import DailyCover
from apps.core.checks import invariant
from apps.core.models import BusinessDay
from apps.ledger.models import Entry
from apps.margin import services as margin
from apps.positions.models import Closure, Position, Side


def _cleared() -> list[BusinessDay]:
    return list(BusinessDay.objects.filter(status=BusinessDay.Status.CLEARED).order_by("date"))


@invariant("Each day's flows sum to zero, but for fees and rounding")
def flows_sum_to_zero() -> Iterator[str]:
    for day in _cleared():
        yield from settlement.unmatched(day.date)


@invariant("Each account's flows are in the ledger, once")
def flows_are_posted() -> Iterator[str]:
    for day in _cleared():
        flows = dict(CashFlow.objects.filter(date=day.date).values_list("account__code").annotate(Sum("amount")))
        entries = Entry.objects.filter(transaction__key=settlement.ledger_key(day.date)).exclude(account=None)
        posted = dict(entries.values_list("account__code").annotate(Sum("quantity")))
        for account in flows.keys() | posted.keys():
            if (due := flows.get(account, 0)) != (entered := posted.get(account, 0)):
                yield f"{account} on {day.date} has flows of {due}, and {entered} posted"


@invariant("Each net position is the day before's, with the day's trades, exercises and matches")
def positions_follow_trades() -> Iterator[str]:
    def net(positions_of: date, alive_after: date) -> dict[tuple[str, str], int]:
        positions = Position.objects.filter(date=positions_of, series__ends_on__gt=alive_after)
        return {
            row[:2]: row[2] for row in positions.values_list("account__code", "series__symbol", F("long") - F("short"))
        }

    for day in _cleared():
        expected, recorded = net(day.previous, day.date), net(day.date, date.min)
        sides = Side.objects.filter(date=day.date, series__ends_on__gt=day.date)
        for account, symbol, traded in sides.values_list("account__code", "series__symbol").annotate(Sum("quantity")):
            expected[account, symbol] = expected.get((account, symbol), 0) + traded
        closures = Closure.objects.filter(date=day.date, series__ends_on__gt=day.date)
        for account, symbol, closed in closures.values_list("account__code", "series__symbol", F("long") - F("short")):
            expected[account, symbol] = expected.get((account, symbol), 0) - closed
        for key in expected.keys() | recorded.keys():
            if expected.get(key, 0) != recorded.get(key, 0):
                yield f"{' '.join(key)} on {day.date} is {recorded.get(key, 0)}, not {expected.get(key, 0)}"


@invariant("Each margin account's published margin is the sum of its accounts'")
def cover_follows_margin() -> Iterator[str]:
    for day in _cleared():
        totals = margin.totals_on(day.date)
        for cover in DailyCover.objects.filter(date=day.date):
            if cover.margin != (total := totals.get(cover.margin_account_id, 0)):
                yield f"{cover.margin_account} on {day.date} shows {cover.margin}, not {total}"


invariant("Each cleared day's records match its seal")(seals.broken)
