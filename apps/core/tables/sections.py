"""An answer in several parts: facts about one thing, and short tables. Declared once, for the page and the API."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django_stubs_ext import StrOrPromise

from apps.core.tables.columns import Column, Row
from apps.core.tables.pages import Table

MOST_ROWS = 300  # on a page; the API gives them all
Content = Mapping[str, Any]  # by section: a Row, a list of them, or None for one that does not apply


@dataclass(frozen=True)
class Section:
    key: str
    title: StrOrPromise
    columns: Sequence[Column]
    empty: StrOrPromise = ""  # given for a table, and left out for facts
    note: StrOrPromise = ""

    @property
    def is_table(self) -> bool:
        return bool(self.empty)

    def data(self, value: Any) -> Any:
        def one(row: Row) -> Row:
            return {column.key: column.data(row.get(column.key)) for column in self.columns}

        return None if value is None else [one(row) for row in value] if self.is_table else one(value)

    def shown(self, value: Any) -> dict[str, Any]:
        """What `core/sections.html` draws."""
        columns = [column for column in self.columns if column.on_page]
        if not self.is_table:
            return {"section": self, "facts": [(c, c.html(value)) for c in columns if value.get(c.key) is not None]}
        totals = {c.key: sum(row[c.key] or 0 for row in value) for c in columns if c.total and len(value) > 1}
        table = Table(columns, value[:MOST_ROWS], self.empty, totals)
        return {"section": self, "table": table, "left_out": max(len(value) - MOST_ROWS, 0)}


def as_data(sections: Sequence[Section], content: Content) -> dict[str, Any]:
    return {section.key: section.data(content.get(section.key)) for section in sections}


def as_parts(sections: Sequence[Section], content: Content) -> list[dict[str, Any]]:
    return [section.shown(content[section.key]) for section in sections if content.get(section.key) is not None]
