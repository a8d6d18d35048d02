from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.db import transaction
from django.db.models import BooleanField, ExpressionWrapper, Q, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit
from apps.core.access import ADMINS
from apps.core.actions import Action, Fact, Outcome
from apps.core.details import Detail
from apps.core.tables.columns import Cell, Column, Row, address, member_column
from apps.core.tables.listing import Links, Listing
from apps.core.tables.sections import Content, Section
from apps.integrations import feed, webhooks
from apps.integrations.models import Attempt, Webhook
from apps.integrations.requests import MEMBER_ADMIN


class Events(Detail):
    route = "events"
    heading = _("Event feed")
    intro = _("Calls, assignments, matches, decisions and reports, in order. Ask again with the cursor as `after`.")
    after = forms.IntegerField(label=_("After"), min_value=0, max_value=2**62, required=False)
    limit = forms.IntegerField(label=_("At most"), min_value=1, max_value=1000, required=False)
    sections = (
        Section("page", _("This page"), (Column("cursor", _("Cursor"), Cell.INTEGER),)),
        Section("events", _("Events"), feed.COLUMNS, _("There is nothing after that.")),
    )

    def content(self) -> Content:
        after = self.cleaned_data["after"] or 0
        events = feed.after(self.user.member_id, after, self.cleaned_data["limit"] or 200)
        return {"page": {"cursor": events[-1]["number"] if events else after}, "events": events}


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


class ChangeWebhook(Action):
    roles = MEMBER_ADMIN
    back = "webhooks"

    def find(self, pk: int) -> Webhook:
        return get_object_or_404(Webhook, pk=pk)

    def background(self) -> Sequence[Fact]:
        return [
            Fact(_("Address"), self.target.url, Cell.PROSE),
            Fact(_("Last event taken"), self.target.sent_to, Cell.INTEGER),
        ]

    @transaction.atomic
    def change(self, action: str, **changes: Any) -> Outcome:
        Webhook.objects.filter(pk=self.target.pk).update(failures=0, retry_at=None, **changes)
        audit.record(self.user, action, f"Webhook {self.target.pk}", self.target.member_id)
        return Outcome(_("The webhook is changed."), reverse("webhooks"))


class IssueSecret(ChangeWebhook):
    route = "webhooks/<int:pk>/secret"
    heading = button = _("Issue a signing secret")
    intro = _("It replaces any earlier one, and sending starts.")
    returns = (Column("secret", _("The secret, shown only this once")),)

    def perform(self) -> Outcome:
        outcome = self.change("webhook secret issued", secret=(secret := webhooks.new_secret()))
        return replace(
            outcome, message=_("Copy the secret now. It is not shown again."), data={"secret": secret}, secret=secret
        )


class Replay(ChangeWebhook):
    route = "webhooks/<int:pk>/replay"
    heading = button = _("Replay events")
    after = forms.IntegerField(label=_("Send again everything after event"), min_value=0, max_value=2**62)

    def perform(self) -> Outcome:
        return self.change("webhook replayed", sent_to=min(self.cleaned_data["after"], self.target.sent_to))


class Stop(ChangeWebhook):
    route = "webhooks/<int:pk>/stop"
    heading = button = _("Stop sending")
    intro = _("Its secret is discarded. A new one starts it again where it stopped.")
    roles = ADMINS

    def perform(self) -> Outcome:
        return self.change("webhook stopped", secret="")
