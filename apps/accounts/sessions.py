"""What a session must pass besides its password: a second factor, and not lying idle."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from apps.core import throttle

VERIFIED, SEEN = "verified", "seen"
ATTEMPTS, LOCK_OUT = 5, timedelta(minutes=15)


def throttled(request: HttpRequest, key: str) -> HttpResponse | None:
    if wait := throttle.attempt(key, ATTEMPTS, LOCK_OUT):
        refusal = _("There have been too many attempts. Try again in {} minutes.").format(wait // 60 + 1)
        response = render(request, "core/refused.html", {"refusal": refusal}, status=429)
        response["Retry-After"] = wait
        return response
    return None


def lacks_second_factor(request: Any) -> bool:
    return bool(settings.NOVATE_TWO_FACTOR or request.user.totp_secret) and not request.session.get(VERIFIED)


class SessionGuard:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]):
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.user.is_authenticated and not request.path.startswith("/api/"):
            now = int(timezone.now().timestamp())
            idle = now - request.session.setdefault(SEEN, now)
            if idle > settings.NOVATE_IDLE_MINUTES * 60:
                logout(request)
                messages.warning(request, _("You were signed out because the session was idle."))
            elif lacks_second_factor(request) and request.path not in (reverse("two-factor"), reverse("sign-out")):
                return redirect(f"{reverse('two-factor')}?{urlencode({'next': request.get_full_path()})}")
            elif idle > 60:  # so that most requests write nothing
                request.session[SEEN] = now
        return self.get_response(request)
