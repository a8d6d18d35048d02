from django.urls import path

from apps.clearing import actions, listings, monitoring, views
from apps.core import routes
from apps.core.access import EVERYONE

urlpatterns = [
    path("healthz", monitoring.health, name="health"),
    path("metrics", monitoring.metrics, name="metrics"),
    path("day/", views.day_page, name="day"),
    routes.endpoint("day", {"get": (EVERYONE, views.day_data)}),
    *routes.action(actions.Start),
    *routes.action(actions.Resume),
    *routes.action(actions.Abandon),
    *routes.action(actions.Fire),
    *routes.listing(listings.Runs),
    *routes.listing(listings.Timetable),
    *routes.listing(listings.Settlement),
    path("reports/settlement/<int:pk>/", views.cash_flow_page, name="cash-flow"),
    routes.endpoint("reports/settlement/<int:pk>", {"get": (EVERYONE, views.cash_flow_data)}, "cash-flow"),
    *routes.listing(listings.Seals),
]
