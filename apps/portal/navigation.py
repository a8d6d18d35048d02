"""The menu and the top bar. A page appears in the menu of every role that may open it."""

from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import resolve, reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import lifecycle, notices
from apps.accounts.sessions import lacks_second_factor
from apps.core import days
from apps.core.access import is_hidden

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
ALWAYS_OPEN = 4


@cache
def _page(route: str) -> tuple[str, Any]:
    return reverse(route), resolve(reverse(route)).func


def frame(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if user is None or not user.is_authenticated or lacks_second_factor(request):
        return {}
    counts = {"queue": lifecycle.waiting_for(user).count, "notices": notices.unread(user).count}
    menu = [
        (label, [(route, *_page(route)) for route in routes if user.role in _page(route)[1].roles])
        for label, routes in MENU
        if not is_hidden(user, _page(routes[0])[0])
    ]
    above = [
        url for _label, pages in menu for _route, url, _view in pages if url != "/" and request.path.startswith(url)
    ]
    here = max(above, key=len, default=request.path)
    groups = [
        {
            "label": label,
            "open": place < ALWAYS_OPEN or any(url == here for _route, url, _view in pages),
            "items": [
                {"url": url, "label": view.heading, "current": url == here, "count": counts.get(route)}
                for route, url, view in pages
            ],
        }
        for place, (label, pages) in enumerate(menu)
        if pages
    ]
    return {"frame": {"groups": groups, "day": days.current(), "demo": settings.NOVATE_DEMO}}
