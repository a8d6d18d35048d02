from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect

from apps.core.access import NOBODY, as_member, is_hidden
from apps.core.errors import Refusal


class AccessMiddleware:
    """Runs each page in its user's scope, and opens it only to the roles that it names."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]):
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not request.user.is_authenticated:
            return self.get_response(request)
        with as_member(request.user.member_id):
            response = self.get_response(request)
        add_never_cache_headers(response)
        return response

    def process_view(self, request: HttpRequest, view: Any, *args: Any) -> HttpResponse | None:
        if getattr(view, "public", False) or hasattr(getattr(view, "cls", None), "roles"):
            return None  # an API endpoint checks its key and roles itself
        if not request.user.is_authenticated:
            response = redirect_to_login(request.get_full_path())
            return HttpResponseClientRedirect(response.url) if request.headers.get("HX-Request") else response
        if request.user.role not in getattr(view, "roles", NOBODY):
            raise PermissionDenied
        if is_hidden(request.user, request.path):
            raise Http404
        return None

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Refusal):
            return render(request, "core/refused.html", {"refusal": exception}, status=400)
        return None
