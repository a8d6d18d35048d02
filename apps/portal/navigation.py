"""The menu and the top bar. A page appears in the menu of every role that may open it."""

from functools import cache, lru_cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.accounts import lifecycle, notices
from apps.accounts.models import User
from apps.accounts.sessions import lacks_second_factor
from apps.core import days
from apps.core.access import is_hidden
from apps.core.tables.columns import address, view_at

Menu = tuple[tuple[StrOrPromise, tuple[str, ...]], ...]  # groups, and the addresses in each
MENU = (
    (_("Today"), ("home", "queue", "collateral-queue", "day", "requests", "notices")),
    (_("Margin and collateral"), ("cover", "calls", "collateral", "reports/margin", "what-if", "ledger")),
    (_("Positions"), ("positions", "trades", "offers", "position-limits", "accounts")),
    (_("Exercise and delivery"), ("expiry", "tendering", "deliveries", "goods")),
    (_("Payments"), ("payment-instructions", "payouts", "bank-exceptions", "reconciliation", "bank-accounts")),
    (_("Risk"), ("rates", "rate-proposals", "backtest", "intraday", "additional-margin", "stress", "default-fund")),
    (_("Clients and default"), ("client-protection", "claims", "defaults", "drill", "auctions")),
    (_("FX service"), ("fx-payments-due", "fx-workings", "fx-trades", "fx-stock", "fx-money", "reports/fx-final")),
    (_("Reports"), ("statement", "reports/settlement", "reports/positions", "reports/cover")),
    (
        _("Market"),
        (
            "products",
            "series",
            "price-setting",
            "price-history",
            "corporate-actions",
            "timetable",
            "holidays",
            "parameters",
        ),
    ),
    (_("Administration"), ("members", "uploads", "users", "keys", "webhooks", "audit")),
)


def pages_of(user: User) -> Menu:
    return _menu(user.role, _hidden(user))


def _hidden(user: User) -> tuple[bool, ...]:
    return tuple(is_hidden(user, address(routes[0])) for _label, routes in MENU)


@cache
def _menu(role: str, hidden: tuple[bool, ...]) -> Menu:
    groups = (
        (label, tuple(url for url in map(address, routes) if role in view_at(url).roles))
        for (label, routes), is_left_out in zip(MENU, hidden, strict=True)
        if not is_left_out
    )
    return tuple(group for group in groups if group[1])


@lru_cache(maxsize=2000)
def _drawn(role: str, hidden: tuple[bool, ...], path: str, waiting: int, unread: int, language: str) -> str:
    """The first group stays open, with that of the page in view, or else the second."""
    menu, here = _menu(role, hidden), _place_of(path)
    counts = {address("queue"): waiting, address("notices"): unread}
    current = next((place for place, (_label, urls) in enumerate(menu) if here in urls), 0) or 1
    groups = [
        {
            "label": label,
            "open": place in (0, current),
            "items": [{"url": url, "label": view_at(url).heading, "count": counts.get(url)} for url in urls],
        }
        for place, (label, urls) in enumerate(menu)
    ]
    return render_to_string("portal/menu.html", {"groups": groups, "here": here})


def _place_of(path: str) -> str:
    """The page in the menu that this one is, lies below, or is reached from by buttons."""
    while path not in _reached_from() and path.count("/") > 2:
        path = path[: path.rindex("/", 0, -1) + 1]
    return _reached_from().get(path, "")


@cache
def _reached_from() -> dict[str, str]:
    found = {url: url for _label, routes in MENU for url in map(address, routes)}
    for url in (waiting := list(found)):
        for button in map(address, getattr(view_at(url), "buttons", ())):
            if button not in found:
                found[button] = found.setdefault(button.removesuffix("new/"), found[url])
                waiting.append(button)
    return found


def frame(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if user is None or not user.is_authenticated or lacks_second_factor(request):
        return {}
    counts = lifecycle.waiting_for(user).count(), notices.unread(user)
    drawn = _drawn(user.role, _hidden(user), request.path, *counts, get_language())
    return {"frame": {"menu": drawn, "day": days.current(), "demo": settings.NOVATE_DEMO}}
