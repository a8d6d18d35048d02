"""The audit trail. A service writes its entry in the transaction of its change."""

from apps.accounts.models import AuditEntry, Request, User
from apps.core import days


def record(
    user: User | None, action: str, detail: object, member_id: int | None = None, request: Request | None = None
) -> None:
    """With no user, the actor is the command line or the timetable. A member sees the entries that name it."""
    AuditEntry.objects.create(
        date=days.today(), user=user, action=action, detail=str(detail), member_id=member_id, request=request
    )
