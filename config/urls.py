from importlib.util import find_spec

from django.conf import settings
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from apps.core.access import public

urlpatterns = [
    path("api/schema/", public(SpectacularAPIView.as_view()), name="schema"),
    path("api/docs/", public(SpectacularSwaggerSplitView.as_view()), name="api-docs"),
    *(
        path("", include(f"{app}.urls"))
        for app in settings.INSTALLED_APPS
        if find_spec(f"{app}.urls") and app.startswith("apps.")
    ),
]
handler404 = "apps.core.views.not_found"
