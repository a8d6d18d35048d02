"""Email, through an outbox: a mail server that is down delays a message and loses none."""

import logging
from collections.abc import Collection
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from apps.accounts.models import Mail, User
from apps.core.access import COLLATERAL, RISK, all_members

logger = logging.getLogger(__name__)
RETRY_AFTER = timedelta(minutes=2)


def queue(member_ids: Collection[int | None], subject: str, text: str, url: str) -> None:
    """To each member's people; and for no member, to collateral and risk staff."""
    whose = Q(member__in=[pk for pk in member_ids if pk]) | Q(role__in=COLLATERAL | RISK if None in member_ids else ())
    with all_members():
        addresses = set(User.objects.filter(whose, is_active=True).exclude(email="").values_list("email", flat=True))
    body = f"{text}\n\n{settings.NOVATE_URL}{url}"
    Mail.objects.bulk_create(Mail(to=to, subject=subject, body=body) for to in sorted(addresses))


def flush() -> None:
    while True:
        with transaction.atomic():
            due = Mail.objects.filter(sent_at=None).exclude(tried_at__gt=timezone.now() - RETRY_AFTER)
            message = due.order_by("pk").select_for_update(skip_locked=True).first()
            if message is None:
                return
            message.tried_at = timezone.now()
            try:
                send_mail(f"Novate: {message.subject}", message.body, None, [message.to])
                message.sent_at, message.body = message.tried_at, ""  # it may have held a link to set a password
            except OSError as error:
                logger.warning("Mail %s was not sent, and will be tried again: %s", message.pk, error)
            message.save()
