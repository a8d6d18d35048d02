"""What needs a user now, the most urgent first."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Max
from django.utils.translation import gettext as _

from apps.accounts import lifecycle, notices
from apps.accounts.models import Request, User
from apps.accounts.offers import offers_to
from apps.collateral import assets
from apps.collateral.models import Call
from apps.contracts.models import Series
from apps.core import days, timetable
from apps.core.access import COLLATERAL, RISK
from apps.core.files.kinds import some_of
from apps.core.memory import remember
from apps.core.tables.columns import address
from apps.defaults.requests.auctions import open_lots
from apps.delivery.models import Delivery
from apps.delivery.selectors import deliveries
from apps.exercise.parameters import CUT_OFF
from apps.fx.models import Obligation
from apps.payments.models import BankItem
from apps.positions import selectors as positions


class Task(NamedTuple):
    text: str
    url: str


def tasks(user: User) -> Iterator[Task]:
    day = days.current()
    if count := Call.objects.filter(status=Call.Status.OVERDUE).count():
        yield Task(_("Overdue margin calls: {}").format(count), address("calls", status="overdue"))
    if count := lifecycle.waiting_for(user).count():
        yield Task(_("Requests waiting for you: {}").format(count), address("queue"))
    if user.member_id and (count := Request.objects.filter(status="entered", entered_by=user).count()):
        text = _("Your requests that need a second user: {}").format(count)
        yield Task(text, address("requests", status="entered"))
    if user.member_id:
        yield from _for_a_member(user, day.date)
    elif user.role in COLLATERAL | RISK:
        if count := BankItem.objects.filter(status__in=BankItem.EXCEPTIONS).count():
            yield Task(_("Bank exceptions: {}").format(count), address("bank-exceptions"))
        if due := assets.reviews_due(day.date):
            yield Task(_("Haircuts due for review: {}").format(some_of(due, 3)), address("assets"))
    if count := notices.unread(user).count():
        yield Task(_("Unread notices: {}").format(count), address("notices"))


def _for_a_member(user: User, today: date) -> Iterator[Task]:
    if count := offers_to(user).filter(status=Request.Status.OFFERED).count():
        yield Task(_("Offers from other members: {}").format(count), address("offers", status="offered"))
    futures, has_options = remember(("expiring", positions.version()), _expiring)
    if futures:
        yield Task(
            _("Futures that expire today: {}").format(some_of(futures, 3)), address("positions", last_trading_day=today)
        )
    if has_options and not timetable.has_fired(CUT_OFF, today):
        yield Task(_("Options expire today. Cut-off {:%H:%M} ICT").format(CUT_OFF.on(today)), address("expiry"))
    if count := Obligation.objects.filter(status=Obligation.Status.INSTRUCTED).count():
        yield Task(_("FX payments due today: {}").format(count), address("fx-payments-due", status="open"))
    if count := open_lots().count():
        yield Task(_("Lots open for bids: {}").format(count), address("auctions"))
    if count := deliveries().filter(status__in=Delivery.OPEN).count():
        yield Task(_("Deliveries under way: {}").format(count), address("deliveries"))


def _expiring() -> tuple[list[str], bool]:
    """The member's futures that expire today, and whether it has long options that do."""
    series = Series.objects.filter(last_trading_day=days.today()).in_bulk()
    held = positions.holdings().filter(series__any=series).values_list("series").annotate(Max("long"), Max("short"))
    sizes = [(series[pk], long, short) for pk, long, short in held if long or short] if series else []
    return [each.symbol for each, *_sizes in sizes if not each.right], any(
        each.right and long for each, long, _short in sizes
    )
