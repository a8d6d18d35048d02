"""Roles, and the scope that keeps one member's data from another."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_scopes import ScopedManager, scope

View = TypeVar("View", bound=Callable[..., Any])


class Role(models.TextChoices):
    VIEWER = "viewer", _("Viewer")
    OPERATOR = "operator", _("Operator")
    APPROVER = "approver", _("Approver")
    ADMIN = "admin", _("Member admin")
    OPERATIONS = "operations", _("Operations")
    RISK = "risk", _("Risk")
    COLLATERAL = "collateral", _("Collateral")
    AUDITOR = "auditor", _("Auditor")
    STAFF_ADMIN = "staff_admin", _("Staff admin")


Roles = frozenset[str]
MEMBERS: Roles = frozenset({Role.VIEWER, Role.OPERATOR, Role.APPROVER, Role.ADMIN})
STAFF: Roles = frozenset(Role) - MEMBERS
EVERYONE: Roles = MEMBERS | STAFF
NOBODY: Roles = frozenset()
MEMBER_CLERKS: Roles = MEMBERS - {Role.VIEWER}
MEMBER_APPROVERS: Roles = frozenset({Role.APPROVER, Role.ADMIN})
ADMINS: Roles = frozenset({Role.ADMIN, Role.STAFF_ADMIN})
OPERATIONS: Roles = frozenset({Role.OPERATIONS})
RISK: Roles = frozenset({Role.RISK})
COLLATERAL: Roles = frozenset({Role.COLLATERAL})
# By the start of their names: pages and endpoints that exist only for the members who pass a test.
GATES: dict[str, Callable[[int], bool]] = {}


def is_hidden(user: Any, path: str) -> bool:
    tests = (test for start, test in GATES.items() if f"/{start}" in path)
    return bool(user.member_id) and not all(test(user.member_id) for test in tests)


def allow(roles: Roles, heading: object = "") -> Callable[[View], View]:
    """Name the roles that may open a page, and what links call it. A page that names none is closed to all."""

    def mark(view: View) -> View:
        vars(view).update(roles=roles, heading=heading)
        return view

    return mark


def public(view: View) -> View:
    view.public = True  # type: ignore[attr-defined]
    return view


def scoped(member_path: str = "member") -> Any:
    """A manager whose queries see only the current member's rows, and fail when no scope is set."""
    return ScopedManager(member=member_path)


def as_member(member_id: int | None) -> AbstractContextManager[None]:
    """Enter one member's scope; a member id of None is staff's, which sees all."""
    return scope(member=member_id)


def all_members() -> AbstractContextManager[None]:
    return as_member(None)
