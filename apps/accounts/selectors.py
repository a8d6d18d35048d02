from django.utils.translation import gettext as _

from apps.accounts.models import Member
from apps.core.errors import Refusal


def member_named(code: str | None) -> Member | None:
    """For a command's `--member`, where leaving it out means the clearing house."""
    member = Member.objects.filter(code=code.upper()).first() if code else None
    if code and member is None:
        raise Refusal(_("There is no member {member}."), member=code, field="member", code="not_found")
    return member
