from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.accounts import services
from apps.accounts.models import Account, Member
from apps.core import db
from apps.core.access import OPERATIONS
from apps.core.files import values
from apps.core.files.kinds import Loaded, file_kind
from apps.core.files.reader import Field, Sheet


@file_kind("members", _("Members"), OPERATIONS, Field("member", values.code), Field("name", values.text))
def load_members(sheet: Sheet, may_correct: bool) -> Loaded:
    names = dict(Member.objects.values_list("code", "name"))
    new = []
    for row in sheet.distinct("member"):
        if row.member not in names:
            new.append(row)
        elif names[row.member] != row.name:
            sheet.reject(row, "name", f"{row.member} is already a member, named '{names[row.member]}'")
    sheet.require_clean()
    for row in new:
        services.admit_member(None, row.member, row.name)
    return Loaded(len(new))


@file_kind(
    "accounts",
    _("Position accounts"),
    OPERATIONS,
    Field("account", values.code),
    Field("member", values.code),
    Field("kind", values.one_of(*dict(Account.OPENED_KINDS))),
    Field("auto_offset", values.yes_no, optional=True, default=False),
    Field("name", values.text, optional=True, default=""),
    Field("owner", values.code, optional=True, default=""),
)
def load_accounts(sheet: Sheet, may_correct: bool) -> Loaded:
    db.lock("accounts")
    members = dict(Member.objects.values_list("code", "pk"))
    stored: Any = Account.objects.values_list("code", "member__code", "kind", "auto_offset", "name", "owner")
    known = {account[0]: account for account in stored}
    new = []
    for row in sheet.distinct("account"):
        if row.member not in members:
            sheet.reject(row, "member", f"there is no member {row.member}; load the members first")
        elif row.account.endswith("-SUSPENSE"):
            sheet.reject(row, "account", "codes that end in -SUSPENSE are kept for the house to open")
        elif row.account not in known:
            details = {"kind": row.kind, "auto_offset": row.auto_offset, "name": row.name, "owner": row.owner}
            new.append(Account(code=row.account, member_id=members[row.member], **details))
        elif difference := sheet.difference(row, known[row.account]):
            sheet.reject(row, difference[0], f"{row.account} is already open, with {difference[0]} {difference[1]}")
    sheet.require_clean()
    services.open_accounts(new)
    return Loaded(len(new))
