"""Something that a user does: one form, served as a page and as an API endpoint."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core.access import Roles, allow
from apps.core.errors import Refusal
from apps.core.files.reader import BadFile
from apps.core.tables.columns import Cell, Column, Row, display
from apps.core.tables.sections import Content, Section, as_parts


@dataclass(frozen=True)
class Fact:
    """One line of what an action would do, or of what an approver should know."""

    label: StrOrPromise
    value: Any
    cell: Cell = Cell.TEXT
    warning: bool = False

    @property
    def heading(self) -> str:
        return Column("", self.label, self.cell).heading

    @property
    def text(self) -> str:
        return display(self.value, self.cell)


@dataclass(frozen=True)
class Outcome:
    message: StrOrPromise
    url: str
    data: Row = field(default_factory=dict)  # the API's answer, described by the action's `returns`
    secret: str = ""  # shown once, on the page that follows, and never stored
    warnings: Sequence[str] = ()


class Action(forms.Form):
    route: ClassVar[str]
    heading: ClassVar[StrOrPromise]
    intro: ClassVar[StrOrPromise] = ""
    button: ClassVar[StrOrPromise] = _("Save")
    roles: ClassVar[Roles]
    back: ClassVar[str] = "home"
    returns: ClassVar[Sequence[Column]] = ()
    creates: ClassVar[bool] = False
    previews: ClassVar[bool] = False
    sections: ClassVar[Sequence[Section]] = ()  # given for a form that changes nothing, and has `answer`

    def __init__(self, user: Any, *args: Any, pk: int | None = None, **options: Any):
        self.user = user
        self.target: Any = None if pk is None else self.find(pk)
        super().__init__(*args, **options)
        self.prepare()

    def find(self, pk: int) -> Any:
        """The record named in the path, from the user's scope, or Http404."""
        raise NotImplementedError

    def prepare(self) -> None:
        """Fit the fields to the user and the target."""

    def background(self) -> Sequence[Fact]:
        """What to show beside the form before it is filled in."""
        return ()

    def templates(self) -> Iterable[tuple[StrOrPromise, str]]:
        """Empty files to fill in, with their addresses."""
        return ()

    def preview(self) -> Sequence[Fact]:
        """What `perform` would do with the cleaned data. Changes nothing; refuses as `perform` would."""
        return ()

    def perform(self) -> Outcome:
        raise NotImplementedError

    def answer(self) -> Content:
        raise NotImplementedError

    def show(self, refusal: Refusal) -> None:
        message = refusal.heading if isinstance(refusal, BadFile) else str(refusal)
        self.add_error(refusal.field if refusal.field in self.fields else None, message)
        self.problems = getattr(refusal, "problems", ())


def action_page(kind: type[Action]) -> Callable[..., HttpResponse]:
    @allow(kind.roles, kind.heading)
    def page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
        submitted = request.method == "POST"
        if submitted:
            form = attempt = kind(request.user, request.POST, request.FILES, pk=pk)
        else:  # a link may fill the form in, and then its effect shows at once
            given = {name: "\n".join(values) for name, values in request.GET.lists()}  # ticked rows repeat a name
            form = kind(request.user, pk=pk, initial=given)
            attempt = kind(request.user, {name: form[name].value() for name in form.fields} if given else {}, pk=pk)
        context: dict[str, Any] = {"form": form, "heading": kind.heading}
        try:
            if kind.sections:
                if (submitted or request.GET) and attempt.is_valid():
                    context["parts"] = as_parts(kind.sections, attempt.answer())
            elif attempt.is_valid() and submitted and "preview" not in request.POST:
                return _done(request, kind, attempt.perform())
            elif attempt.is_valid() and (submitted or attempt.fields):
                context["facts"] = attempt.preview()
        except Refusal as refusal:
            if submitted:
                form.show(refusal)
            context["refusal"] = refusal if submitted or request.GET else None
        if "parts" not in context and not context.get("facts"):
            context["background"] = form.background()
        if submitted and request.headers.get("HX-Request"):
            return render(request, "core/preview.html", context)
        return render(request, "core/action.html", context, status=400 if submitted and form.errors else 200)

    return page


def _done(request: HttpRequest, kind: type[Action], outcome: Outcome) -> HttpResponse:
    if outcome.secret:
        return render(request, "core/secret.html", {"heading": kind.heading, "outcome": outcome})
    messages.success(request, str(outcome.message))
    for warning in outcome.warnings:
        messages.warning(request, warning)
    return redirect(outcome.url)
