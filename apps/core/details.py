"""A page about one thing, with its API endpoint."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django_stubs_ext import StrOrPromise

from apps.core.access import EVERYONE, Roles, allow
from apps.core.charts import Chart
from apps.core.errors import Refusal
from apps.core.tables.columns import may_open
from apps.core.tables.sections import Content, Section, as_parts


class Detail(forms.Form):
    """Its fields, if it has any, are its query parameters, and all are optional."""

    route: ClassVar[str]
    known_as: ClassVar[str] = ""  # its name, where the route's would be that of its list
    heading: ClassVar[StrOrPromise]
    intro: ClassVar[StrOrPromise] = ""
    roles: ClassVar[Roles] = EVERYONE
    sections: ClassVar[Sequence[Section]]

    def __init__(self, user: Any, query: Any, pk: int | None = None):
        self.user = user
        self.target: Any = None if pk is None else self.find(pk)
        self.title, self.remark = self.heading, self.intro  # `content` may replace these, and add the next two
        self.charts: list[Chart] = []
        self.links: list[tuple[StrOrPromise, str]] = []  # buttons; each shows to the roles that may open it
        super().__init__(query)

    def find(self, pk: int) -> Any:
        """The record named in the path, from the user's scope, or Http404."""
        raise NotImplementedError

    def content(self) -> Content:
        raise NotImplementedError

    def load(self) -> Content:
        if not self.is_valid():
            name, errors = next(iter(self.errors.items()))
            raise Refusal(errors[0], field=name, code="invalid")
        return self.content()


def detail_page(kind: type[Detail]) -> Callable[..., HttpResponse]:
    @allow(kind.roles, kind.heading)
    def page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
        detail = kind(request.user, request.GET.dict(), pk)
        try:
            context: dict[str, Any] = {"parts": as_parts(kind.sections, detail.load()), "charts": detail.charts}
        except Refusal as refusal:
            context = {"refusal": refusal}
        links = [(label, url) for label, url in detail.links if may_open(detail.user, url)]
        return render(
            request, "core/detail.html", {**context, "detail": detail, "heading": detail.title, "links": links}
        )

    return page
