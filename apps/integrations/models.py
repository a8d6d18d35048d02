from django.db import models

from apps.accounts.models import Member, Request
from apps.core.access import scoped


class Webhook(models.Model):
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    url = models.CharField()
    secret = models.CharField(blank=True, help_text="Nothing is sent without one.")
    sent_to = models.BigIntegerField(help_text="The number of the last event that it took.")
    failures = models.IntegerField(default=0)
    retry_at = models.DateTimeField(null=True)

    objects = scoped()


class WebhookRequest(Request):
    url = models.CharField(max_length=500)


class Attempt(models.Model):
    webhook = models.ForeignKey(Webhook, models.PROTECT, related_name="+")
    event = models.BigIntegerField()
    at = models.DateTimeField(auto_now_add=True)
    succeeded = models.BooleanField()
    result = models.CharField()

    objects = scoped("webhook__member")
