"""URL patterns that give a listing or an action both its page and its API endpoint."""

from collections.abc import Callable, Mapping
from typing import Any

from django.http import HttpResponse
from django.urls import URLPattern, path
from drf_spectacular.utils import OpenApiParameter

from apps.core import schema
from apps.core.access import Roles, allow
from apps.core.actions import Action, action_page
from apps.core.api import Endpoint, Handler, action_handler, detail_handler, list_handler
from apps.core.details import Detail, detail_page
from apps.core.tables.listing import Listing
from apps.core.tables.pages import listing_page


def _name(route: str) -> str:
    """`users/<int:pk>/edit` is known as `users/edit`."""
    return "/".join(part for part in route.split("/") if not part.startswith("<"))


def endpoint(route: str, handlers: Mapping[str, tuple[Roles, Handler]], name: str = "") -> URLPattern:
    members = {method: handler for method, (_roles, handler) in handlers.items()}
    roles = {method: roles for method, (roles, _handler) in handlers.items()}
    view: type[Endpoint] = type("Endpoint", (Endpoint,), {**members, "roles": roles})
    return path(f"api/v1/{route}/", view.as_view(), name=f"api/{name or _name(route)}")


def listing(kind: type[Listing], create: type[Action] | None = None) -> list[URLPattern]:
    """In the API, `create` is a POST to the list."""
    handlers = {"get": (kind.roles, list_handler(kind))}
    pages = [path(f"{kind.route}/", listing_page(kind), name=kind.route)]
    if create:
        handlers["post"] = (create.roles, action_handler(create))
        pages.append(path(f"{create.route}/", action_page(create), name=create.route))
    return [*pages, endpoint(kind.route, handlers)]


def listings(*kinds: type[Listing]) -> list[URLPattern]:
    return [pattern for kind in kinds for pattern in listing(kind)]


def action(kind: type[Action]) -> list[URLPattern]:
    return [
        path(f"{kind.route}/", action_page(kind), name=_name(kind.route)),
        endpoint(kind.route, {"post": (kind.roles, action_handler(kind))}),
    ]


def detail(kind: type[Detail]) -> list[URLPattern]:
    name = kind.known_as or _name(kind.route)
    return [
        path(f"{kind.route}/", detail_page(kind), name=name),
        endpoint(kind.route, {"get": (kind.roles, detail_handler(kind))}, name),
    ]


def download(
    route: str, heading: object, roles: Roles, content_type: str, make: Callable[..., tuple[str, bytes]], *query: str
) -> list[URLPattern]:
    """A file. `make` takes the user, the query and any key in the path, and gives the file's name and content."""

    @allow(roles, heading)
    def page(request: Any, **keys: int) -> HttpResponse:
        name, content = make(request.user, request.GET, **keys)
        return HttpResponse(content, content_type, headers={"Content-Disposition": f'attachment; filename="{name}"'})

    described = {"responses": {(200, content_type): bytes}, "parameters": [OpenApiParameter(name) for name in query]}

    @schema.operation("get", route, heading, "", roles, **described)
    def get(self: Endpoint, request: Any, **keys: int) -> HttpResponse:
        return page(request, **keys)

    return [path(f"{route}/", page, name=_name(route)), endpoint(route, {"get": (roles, get)})]
