from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.kinds import Kind
from apps.accounts.models import User
from apps.core.access import Role, Roles
from apps.core.errors import Refusal
from apps.core.tables.columns import Cell, Column
from apps.integrations import feed, sending
from apps.integrations.models import Webhook, WebhookRequest

MEMBER_ADMIN: Roles = frozenset({Role.ADMIN})


class WebhookForm(forms.Form):
    url = forms.CharField(label=_("HTTPS address"), max_length=500)


class AddWebhook(Kind[WebhookRequest]):
    name = "webhook"
    label = _("Webhook")
    heading = _("Add a webhook")
    intro = _("Once staff have approved it, issue its signing secret. It then gets every event since the approval.")
    model = WebhookRequest
    form = WebhookForm
    enter_roles, decide_roles = MEMBER_ADMIN, frozenset({Role.STAFF_ADMIN})
    needs_open_day = False
    columns = (Column("url", _("Address"), Cell.PROSE, search=True),)

    def summary(self, request: WebhookRequest) -> str:
        return _("Send events to {}").format(urlsplit(request.url).hostname)

    def check(self, request: WebhookRequest) -> None:
        sending.parse(request.url)
        if Webhook.objects.filter(member=request.member_id, url=request.url).exists():
            raise Refusal(_("That address is already approved."), field="url", code="duplicate")

    def execute(self, request: Any, by: User | None) -> None:
        Webhook.objects.create(member=request.member, url=request.url, sent_to=feed.latest(request.member_id))
