from django.urls import path

from apps.portal import dashboards, statement

urlpatterns = [
    path("", dashboards.home, name="home"),
    path("members/<int:pk>/", dashboards.member_overview, name="member"),
    path("statement/", statement.statement, name="statement"),
]
