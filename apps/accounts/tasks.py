from contextlib import suppress

from celery import shared_task
from kombu.exceptions import OperationalError as BrokerError

from apps.accounts import imports, mail
from apps.accounts.models import UploadJob
from apps.core.access import all_members


@shared_task
def run_upload(pk: int) -> None:
    with all_members():
        imports.run_job(pk)


def send_upload(pk: int) -> None:
    with suppress(BrokerError):  # `catch_up` sends it when the broker is back
        run_upload.apply_async([pk], retry=False)


@shared_task
def catch_up() -> None:
    mail.flush()
    for pk in UploadJob.objects.filter(status__in=UploadJob.UNFINISHED).order_by("pk").values_list("pk", flat=True):
        send_upload(pk)
