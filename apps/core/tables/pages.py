"""A listing as a page, or as a short table inside another page."""

import codecs
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from itertools import chain
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.core.access import allow
from apps.core.errors import Refusal
from apps.core.tables.columns import Cell, Column, Row, address, anchor, display, may_open
from apps.core.tables.exports import FORMATS
from apps.core.tables.listing import Listing

PAGE_SIZE = 50
TICK = '<td class="tick"><input type="checkbox" form="ticked" name="rows" value="{}" aria-label="{}"></td>'


@dataclass
class Table:
    """What `core/table.html` draws."""

    columns: Sequence[Column]
    rows: Sequence[Row]
    empty: StrOrPromise = ""
    totals: Row | None = None
    sort: str | None = None  # set where the headings are links that sort
    more: str = ""  # where the rest of the rows are
    ticks: Sequence[str | None] = ()  # for each row, where rows can be ticked
    links: Sequence[Sequence[tuple[StrOrPromise, str]]] = ()  # for each row, where any has some

    query: Mapping[str, str] = field(default_factory=dict)  # what a link that sorts must keep

    # The cells are built here because a template's loop is several times slower for each.
    def head(self) -> str:
        return mark_safe("".join(map(self._heading, self.columns)))

    def _heading(self, column: Column) -> str:
        text, marks = escape(column.heading), ' class="number"' if column.cell.is_numeric else ""
        if self.sort is not None:
            order = {column.key: "ascending", f"-{column.key}": "descending"}.get(self.sort)
            marks += f' aria-sort="{order}"' if order else ""
            sort = f"-{column.key}" if order == "ascending" else column.key
            text = anchor(text, f"?{urlencode({**self.query, 'sort': sort})}")
        return f'<th scope="col"{marks}>{text}</th>'

    def body(self) -> str:
        styles = [("number" if c.cell.is_numeric else c.cell.name.lower(), c) for c in self.columns]
        lines = ["".join(f'<td class="{style}">{c.html(row)}</td>' for style, c in styles) for row in self.rows]
        for at, tick in enumerate(self.ticks):
            box = format_html(TICK, tick, _("Choose row {}").format(at + 1)) if tick else "<td></td>"
            lines[at] = box + lines[at]
        for at, links in enumerate(self.links):
            lines[at] += f'<td class="links">{" ".join(anchor(escape(str(label)), url) for label, url in links)}</td>'
        return mark_safe("".join(f"<tr>{line}</tr>" for line in lines))

    def foot(self) -> list[tuple[Column, str]]:
        totals = self.totals or {}
        return [(c, display(totals[c.key], c.cell) if c.key in totals else "") for c in self.columns if totals]


def _shown(listing: Listing, without: Iterable[str] = ()) -> list[Column]:
    hidden = {c.key for c in listing.columns if not c.on_page or (c.staff_only and listing.user.member_id)}
    columns = [column for column in listing.columns if column.key not in hidden.union(without)]
    return [replace(c, link=None) if c.link_roles and listing.user.role not in c.link_roles else c for c in columns]


def excerpt(listing: Listing, limit: int = 10, without: Iterable[str] = ()) -> Table:
    rows = list(listing.rows(limit + 1))
    more = address(listing.route, **listing.query) if len(rows) > limit else ""
    totals = listing.totals() if len(rows) > 1 and any(column.total for column in listing.columns) else None
    return Table(_shown(listing, without), rows[:limit], listing.empty, totals, more=more)


def download(listing: Listing, form: str, *, for_excel: bool = False) -> StreamingHttpResponse:
    if form not in FORMATS:
        raise Refusal(_("Choose one of: {forms}."), forms=", ".join(FORMATS), field="format", code="invalid_choice")
    write, content_type = FORMATS[form]
    mark = [codecs.BOM_UTF8] if for_excel and form == "csv" else []  # without it, Excel garbles Thai
    # The query is built here, in the user's scope; the rows are fetched after the view has returned.
    response = StreamingHttpResponse(chain(mark, write(listing, listing.rows())), content_type=content_type)
    name = listing.route.rsplit("/", 1)[-1] + (f"-{listing.day}" if listing.daily else "")
    response["Content-Disposition"] = f'attachment; filename="{name}.{form}"'
    return response


def _filter_inputs(listing: Listing) -> list[dict[str, Any]]:
    inputs = []
    for name, (column, lookup) in listing.filter_names().items():
        is_date = column.cell is Cell.DATE
        unasked = (column.staff_only and listing.user.member_id) or (is_date and lookup == "exact")
        if name in listing.query or not unasked:
            label = {"exact": "{}", "gte": _("{}, from"), "lte": _("to")}[lookup].format(column.label)
            value = listing.query.get(name, "")
            inputs.append({"name": name, "label": label, "value": value, "choices": column.choices, "date": is_date})
    return inputs


def listing_page(kind: type[Listing]) -> Callable[[HttpRequest], HttpResponseBase]:
    @allow(kind.roles, kind.heading)
    def page(request: HttpRequest) -> HttpResponseBase:
        listing = kind(request.user, request.GET)
        if "format" in listing.query:
            return download(listing, listing.query["format"], for_excel=True)
        context: dict[str, Any] = {
            "listing": listing,
            "heading": kind.heading,
            "filters": _filter_inputs(listing),
            "searchable": any(c.search and not (c.staff_only and listing.user.member_id) for c in kind.columns),
            "filtered": bool(listing.filters),
            "date": listing.query.get("date", "") if kind.daily else None,
        }
        try:
            context["date"] = str(listing.day) if kind.daily else None
            part = Paginator(range(listing.count()), PAGE_SIZE).get_page(listing.query.get("page"))
            end = part.number * PAGE_SIZE
            empty = _("Nothing matches the search and filters.") if context["filtered"] else kind.empty
            records = listing.narrow(listing.records(), end)[end - PAGE_SIZE : end] if part.paginator.count else []
            rows = [listing.row(record) for record in records]
            totals = listing.totals() if part.paginator.count > 1 else None
            table = Table(_shown(listing), rows, empty, totals, next(iter(listing.sort), ""))
            links = [[each for each in listing.links(row) if may_open(listing.user, each[1])] for row in rows]
            buttons = [
                (label, url) for label, route in kind.for_ticked if may_open(listing.user, url := address(route))
            ]
            table.query = {name: value for name, value in listing.query.items() if name != "page"}
            table.links = links if any(links) else ()
            table.ticks = [listing.tick(row) for row in rows] if buttons else ()
            context |= {"table": table, "page": part, "for_ticked": buttons if rows else ()}
        except Refusal as refusal:
            context["refusal"] = refusal
        return render(request, "core/listing.html", context)

    vars(page).update(buttons=kind.buttons)
    return page
