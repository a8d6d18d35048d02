from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from apps.core.access import ADMINS
from apps.core.tables.columns import Cell, Column, Row, address, member_column
from apps.core.tables.listing import Links, Listing
from apps.integrations.models import Attempt, Webhook


class Webhooks(Listing):
    route = "webhooks"
    heading = _("Webhooks")
    intro = _(
        "Each gets the event feed, in order. One that fails is tried again, less and less often, until it answers."
    )
    empty = _("Addresses that staff have approved appear here.")
    roles = ADMINS
    buttons = ("webhook-requests/new", "webhook-log", "events")
    ordering = ("id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        member_column(),
        Column("url", _("Address"), Cell.PROSE, search=True),
        Column("is_on", _("Sending"), Cell.FLAG),
        Column("sent_to", _("Last event taken"), Cell.INTEGER),
        Column("failures", _("Failures in a row"), Cell.INTEGER),
        Column("retry_at", _("Next try"), Cell.MOMENT),
    )

    def source(self) -> QuerySet[Any]:
        return Webhook.objects.annotate(is_on=ExpressionWrapper(~Q(secret=""), BooleanField()))

    def links(self, row: Row) -> Links:
        yield _("Issue a secret"), address("webhooks/secret", row["id"])
        if row["is_on"]:
            yield _("Replay"), address("webhooks/replay", row["id"])
            yield _("Stop"), address("webhooks/stop", row["id"])


class Log(Listing):
    route = "webhook-log"
    heading = _("Webhook log")
    empty = _("Each attempt to send an event appears here.")
    roles = ADMINS
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column("at", _("When"), Cell.MOMENT),
        member_column("webhook__member__code"),
        Column("webhook", _("Webhook"), Cell.INTEGER),
        Column("event", _("Event"), Cell.INTEGER, search=True),
        Column("succeeded", _("Taken"), Cell.FLAG),
        Column("result", _("Result"), search=True),
    )

    def source(self) -> QuerySet[Any]:
        return Attempt.objects.all()
