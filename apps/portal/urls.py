from django.urls import path

from apps.core import routes
from apps.portal import dashboards, search, statement

urlpatterns = [
    *routes.detail(search.Search),
    path("", dashboards.home, name="home"),
    path("members/<int:pk>/", dashboards.member_overview, name="member"),
    path("statement/", statement.statement, name="statement"),
]
