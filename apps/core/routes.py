"""URL patterns that give a listing or an action both its page and its API endpoint."""

from collections.abc import Mapping

from django.urls import URLPattern, path

from apps.core.access import Roles
from apps.core.actions import Action, action_page
from apps.core.api import Endpoint, Handler, action_handler, list_handler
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


def action(kind: type[Action]) -> list[URLPattern]:
    return [
        path(f"{kind.route}/", action_page(kind), name=_name(kind.route)),
        endpoint(kind.route, {"post": (kind.roles, action_handler(kind))}),
    ]
