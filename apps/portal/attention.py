"""What needs a user now, the most urgent first."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.accounts import lifecycle, notices
from apps.accounts.models import Request, User
from apps.collateral.models import Call
from apps.core import days
from apps.core.files.kinds import some_of
from apps.core.tables.columns import address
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
    if count := notices.unread(user).count():
        yield Task(_("Unread notices: {}").format(count), address("notices"))
