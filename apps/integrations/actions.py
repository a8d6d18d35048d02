from collections.abc import Sequence

from django import forms
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.access import ADMINS
from apps.core.actions import Action, Fact, Outcome
from apps.core.tables.columns import Cell, Column
from apps.integrations import webhooks
from apps.integrations.models import Webhook
from apps.integrations.requests import MEMBER_ADMIN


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


class IssueSecret(ChangeWebhook):
    route = "webhooks/<int:pk>/secret"
    heading = button = _("Issue a signing secret")
    intro = _("It replaces any earlier one, and sending starts.")
    returns = (Column("secret", _("The secret, shown only this once")),)

    def perform(self) -> Outcome:
        secret, message = (
            webhooks.issue_secret(self.user, self.target),
            _("Copy the secret now. It is not shown again."),
        )
        return Outcome(message, reverse("webhooks"), {"secret": secret}, secret=secret)


class Replay(ChangeWebhook):
    route = "webhooks/<int:pk>/replay"
    heading = button = _("Replay events")
    after = forms.IntegerField(label=_("Send again everything after event"), min_value=0, max_value=2**62)

    def perform(self) -> Outcome:
        webhooks.replay(self.user, self.target, self.cleaned_data["after"])
        return Outcome(_("The events will be sent again."), reverse("webhooks"))


class Stop(ChangeWebhook):
    route = "webhooks/<int:pk>/stop"
    heading = button = _("Stop sending")
    intro = _("Its secret is discarded. A new one starts it again where it stopped.")
    roles = ADMINS

    def perform(self) -> Outcome:
        webhooks.stop(self.user, self.target)
        return Outcome(_("The webhook is stopped."), reverse("webhooks"))
