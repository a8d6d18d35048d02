"""The run's part in exercise (TCH 406): who exercises, who is assigned, and what changes hands."""

from collections import defaultdict
from datetime import date
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from apps.accounts import lifecycle, notices
from apps.accounts.models import Request, Topic
from apps.contracts import selectors as contracts
from apps.contracts.models import Product
from apps.core import db
from apps.core.errors import Missing
from apps.core.money import baht, to_satang
from apps.core.tables.columns import address
from apps.delivery import goods
from apps.exercise import selectors, values
from apps.exercise.assignment import assign
from apps.exercise.models import Assignment, Draw, ExerciseRequest
from apps.exercise.parameters import THRESHOLD
from apps.exercise.selectors import EXERCISE, REFUSAL, Outlook
from apps.ledger import services as ledger
from apps.ledger.models import Movement
from apps.positions import selectors as positions
from apps.positions.models import Closure

COLUMNS = ["date", "member_id", "account_id", "series_id", "long", "short", "price", "amount"]


def run(day: date) -> None:
    requested, refused = (selectors.instructed(kind, [Request.Status.ACCEPTED]) for kind in (EXERCISE, REFUSAL))
    asked = {series for _account, series in requested}
    options = {pk: each for pk, each in selectors.exercisable(day).items() if each.expires_by(day) or pk in asked}
    if not options:
        return
    db.allow_large_sums()
    held = positions.holdings().filter(series__any=options)
    lines = defaultdict(list)
    for series, *line in zip(
        *(c.tolist() for c in db.integers(held, "series", "account", "member", "long", "short")), strict=True
    ):
        lines[series].append(line)
    prices, threshold, seed = contracts.prices_on(day), THRESHOLD.on(day), Draw.objects.get(date=day).seed
    rows: list[tuple[Any, ...]] = []
    draws = []
    for pk, holders in sorted(lines.items()):
        price = contracts.underlying_price(options[pk], prices, day)
        if price is None:
            raise Missing(_("Missing:"), [f"Price of the underlying of {options[pk]}"])
        outlook = Outlook(options[pk], day, price, threshold)
        automatic, cash = outlook.is_automatic, outlook.cash
        accounts, members, longs, shorts = zip(*sorted(holders), strict=True)
        exercised = [
            values.exercised(long, requested.get((account, pk), 0), refused.get((account, pk), 0), automatic=automatic)
            for account, long in zip(accounts, longs, strict=True)
        ]
        if total := sum(exercised):
            assigned = assign(shorts, total, seed, options[pk].symbol)
            sellers = [account for account, short in zip(accounts, shorts, strict=True) if short]
            draws.append(
                Assignment(date=day, series_id=pk, exercised=total, accounts=sellers, shorts=[*filter(None, shorts)])
            )
            rows += (
                (day, member, account, pk, long, short, price, to_satang((long - short) * cash))
                for account, member, long, short in zip(accounts, members, exercised, assigned, strict=True)
                if long or short
            )
    Assignment.objects.bulk_create(draws)
    db.copy_rows(Closure, COLUMNS, rows)
    db.note_new_rows(Closure, day, len(rows))


def close_day(day: date) -> None:
    """The caller holds the day alone."""
    results = selectors.results().filter(date=day)
    _deliver(day, results.exclude(series__product__settlement=Product.Settlement.CASH))
    standing = list(ExerciseRequest.objects.filter(status=Request.Status.ACCEPTED).order_by("pk"))
    theirs = results.filter(account__any={each.account_id for each in standing})
    exercised = {row[:2]: row[2] for row in theirs.values_list("account", "series", "long")}
    for each in standing:
        count = exercised.get((each.account_id, each.series_id), 0)
        note = _("Contracts exercised in this account and series: {:,}.").format(count)
        if each.kind == EXERCISE and count < each.quantity:
            note += " " + _("The position had shrunk since the request.")
        lifecycle.conclude(
            each, Request.Status.EXPIRED if each.kind == EXERCISE and not count else Request.Status.DONE, note
        )
    for member, long, short, amount in results.values_list("member").annotate(Sum("long"), Sum("short"), Sum("amount")):
        text = _("Options on {day}: {long:,} exercised and {short:,} assigned. You {verb} {amount}.")
        verb = _("pay") if amount < 0 else _("receive")
        text = text.format(day=day, long=long, short=short, verb=verb, amount=baht(abs(amount)))
        notices.send(member, text, address("reports/exercises", date=day), Topic.ASSIGNMENT)


def _deliver(day: date, results: QuerySet[Closure]) -> None:
    """TCH 405.04(1). An account that lacks the underlying owes it, and its value is added to the requirement."""
    legs = []
    for each in results.select_related("series__product", "account__margin_account"):
        quantity = (each.long - each.short) * each.series.multiplier * (1 if each.series.right == "C" else -1)
        legs.append(goods.leg(each.account, each.series.product.underlying, quantity, Movement.DELIVERY))
    ledger.post(f"Exercise {day}", legs)
