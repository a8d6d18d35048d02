from django.urls import path

from apps.core import routes
from apps.core.api import detail_handler
from apps.portal import attention, dashboards, search, statement

urlpatterns = [
    *routes.detail(search.Search),
    path("", dashboards.home, name="home"),
    path("members/<int:pk>/", dashboards.member_overview, name="member"),
    path("statement/", statement.page, name="statement"),
    routes.endpoint("statement", {"get": (statement.Statement.roles, detail_handler(statement.Statement))}),
    *routes.listing(attention.NeedsAction),
]
