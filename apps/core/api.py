"""The API's shared parts: roles and scope, one error shape, and endpoints for listings and actions."""

import re
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from datetime import timedelta
from typing import Any, ClassVar

from django import forms
from django.conf import settings
from django.core.exceptions import NON_FIELD_ERRORS
from django.db import DataError
from django.http import HttpResponseBase, QueryDict
from drf_standardized_errors.handler import ExceptionHandler
from rest_framework import exceptions
from rest_framework.pagination import CursorPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import errors, idempotency, schema, throttle
from apps.core.access import NOBODY, Roles, as_member, is_hidden
from apps.core.actions import Action
from apps.core.details import Detail
from apps.core.fields import RowsField
from apps.core.files.reader import BadFile
from apps.core.tables.listing import Listing
from apps.core.tables.pages import download
from apps.core.tables.sections import as_data

Handler = Callable[..., HttpResponseBase]


class StateConflict(exceptions.APIException):
    status_code = 409


class RefusalHandler(ExceptionHandler):
    def convert_known_exceptions(self, exc: Exception) -> Exception:
        if isinstance(exc, errors.Forbidden):
            return exceptions.PermissionDenied(str(exc), exc.code)
        if isinstance(exc, errors.Conflict):
            return StateConflict(str(exc), exc.code)
        if isinstance(exc, errors.Refusal):
            causes = [str(problem) for problem in exc.problems] if isinstance(exc, BadFile) else [str(exc)]
            return exceptions.ValidationError({exc.field or "non_field_errors": causes}, exc.code)
        return super().convert_known_exceptions(exc)


class Endpoint(APIView):
    """Runs in the scope of the key's user. `roles` names who may use each method."""

    roles: ClassVar[Mapping[str, Roles]]

    def dispatch(self, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with ExitStack() as self.scope:
            return super().dispatch(*args, **kwargs)

    def check_permissions(self, request: Request) -> None:
        if not request.user.is_authenticated:
            raise exceptions.NotAuthenticated
        if wait := throttle.attempt(f"api {request.user.pk}", settings.NOVATE_API_RATE, timedelta(minutes=1)):
            raise exceptions.Throttled(wait)
        method = "get" if request.method == "HEAD" else str(request.method).lower()
        if method not in self.roles:
            raise exceptions.MethodNotAllowed(method.upper())
        if request.user.role not in self.roles.get(method, NOBODY):
            raise exceptions.PermissionDenied("This key's role does not allow that.")
        self.scope.enter_context(as_member(request.user.member_id))
        if is_hidden(request.user, request.path):
            raise exceptions.NotFound


class Pages(CursorPagination):
    page_size = 200
    page_size_query_param = "page_size"
    max_page_size = 1000


def list_handler(kind: type[Listing]) -> Handler:
    @schema.of_listing(kind)
    def get(self: Endpoint, request: Request) -> HttpResponseBase:
        listing = kind(request.user, request.query_params)
        if unknown := listing.query.keys() - {parameter.name for parameter in schema.list_parameters(kind)}:
            # Ignoring a misspelt filter would answer with rows that the caller did not ask for.
            raise errors.Refusal("This list has no such parameter.", field=min(unknown), code="unknown")
        if "format" in listing.query:
            return download(listing, listing.query["format"])
        records = listing.records()
        links: dict[str, str | None] = {"next": None, "previous": None}
        if not isinstance(records, list):
            pages = Pages()
            pages.ordering = (kind.api_ordering, "pk")
            try:
                cursor = pages.decode_cursor(request)
                if not (cursor and (cursor.reverse or cursor.offset)):
                    records = listing.narrow(
                        records, (pages.get_page_size(request) or 0) + 1, str(cursor.position) if cursor else "0"
                    )
                records = pages.paginate_queryset(records, request)
            except (ValueError, OverflowError, DataError):
                raise errors.Refusal("That cursor is not one of ours.", field="cursor", code="invalid") from None
            links = {"next": pages.get_next_link(), "previous": pages.get_previous_link()}
        return Response({**links, "results": [listing.data(listing.row(record)) for record in records]})

    return get


def action_handler(kind: type[Action]) -> Handler:
    @schema.of_action(kind)
    def post(self: Endpoint, request: Request, pk: int | None = None) -> Response:
        changes_nothing = kind.sections or (kind.previews and "preview" in request.query_params)
        if unknown := request.query_params.keys() - ({"preview"} if kind.previews else set()):
            raise errors.Refusal("This action has no such parameter.", field=min(unknown), code="unknown")
        return act(request, pk) if changes_nothing else idempotency.once(request, lambda: act(request, pk))

    def act(request: Request, pk: int | None) -> Response:
        form = kind(request.user, pk=pk)
        form = kind(request.user, _body(request, form), request.FILES, pk=pk)
        if not form.is_valid():
            raise exceptions.ValidationError(_details(form))
        if kind.sections:
            return Response(as_data(kind.sections, form.answer()))
        if kind.previews and "preview" in request.query_params:
            return Response({"facts": schema.facts(form.preview())})
        outcome = form.perform()
        body = {column.key: column.data(outcome.data[column.key]) for column in kind.returns}
        response = Response({**body, "message": str(outcome.message)}, status=201 if kind.creates else 200)
        setattr(response, idempotency.NEVER_STORED, outcome.secret or None)
        return response

    vars(post).update(reads_only=bool(kind.sections))
    return post


def detail_handler(kind: type[Detail]) -> Handler:
    @schema.of_detail(kind)
    def get(self: Endpoint, request: Request, pk: int | None = None) -> Response:
        detail = kind(request.user, request.query_params.dict(), pk)
        if unknown := request.query_params.keys() - detail.fields.keys():
            raise errors.Refusal("This page has no such parameter.", field=min(unknown), code="unknown")
        return Response(as_data(kind.sections, detail.load()))

    return get


def _body(request: Request, blank: Action) -> dict[str, Any]:
    """The fields sent, over the values that the page's form would start with."""
    sent = request.data.dict() if isinstance(request.data, QueryDict) else request.data
    if not isinstance(sent, dict):
        raise errors.Refusal("The body must be a JSON object.", code="invalid")
    body = {name: blank[name].initial for name in blank.fields}
    for name, value in sent.items():
        if name not in blank.fields:
            raise errors.Refusal(
                "This action has no such field.", field=name.encode(errors="replace").decode(), code="unknown"
            )
        if isinstance(field := blank.fields[name], RowsField) and isinstance(value, list):
            value = field.from_objects(value)
        is_flag = isinstance(blank.fields[name], forms.BooleanField)
        if isinstance(value, list | dict) or (is_flag and str(value).lower() not in ("true", "false")):
            raise errors.Refusal("Send true or false." if is_flag else "Send one value.", field=name, code="invalid")
        if isinstance(value, str) and re.search("[\0\ud800-\udfff]", value):
            raise errors.Refusal("Text cannot contain a null or half a character.", field=name, code="invalid")
        body[name] = value if value is None or name in request.FILES else str(value)
    return body


def _details(form: forms.Form) -> dict[str, Any]:
    return {
        "non_field_errors" if name == NON_FIELD_ERRORS else name: [
            exceptions.ErrorDetail(error["message"], error["code"] or "invalid") for error in faults
        ]
        for name, faults in form.errors.get_json_data().items()
    }
