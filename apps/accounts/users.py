"""Users and their API keys."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import ApiKey, Mail, Member, User
from apps.core import db
from apps.core.access import ADMINS, MEMBERS, STAFF, Role
from apps.core.errors import Forbidden, Refusal

KEY_PREFIX = "nv_"
KEY_DAYS = 365


def managed_by(admin: User) -> QuerySet[User]:
    """A member's admin has that member's users. The staff admin has everyone, to rescue a locked-out member."""
    return User.objects.filter(member=admin.member_id) if admin.member_id else User.objects.all()


def _check_role(role: str, member_id: int | None) -> None:
    roles = MEMBERS if member_id else STAFF
    if role not in roles:
        message = _("A member's user is one of: {roles}.") if member_id else _("Staff are one of: {roles}.")
        raise Refusal(message, roles=", ".join(sorted(roles)), field="role", code="invalid_choice")


def _set_password(user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal(" ".join(error.messages), field="password", code="weak_password") from None
    user.set_password(password)


@transaction.atomic
def add_user(
    by: User | None,
    username: str,
    name: str,
    role: str,
    member: Member | None = None,
    email: str = "",
    password: str = "",
    is_service: bool = False,
) -> User:
    role = Role.STAFF_ADMIN if role == Role.ADMIN and member is None else role
    _check_role(role, member.pk if member else None)
    db.lock("users")
    user = User(username=username.lower(), name=name, role=role, member=member, email=email, is_service=is_service)
    if User.for_sign_in.filter(username=user.username).exists():
        raise Refusal(_("That sign-in name is taken. Choose another."), field="username", code="duplicate")
    if password:
        _set_password(user, password)
    else:
        user.set_unusable_password()
    user.save()
    audit.record(by, "user added", f"{user.username} as {role}", user.member_id)
    if email and not password and not is_service:
        send_link(user, _("You are invited"), _("You can sign in to Novate as {user}. Choose your password here:"))
    return user


def send_link(user: User, subject: object, text: object) -> None:
    """The link works once, for two days."""
    url = reverse(
        "password-set", args=[urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    )
    Mail.objects.create(
        to=user.email, subject=str(subject), body=f"{str(text).format(user=user)}\n\n{settings.NOVATE_URL}{url}"
    )


@transaction.atomic
def change_user(
    by: User,
    user: User,
    *,
    name: str,
    email: str,
    role: str,
    is_active: bool,
    password: str,
    reset_two_factor: bool = False,
) -> None:
    _check_role(role, user.member_id)
    db.lock("users")
    if not User.objects.filter(pk=by.pk, role__in=ADMINS, is_active=True).exists():  # two admins demoting each other
        raise Forbidden(_("You are no longer an admin."))
    if user.pk == by.pk and (role != by.role or not is_active):
        raise Refusal(_("You cannot change your own role or disable yourself. Ask another admin."), field="role")
    if password and user.is_service:
        raise Refusal(_("A service user has keys, not a password."), field="password")
    wanted = {"name": name, "email": email, "role": role, "is_active": is_active}
    changes = [f"{key} {getattr(user, key)!r} to {new!r}" for key, new in wanted.items() if new != getattr(user, key)]
    user.name, user.email, user.role, user.is_active = name, email, role, is_active
    if password:
        _set_password(user, password)
        changes.append("password reset")
    if reset_two_factor:
        user.totp_secret = ""
        changes.append("two-factor sign-in reset")
    if not is_active:
        _revoke_keys_of(by, user)
    user.save()
    audit.record(by, "user changed", f"{user.username}: {', '.join(changes) or 'nothing'}", user.member_id)


def _digest(secret: str) -> str:
    """A key is 256 random bits, so a fast hash is enough."""
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def issue_key(
    by: User | None, member: Member | None, role: str, label: str, valid_days: int = KEY_DAYS
) -> tuple[ApiKey, str]:
    """A key with a service user of its own. The secret is returned here and never again."""
    secret = KEY_PREFIX + secrets.token_hex(32)
    prefix = secret[:13]
    user = add_user(by, f"key-{prefix.removeprefix(KEY_PREFIX)}", label, role, member, is_service=True)
    key = ApiKey.objects.create(
        user=user,
        label=label,
        prefix=prefix,
        digest=_digest(secret),
        created_by=by,
        expires_at=timezone.now() + timedelta(valid_days),
    )
    audit.record(by, "key issued", f"{prefix} ({label}) as {user.role}", user.member_id)
    return key, secret


@transaction.atomic
def revoke_key(by: User, key: ApiKey) -> None:
    if ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(by, "key revoked", f"{key.prefix} ({key.label})", key.user.member_id)
        _revoke_keys_of(by, key.user)


def _revoke_keys_of(by: User, user: User) -> None:
    for key in ApiKey.objects.filter(created_by=user, revoked_at=None):
        revoke_key(by, key)


def find_key(secret: str) -> ApiKey | None:
    now = timezone.now()
    key = next(iter(ApiKey.objects.select_related("user__member").filter(digest=_digest(secret))), None)
    if key is None or key.revoked_at or key.expires_at <= now or not key.user.is_active:
        return None
    if key.user.member and key.user.member.standing == Member.Standing.ENDED:
        return None
    if key.last_used_at is None or now - key.last_used_at > timedelta(minutes=1):
        ApiKey.objects.filter(pk=key.pk).update(last_used_at=now)
    return key


def same_hands(user: User) -> set[int]:
    """The user, whoever issued it if it is a key, and every key that they issued: none may approve for another."""
    issuers: dict[int, Any] = dict(ApiKey.objects.exclude(created_by=None).values_list("user", "created_by"))

    def person(pk: int) -> int:
        return person(issuers[pk]) if pk in issuers else pk

    return {user.pk, person(user.pk)} | {pk for pk in issuers if person(pk) == person(user.pk)}
