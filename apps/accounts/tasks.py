from celery import shared_task

from apps.accounts import mail


@shared_task
def send_mail() -> None:
    mail.flush()
