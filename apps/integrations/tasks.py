from celery import shared_task

from apps.core import db
from apps.core.access import all_members
from apps.integrations import webhooks


@shared_task
def send_webhooks() -> None:
    with all_members(), db.attempt_lock("webhooks") as is_mine:
        if is_mine:
            webhooks.send_due()
