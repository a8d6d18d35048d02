from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from apps.core.access import public

APPS = ["core", "accounts", "contracts", "ledger", "positions", "margin", "collateral", "clearing", "portal", "demo"]

urlpatterns = [
    path("api/schema/", public(SpectacularAPIView.as_view()), name="schema"),
    path("api/docs/", public(SpectacularSwaggerSplitView.as_view()), name="api-docs"),
    *(path("", include(f"apps.{app}.urls")) for app in APPS),
]
handler404 = "apps.core.views.not_found"
