"""What needs a user now, the most urgent first."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Max
from django.utils.translation import gettext_lazy as _

from apps.accounts import lifecycle, notices
from apps.accounts.models import Request, User
from apps.accounts.offers import offers_to
from apps.collateral import assets
from apps.collateral.models import Call
from apps.contracts.models import Series
from apps.core import days, timetable
from apps.core.access import COLLATERAL, RISK
from apps.core.files.kinds import some_of
from apps.core.memory import Query, prepared_counts, remember
from apps.core.tables.columns import Cell, Column, Row, address
from apps.core.tables.listing import Listing
from apps.defaults.requests.auctions import open_lots
from apps.delivery.models import Delivery
from apps.delivery.selectors import deliveries
from apps.exercise.parameters import CUT_OFF
from apps.fx.models import Obligation
from apps.payments.models import BankItem
from apps.positions import selectors as positions

SUBJECTS = [
    ("overdue_calls", _("Overdue margin calls")),
    ("queue", _("Requests waiting for you")),
    ("second_user", _("Your requests that need a second user")),
    ("offers", _("Offers from other members")),
    ("expiring_futures", _("Futures that expire today")),
    ("expiring_options", _("Options to exercise today")),
    ("fx_payments", _("FX payments due today")),
    ("lots", _("Lots open for bids")),
    ("deliveries", _("Deliveries under way")),
    ("bank_exceptions", _("Bank exceptions")),
    ("haircuts", _("Haircuts due for review")),
    ("notices", _("Unread notices")),
]


class Task(NamedTuple):
    subject: str
    number: int
    url: str
    note: str = ""


class NeedsAction(Listing):
    route = "needs-action"
    heading = _("Needs action")
    empty = _("Nothing needs you now.")
    columns = (
        Column("subject", _("What"), choices=SUBJECTS, link=lambda row: row["url"], filter=True),
        Column("number", _("How many"), Cell.INTEGER),
        Column("note", _("Note"), Cell.PROSE),
        Column("url", _("Its page"), on_page=False),
    )

    def source(self) -> list[Row]:
        labels = dict(SUBJECTS)
        return [{**task._asdict(), "label": labels[task.subject]} for task in _tasks(self.user) if task.number]


def _tasks(user: User) -> Iterator[Task]:
    yield Task("overdue_calls", _overdue()[0], address("calls", status="overdue"))
    yield Task("queue", lifecycle.waiting_for(user).count(), address("queue"))
    if user.member_id:
        yield from _for_a_member(user.pk, user.member_id, days.today())
    elif user.role in COLLATERAL | RISK:
        exceptions, due = BankItem.objects.filter(status__in=BankItem.EXCEPTIONS), assets.reviews_due(days.today())
        yield Task("bank_exceptions", exceptions.count(), address("bank-exceptions"))
        yield Task("haircuts", len(due), address("assets"), some_of(due, 3))
    yield Task("notices", notices.unread(user), address("notices"))


@prepared_counts
def _overdue() -> list[Query]:
    return [Call.objects.filter(status=Call.Status.OVERDUE)]


@prepared_counts
def _waiting(user_id: int, member_id: int, today: date) -> list[Query]:
    return [
        Request.objects.filter(status=Request.Status.ENTERED, entered_by=user_id),
        offers_to(member_id).filter(status=Request.Status.OFFERED),
        Series.objects.filter(last_trading_day=today),
        Obligation.objects.filter(status=Obligation.Status.INSTRUCTED),
        open_lots(),
        deliveries().filter(status__in=Delivery.OPEN),
    ]


def _for_a_member(user_id: int, member_id: int, today: date) -> Iterator[Task]:
    own, offers, expiring, payments, lots, under_way = _waiting(user_id, member_id, today)
    yield Task("second_user", own, address("requests", status="entered"))
    yield Task("offers", offers, address("offers", status="offered"))
    futures, options = remember(("expiring", positions.version()), _expiring) if expiring else ([], 0)
    yield Task("expiring_futures", len(futures), address("positions", last_trading_day=today), some_of(futures, 3))
    if options and not timetable.has_fired(CUT_OFF, today):
        yield Task("expiring_options", options, address("expiry"), _("Cut-off {:%H:%M} ICT").format(CUT_OFF.on(today)))
    yield Task("fx_payments", payments, address("fx-payments-due", status="open"))
    yield Task("lots", lots, address("auctions"))
    yield Task("deliveries", under_way, address("deliveries"))


def _expiring() -> tuple[list[str], int]:
    """The member's futures that expire today, and in how many series it has long options that do."""
    series = Series.objects.filter(last_trading_day=days.today()).in_bulk()
    held = positions.holdings().filter(series__any=series).values_list("series").annotate(Max("long"), Max("short"))
    sizes = [(series[pk], long) for pk, long, short in held if long or short]
    futures = sorted(each.symbol for each, _long in sizes if not each.right)
    return futures, sum(bool(each.right and long) for each, long in sizes)
