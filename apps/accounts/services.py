"""Members and their accounts."""

from collections.abc import Iterable

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit, notices
from apps.accounts.models import Account, MarginAccount, Member, Segregation, User
from apps.core import db
from apps.core.errors import Refusal


@transaction.atomic
def admit_member(by: User | None, code: str, name: str) -> Member:
    db.lock("members")
    if Member.objects.filter(code=code).exists():
        raise Refusal(_("There is already a member {member}."), member=code, field="code", code="duplicate")
    member = Member.objects.create(code=code, name=name)
    MarginAccount.objects.bulk_create(MarginAccount(member=member, segregation=side) for side in Segregation)
    audit.record(by, "member admitted", f"{code}, {name}", member.pk)
    return member


@transaction.atomic
def require_second_user(by: User, member: Member, required: bool) -> None:
    member.second_user = required
    member.save(update_fields=["second_user"])
    text = _("Requests now need a second user.") if required else _("Requests no longer need a second user.")
    audit.record(by, "second user set", text, member.pk)
    notices.send(member.pk, text)


def open_accounts(accounts: Iterable[Account]) -> None:
    """TCH 403.02. The caller has checked the codes under the `accounts` lock, and writes the audit entry."""
    margin_accounts = {(each.member_id, each.segregation): each.pk for each in MarginAccount.objects.all()}
    given = ["code", "member_id", "kind", "auto_offset", "name", "owner"]
    rows = [
        (margin_accounts[a.member_id, a.segregation_of(a.kind)], *(getattr(a, name) for name in given))
        for a in accounts
    ]
    parties = (
        Account.Party.REMOTE_BROKER if row[3] == Account.Kind.OVERSEAS else Account.Party.CUSTOMER for row in rows
    )
    db.copy_rows(
        Account,
        ["margin_account_id", *given, "party"],
        ((*row, party) for row, party in zip(rows, parties, strict=True)),
    )


def suspense_account(member: Member) -> Account:
    """TCH 403.03: for trades in an account that we do not know. The member's own money covers them."""
    db.lock("accounts")
    if not (own := Account.objects.filter(member=member, kind=Account.Kind.SUSPENSE)).exists():
        open_accounts([Account(code=f"{member.code[:30]}-SUSPENSE", member=member, kind=Account.Kind.SUSPENSE)])
        audit.record(None, "suspense account opened", member, member.pk)
    return own.get()


def lock_margin_accounts(ids: Iterable[int]) -> list[MarginAccount]:
    """In one order, so that two transactions cannot each wait for the other."""
    accounts = MarginAccount.objects.filter(pk__in=list(ids)).select_related("member").order_by("pk")
    return list(accounts.select_for_update(of=["self"], no_key=True))
