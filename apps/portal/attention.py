"""What needs a user now, the most urgent first."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.accounts import lifecycle, notices
from apps.accounts.models import Request, User
from apps.accounts.offers import offers_to
from apps.collateral import assets
from apps.collateral.models import Call
from apps.core import days, timetable
from apps.core.access import COLLATERAL, RISK
from apps.core.files.kinds import some_of
from apps.core.tables.columns import address
from apps.defaults.requests.auctions import open_lots
from apps.delivery.models import Delivery
from apps.delivery.selectors import deliveries
from apps.exercise.parameters import CUT_OFF
from apps.exercise.selectors import exercisable, longs
from apps.fx.models import Obligation
from apps.payments.models import BankItem
from apps.positions.models import Position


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
    expiring = Position.objects.filter(date=day.previous, series__last_trading_day=day.date, series__right="")
    if user.member_id and (symbols := set(expiring.values_list("series__symbol", flat=True).distinct())):
        text = _("Futures that expire today: {}").format(some_of(symbols, 3))
        yield Task(text, address("positions", last_trading_day=day.date))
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
    expiring = [pk for pk, series in exercisable(today).items() if series.expires_by(today)]
    if expiring and not timetable.has_fired(CUT_OFF, today) and longs(expiring).exists():
        yield Task(_("Options expire today. Cut-off {:%H:%M} ICT").format(CUT_OFF.on(today)), address("expiry"))
    if count := Obligation.objects.filter(status=Obligation.Status.INSTRUCTED).count():
        yield Task(_("FX payments due today: {}").format(count), address("fx-payments-due", status="open"))
    if count := open_lots().count():
        yield Task(_("Lots open for bids: {}").format(count), address("auctions"))
    if count := deliveries().filter(status__in=Delivery.OPEN).count():
        yield Task(_("Deliveries under way: {}").format(count), address("deliveries"))
