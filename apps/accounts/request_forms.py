"""The forms that enter a kind of request: one at a time, or in bulk."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, ClassVar

from django import forms
from django.db import transaction
from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from apps.accounts import lifecycle, listings
from apps.accounts.fields import MemberField
from apps.accounts.kinds import Kind
from apps.accounts.models import Member, Request
from apps.core import days, db
from apps.core.access import MEMBERS, OPERATIONS, as_member
from apps.core.actions import Action, Fact, Outcome
from apps.core.errors import Refusal
from apps.core.fields import RowsField
from apps.core.files import values
from apps.core.files.reader import Field, Sheet
from apps.core.files.values import CODE
from apps.core.rows import RowsAction, spell
from apps.core.tables.columns import Cell, Column, address
from apps.core.tables.listing import Links

RETURNS = (listings.REQUEST_ID, listings.REQUEST_STATUS, Column("summary", _("Request")))
MOST_IN_BULK = 5000
MOST_PREVIEWED = 30
PARSERS: list[tuple[type[forms.Field], values.Parser]] = [
    (forms.BooleanField, values.yes_no),
    (forms.DecimalField, values.Number()),
    (forms.IntegerField, values.Number(places=0)),
    (forms.DateField, values.day),
    (forms.ChoiceField, lambda cell, conventions: cell.lower()),
    (forms.Field, values.text),
]
ALIASES = {"symbol": ("series",), "quantity": ("qty", "contracts")}


def outcome_of(request: Request) -> Outcome:
    message = f"{request}: {request.get_status_display().lower()}."
    data = {"id": request.pk, "status": request.status, "summary": request.summary}
    return Outcome(message, request.get_absolute_url(), data)


class ForMember(forms.Form):
    for_member = MemberField(label=_("For member"), required=False, help_text=_("For staff who act for a member."))
    instruction = forms.CharField(
        label=_("The member's instruction"),
        max_length=500,
        required=False,
        help_text=_("Who asked for it, how and when (TCH 402). A second user authorises it."),
    )


class Enter(Action):
    request_kind: ClassVar[Kind[Any]]
    button = _("Submit the request")
    back = "requests"
    returns = RETURNS
    creates = previews = True

    def prepare(self) -> None:
        for name in self.fields.keys() & ForMember.base_fields.keys():
            self.fields[name].required = True
            if self.user.member_id:
                del self.fields[name]

    def scope(self) -> AbstractContextManager[None]:
        """Staff who act for a member find only what that member would."""
        code = (self.data.get("for_member") or "") if "for_member" in self.fields else ""
        member = (
            Member.objects.filter(code=code.strip().upper()).first() if CODE.fullmatch(code.strip().upper()) else None
        )
        return as_member(member.pk if member else self.user.member_id)

    def full_clean(self) -> None:
        with self.scope():
            super().full_clean()

    def background(self) -> Sequence[Fact]:
        return () if "for_member" in self.fields else self.request_kind.background(self.user)

    def preview(self) -> Sequence[Fact]:
        data = {name: value for name, value in self.cleaned_data.items() if name not in ForMember.base_fields}
        with self.scope():
            request = lifecycle.draft(self.user, self.request_kind, data, self.cleaned_data.get("for_member"))
            self.request_kind.check(request)
            return self.request_kind.facts(request)

    def perform(self) -> Outcome:
        return outcome_of(lifecycle.enter(self.user, self.request_kind.name, **self.cleaned_data))


def form_of(kind: Kind[Any]) -> type[Action]:
    is_members = bool(kind.enter_roles & MEMBERS)
    members = {
        "request_kind": kind,
        "route": f"{kind.route}/new",
        "heading": kind.heading,
        "intro": kind.intro,
        "roles": kind.enter_roles | OPERATIONS if is_members else kind.enter_roles,
    }
    return type("Enter", (Enter, kind.form, *([ForMember] if is_members else [])), members)


class EnterMany(RowsAction):
    request_kind: ClassVar[Kind[Any]]
    intro = _("Each row becomes a request. If any row is refused, none is entered.")
    button = _("Submit the requests")
    back = "requests"
    creates = previews = True
    returns = (Column("entered", _("Requests entered"), Cell.INTEGER),)

    def templates(self) -> Links:
        return [(self.request_kind.label, address("file-template", kind=self.request_kind.name))]

    def each_row(self, sheet: Sheet, do: Callable[[dict[str, Any]], Any]) -> list[Any]:
        if not 0 < len(sheet.rows) + len(sheet.problems) <= MOST_IN_BULK:
            raise Refusal(_("Give from 1 to {most:,} rows."), most=MOST_IN_BULK, field="rows", code="invalid")
        results, fields = [], self.request_kind.form.base_fields
        for row in sheet.rows:
            cells = {name: getattr(row, name) for name in fields}
            form = self.request_kind.form({name: form_value(fields[name], cell) for name, cell in cells.items()})
            try:
                if form.is_valid():
                    results.append(do(form.cleaned_data))
            except Refusal as refusal:
                sheet.reject(row, refusal.field or next(iter(fields)), refusal)
            for name, errors in form.errors.items():
                sheet.reject(row, name, errors[0])
        sheet.require_clean()
        return results

    def preview(self) -> Sequence[Fact]:
        def check(data: dict[str, Any]) -> Fact:
            request = lifecycle.draft(self.user, self.request_kind, data)
            self.request_kind.check(request)
            return Fact(self.request_kind.label, self.request_kind.summary(request), Cell.PROSE)

        facts = self.each_row(self.sheet(), check)
        return [Fact(_("Requests"), len(facts), Cell.INTEGER), *facts[:MOST_PREVIEWED]]

    @transaction.atomic
    def perform(self) -> Outcome:
        kind, sheet, today = self.request_kind, self.sheet(), days.hold().date
        db.lock("bulk requests")
        batch = hashlib.sha256(repr([row[1:] for row in sheet.rows]).encode()).hexdigest()
        alive = (*Request.OPEN, Request.Status.DONE)
        if first := Request.objects.filter(kind=kind.name, batch=batch, date=today, status__in=alive).first():
            raise Refusal(
                _("These rows were already entered today, from {request} on."), request=first, code="duplicate"
            )
        entered = self.each_row(sheet, lambda data: lifecycle.enter(self.user, kind.name, **data).pk)
        Request.objects.filter(pk__in=entered).update(batch=batch)
        return Outcome(_("Requests entered: {}.").format(len(entered)), reverse(kind.route), {"entered": len(entered)})


def form_value(field: forms.Field, cell: Any) -> Any:
    """A blank cell takes the value that the field starts with on its page."""
    value = cell if cell is not None else field.initial() if callable(field.initial) else field.initial
    return value if value is None else str(value)


def columns_of(kind: Kind[Any]) -> list[Field]:
    return [
        Field(
            name,
            next(parser for base, parser in PARSERS if isinstance(field, base)),
            optional=not field.required or field.initial is not None,
            aliases=ALIASES.get(name, ()),
        )
        for name, field in kind.form.base_fields.items()
    ]


def bulk_form_of(kind: Kind[Any]) -> type[Action]:
    columns = columns_of(kind)
    members = {
        "request_kind": kind,
        "route": f"{kind.route}/bulk",
        "heading": format_lazy(_("{}, in bulk"), kind.label),
        "roles": kind.enter_roles,
        "rows": RowsField(
            columns, ",".join(column.name for column in columns), label=_("Rows"), help_text=spell(columns)
        ),
    }
    return type("EnterMany", (EnterMany,), members)
