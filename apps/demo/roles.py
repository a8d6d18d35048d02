"""Signing in as a demonstration role. It takes both the `demo` command's setting and the demonstration database."""

from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.core.access import Role, public
from apps.demo.models import Demonstration

PASSWORD = "novate-demo"
ROLES = {  # sign-in name: member, role, what there is to try
    "m01-operator": ("M01", Role.OPERATOR, _("A member's clerk, with a margin call to meet")),
    "m01-viewer": ("M01", Role.VIEWER, _("Reads everything and changes nothing")),
    "m01-admin": ("M01", Role.ADMIN, _("Manages the member's users and API keys")),
    "m02-operator": ("M02", Role.OPERATOR, _("A clerk whose requests need a second user")),
    "m02-approver": ("M02", Role.APPROVER, _("That second user")),
    "m05-operator": ("M05", Role.OPERATOR, _("A bullion dealer's clerk, who delivers gold to M01")),
    "operations": (None, Role.OPERATIONS, _("Staff: loads files and runs the end of day")),
    "collateral": (None, Role.COLLATERAL, _("Staff: approves deposits and withdrawals")),
    "risk": (None, Role.RISK, _("Staff: proposes margin rates")),
    "risk-2": (None, Role.RISK, _("Staff: approves what the first proposes")),
    "auditor": (None, Role.AUDITOR, _("Staff: reads everything")),
    "staff-admin": (None, Role.STAFF_ADMIN, _("Staff: manages users and keys")),
}
TRIES = (  # what, as whom, where
    (_("Meet a margin call"), "m01-operator", "/calls/?status=open"),
    (_("Exercise options"), "m01-operator", "/expiry/"),
    (_("Approve collateral"), "collateral", "/collateral-queue/"),
    (_("Handle a default"), "risk", "/defaults/"),
    (_("Clear the day"), "operations", "/day/"),
)


def is_demo() -> bool:
    return settings.NOVATE_DEMO and Demonstration.objects.exists()


def offer(request: HttpRequest) -> dict[str, Any]:
    """A context processor. The template calls the function, so other pages pay nothing for it."""
    return {
        "demo_roles": lambda: [(name, about) for name, (*_who, about) in ROLES.items()] if is_demo() else [],
        "demo_tries": TRIES,
    }


@public
def sign_in(request: HttpRequest) -> HttpResponse:
    username = request.POST.get("username", "")
    if not is_demo() or username not in ROLES:
        raise Http404
    user = get_object_or_404(User.for_sign_in, username=username, is_active=True)
    login(request, user)
    audit.record(user, "signed in", "As a demonstration role", user.member_id)
    return redirect(next((url for _what, _who, url in TRIES if url == request.POST.get("to")), "home"))
