import logging
import re
import secrets
from collections.abc import Callable
from time import perf_counter
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect

from apps.core import logs
from apps.core.access import NOBODY, as_member, is_hidden
from apps.core.errors import Refusal

logger = logging.getLogger(__name__)
POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)


class HeadersMiddleware:
    """Gives each request an id, for the response and the log, and each response its content security policy."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]):
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        given, began = request.headers.get("X-Request-Id", ""), perf_counter()
        logs.request_id.set(given if re.fullmatch(r"[\w-]{8,64}", given, re.ASCII) else secrets.token_hex(8))
        response = self.get_response(request)
        response["X-Request-Id"] = logs.request_id.get()
        styles = "; style-src 'self' 'unsafe-inline'" if request.path == "/api/docs/" else ""  # Swagger UI needs them
        response["Content-Security-Policy"] = POLICY + styles
        route = request.resolver_match.route if request.resolver_match else None
        fields = {
            "method": request.method,
            "route": route,
            "status": response.status_code,
            "ms": round((perf_counter() - began) * 1000),
        }
        logger.info("request", extra={"fields": fields})
        return response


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
