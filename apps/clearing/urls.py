from django.urls import path

from apps.clearing import actions, listings, views
from apps.core import routes
from apps.core.access import EVERYONE

urlpatterns = [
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
]
