"""A listing as CSV, JSON or XLSX, a piece at a time."""

import csv
import io
import json
import tempfile
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from itertools import islice
from typing import Any

import xlsxwriter
from django.utils import timezone

from apps.core.tables.columns import Cell, Column, Row
from apps.core.tables.listing import Listing

ROWS_PER_CHUNK = 2000
ROWS_PER_SHEET = 1_000_000
NUMBER_FORMATS = {
    Cell.MONEY: "#,##0.00",
    Cell.FLOW: "#,##0.00",
    Cell.INTEGER: "#,##0",
    Cell.DATE: "yyyy-mm-dd",
    Cell.MOMENT: "yyyy-mm-dd hh:mm",
}


def _csv_cell(column: Column, value: Any) -> Any:
    data = column.data(value)
    if isinstance(data, bool):
        return "yes" if data else "no"
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"  # so that a spreadsheet does not run a user's text as a formula
    return data


def as_csv(listing: Listing, rows: Iterable[Row]) -> Iterator[bytes]:
    lines = ([_csv_cell(column, row[column.key]) for column in listing.columns] for row in rows)
    chunk = [[column.key for column in listing.columns]]
    while chunk:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(chunk)
        yield text.getvalue().encode()
        chunk = list(islice(lines, ROWS_PER_CHUNK))


def as_json(listing: Listing, rows: Iterable[Row]) -> Iterator[bytes]:
    yield b"["
    for index, row in enumerate(rows):
        yield f"{',' if index else ''}\n{json.dumps(listing.data(row), ensure_ascii=False)}".encode()
    yield b"\n]\n"


def as_xlsx(listing: Listing, rows: Iterable[Row]) -> Iterator[bytes]:
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with tempfile.TemporaryFile() as file:
        with xlsxwriter.Workbook(file, options) as book:
            sheet = _new_sheet(book, listing)
            for index, row in enumerate(rows):
                if index and not index % ROWS_PER_SHEET:
                    sheet = _new_sheet(book, listing)
                sheet.write_row(index % ROWS_PER_SHEET + 1, 0, [_xlsx_cell(c, row[c.key]) for c in listing.columns])
        file.seek(0)
        yield from iter(lambda: file.read(2**16), b"")


def _xlsx_cell(column: Column, value: Any) -> Any:
    if isinstance(value, datetime):
        return timezone.make_naive(value)
    return value if column.cell.is_numeric or isinstance(value, date) else column.data(value)


def _new_sheet(book: Any, listing: Listing) -> Any:
    sheet = book.add_worksheet()
    for index, column in enumerate(listing.columns):
        sheet.set_column(index, index, 18, book.add_format({"num_format": NUMBER_FORMATS.get(column.cell, "General")}))
    sheet.write_row(0, 0, [column.key for column in listing.columns], book.add_format({"bold": True}))
    sheet.freeze_panes(1, 0)
    return sheet


FORMATS: dict[str, tuple[Callable[[Listing, Iterable[Row]], Iterator[bytes]], str]] = {
    "csv": (as_csv, "text/csv; charset=utf-8"),
    "json": (as_json, "application/json"),
    "xlsx": (as_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}
