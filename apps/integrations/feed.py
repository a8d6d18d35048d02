"""Each member's notices, in an order that never changes."""

from django.db import connection, transaction
from django.db.models import Max
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import FeedEvent, Topic
from apps.core import db
from apps.core.tables.columns import Cell, Column, Row

NUMBER = """
UPDATE accounts_feedevent AS event SET number = (SELECT coalesce(max(number), 0) FROM accounts_feedevent) + new.place
FROM (SELECT id, row_number() OVER (ORDER BY id) AS place FROM accounts_feedevent WHERE number IS NULL) AS new
WHERE event.id = new.id
"""
COLUMNS = (
    Column("number", _("No."), Cell.INTEGER),
    Column("type", _("Type"), choices=Topic.choices),
    Column("at", _("When"), Cell.MOMENT),
    Column("date", _("Business date"), Cell.DATE),
    Column("text", _("Event"), Cell.PROSE, link=lambda row: row["url"]),
    Column("url", _("Its page"), on_page=False),
)


def number_events() -> None:
    """One process at a time numbers what is committed, so an event that commits late gets a later number."""
    if FeedEvent.objects.filter(number=None).exists():
        with transaction.atomic(), connection.cursor() as cursor:
            db.lock("feed")
            cursor.execute(NUMBER)


def latest(member_id: int | None) -> int:
    number_events()
    return FeedEvent.objects.filter(member=member_id).aggregate(last=Max("number", default=0))["last"]


def after(member_id: int | None, number: int, limit: int) -> list[Row]:
    number_events()
    events = FeedEvent.objects.filter(member=member_id, number__gt=number).select_related("notice").order_by("number")
    return [{**vars(each.notice), "number": each.number, "type": each.notice.topic} for each in events[:limit]]
