"""OpenAPI descriptions, derived from the columns of listings and the fields of actions."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django import forms
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema

from apps.core.actions import Action, Fact
from apps.core.details import Detail
from apps.core.fields import RowsField, StoredChoiceField
from apps.core.tables.columns import Cell, Column
from apps.core.tables.exports import FORMATS
from apps.core.tables.listing import Listing
from apps.core.tables.sections import Section

Schema = dict[str, Any]
STRING: Schema = {"type": "string"}
DECIMAL: Schema = {"type": "string", "format": "decimal"}
CELLS: dict[Cell, Schema] = {
    Cell.INTEGER: {"type": "integer"},
    Cell.NUMBER: DECIMAL,
    Cell.QUANTITY: DECIMAL,
    Cell.SHARE: DECIMAL,
    Cell.MONEY: DECIMAL,
    Cell.FLOW: DECIMAL,
    Cell.DATE: {"type": "string", "format": "date"},
    Cell.MOMENT: {"type": "string", "format": "date-time"},
    Cell.FLAG: {"type": "boolean"},
}
FIELDS: list[tuple[type[forms.Field], Schema]] = [
    (forms.DecimalField, DECIMAL),
    (forms.IntegerField, CELLS[Cell.INTEGER]),
    (forms.DateField, CELLS[Cell.DATE]),
    (forms.BooleanField, CELLS[Cell.FLAG]),
    (forms.FileField, {"type": "string", "format": "binary"}),
    (forms.Field, STRING),
]


def record(properties: Mapping[str, Schema]) -> Schema:
    return {"type": "object", "properties": dict(properties), "required": list(properties)}


def array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def properties(columns: Iterable[Column]) -> dict[str, Schema]:
    def describe(column: Column) -> str:
        return column.heading + (f": {', '.join(dict(column.choices))}" if column.choices else "")

    return {c.key: {**CELLS.get(c.cell, STRING), "nullable": True, "description": describe(c)} for c in columns}


NULLABLE = {**STRING, "nullable": True}
ERROR = record({"type": STRING, "errors": array(record({"code": STRING, "detail": STRING, "attr": NULLABLE}))})
REFUSED = {
    "4XX": OpenApiResponse(
        {"$ref": "#/components/schemas/Error"}, "Refused. Each error has a code, and `attr` names its field."
    )
}
FACTS = array(record({"label": STRING, "value": NULLABLE, "warning": CELLS[Cell.FLAG]}))


def share_parts(result: Schema, **_context: Any) -> Schema:
    result.setdefault("components", {}).setdefault("schemas", {})["Error"] = ERROR
    return result


def facts(lines: Sequence[Fact]) -> list[dict[str, Any]]:
    def value(fact: Fact) -> str | None:
        return None if fact.value is None else str(Column("", "", fact.cell).data(fact.value))

    return [{"label": str(fact.label), "value": value(fact), "warning": fact.warning} for fact in lines]


def operation(verb: str, route: str, summary: object, description: object, roles: Iterable[str], **more: Any) -> Any:
    name = re.sub(r"\W+", "_", re.sub(r"<.*?>", "", route)).strip("_")
    more["responses"] = {**more["responses"], **REFUSED}
    who = f"Roles: {', '.join(sorted(roles))}."
    return extend_schema(f"{verb}_{name}", summary=str(summary), description=f"{description}\n\n{who}".strip(), **more)


def list_parameters(kind: type[Listing]) -> list[OpenApiParameter]:
    parameters = [
        OpenApiParameter("cursor", description="From `next` or `previous`."),
        OpenApiParameter("page_size", int, description="200 unless given; at most 1,000."),
        OpenApiParameter("format", enum=list(FORMATS), description="Download every matching row instead of a page."),
    ]
    if any(column.search for column in kind.columns):
        parameters.append(OpenApiParameter("q", description="Words to search for."))
    if kind.daily:
        parameters.append(
            OpenApiParameter("date", OpenApiTypes.DATE, description="The latest cleared day if left out.")
        )
    for name, (column, _lookup) in kind.filter_names().items():
        data_type = OpenApiTypes.DATE if column.cell is Cell.DATE else OpenApiTypes.STR
        parameters.append(OpenApiParameter(name, data_type, enum=list(dict(column.choices)) or None))
    return parameters


def of_listing(kind: type[Listing]) -> Any:
    rows = array(record(properties(kind.columns)))
    page = record({"next": NULLABLE, "previous": NULLABLE, "results": rows})
    files = {(200, media.partition(";")[0]): bytes for name, (_write, media) in FORMATS.items() if name != "json"}
    exported = {"type": "array", "items": {"type": "object"}, "description": "With format=json: the results alone."}
    more = {
        "parameters": list_parameters(kind),
        "responses": {(200, "application/json"): {"oneOf": [page, exported]}, **files},
    }
    return operation("list", kind.route, kind.heading, kind.intro, kind.roles, **more)


def of_action(kind: type[Action]) -> Any:
    fields = kind.base_fields
    body: Schema = {"type": "object", "properties": {name: _field(field) for name, field in fields.items()}}
    if required := [name for name, field in fields.items() if field.required and field.initial is None]:
        body["required"] = required
    has_file = any(isinstance(field, forms.FileField) for field in fields.values())
    responses = {201 if kind.creates else 200: record({**properties(kind.returns), "message": STRING})}
    parameters = (
        []
        if kind.sections
        else [OpenApiParameter("Idempotency-Key", location="header", description="Makes it safe to repeat.")]
    )
    if kind.sections:
        responses = {200: of_sections(kind.sections)}
    if kind.previews:
        preview = record({"facts": FACTS})
        responses[200] = {"anyOf": [responses[200], preview]} if 200 in responses else preview
        parameters.append(OpenApiParameter("preview", enum=["true"], description="Check it and change nothing."))
    request = {"multipart/form-data": body} if has_file else {}
    if fields and not any(isinstance(field, forms.FileField) and field.required for field in fields.values()):
        plain = {name: each for name, each in body["properties"].items() if each.get("format") != "binary"}
        request["application/json"] = {**body, "properties": plain}
    more = {"request": request or None, "responses": responses, "parameters": parameters}
    return operation("post", kind.route, kind.heading, kind.intro, kind.roles, **more)


def of_sections(sections: Sequence[Section]) -> Schema:
    def part(section: Section) -> Schema:
        one = record(properties(section.columns))
        return {**(array(one) if section.is_table else one), "nullable": True, "description": str(section.title)}

    return record({section.key: part(section) for section in sections})


def of_detail(kind: type[Detail]) -> Any:
    parameters = [OpenApiParameter(name, _field(field)) for name, field in kind.base_fields.items()]
    more = {"parameters": parameters, "responses": {200: of_sections(kind.sections)}}
    return operation("get", kind.route, kind.heading, kind.intro, kind.roles, **more)


def _field(field: forms.Field) -> Schema:
    if isinstance(field, RowsField):
        row = {"type": "object", "properties": {column.name: STRING for column in field.columns}}
        return {"oneOf": [array(row), STRING], "description": f"{field.label}. {field.help_text}"}
    described = dict(next(schema for kind, schema in FIELDS if isinstance(field, kind)))
    is_stored = isinstance(field, StoredChoiceField | forms.ModelChoiceField)
    if isinstance(field, forms.ChoiceField) and not is_stored and field.choices:
        described["enum"] = [value for value, _label in field.choices if value]  # type: ignore[union-attr]
    return {**described, "description": f"{field.label}. {field.help_text}".strip()}
