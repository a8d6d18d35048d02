from collections.abc import Iterable

from django.db.models import QuerySet

from apps.accounts import mail
from apps.accounts.models import FeedEvent, Member, Notice, Topic, User
from apps.core import days
from apps.core.access import all_members
from apps.core.memory import prepared_counts

STAFF = None


def send(member_id: int | None, text: object, url: str = "", topic: str = Topic.GENERAL) -> None:
    send_each([member_id], text, url, topic)


def send_each(member_ids: Iterable[int | None], text: object, url: str = "", topic: str = Topic.GENERAL) -> None:
    details = {"date": days.today(), "text": str(text), "url": url, "topic": topic}
    sent = Notice.objects.bulk_create(Notice(member_id=pk, **details) for pk in member_ids)
    with all_members():
        FeedEvent.objects.bulk_create(FeedEvent(notice=notice, member_id=notice.member_id) for notice in sent)
    if topic == Topic.CALL:
        mail.queue([notice.member_id for notice in sent], str(Topic.CALL.label), str(text), url)


def send_all(text: object, url: str = "", topic: str = Topic.GENERAL) -> None:
    with all_members():
        send_each(Member.objects.values_list("pk", flat=True), text, url, topic)


def inbox(user: User) -> QuerySet[Notice]:
    return Notice.objects.filter(member=user.member_id)


def unread(user: User) -> int:
    return _count_after(user.member_id, user.notices_read_to)[0]


@prepared_counts
def _count_after(member_id: int | None, last_read: int) -> list[QuerySet[Notice]]:
    return [Notice.objects.filter(member=member_id, pk__gt=last_read)]


def mark_read(user: User) -> None:
    user.notices_read_to = inbox(user).order_by("pk").values_list("pk", flat=True).last() or 0
    user.save(update_fields=["notices_read_to"])
