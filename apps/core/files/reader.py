"""The one reader of tabular files, for commands, uploads and the API."""

import re
from argparse import ArgumentParser
from collections import namedtuple
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from apps.core.errors import Refusal
from apps.core.files import values
from apps.core.files.decoding import Layout, layouts

HEADER_SEARCH_ROWS = 30
PROBLEMS_SHOWN = 200
BLANKS = ("", "-")
INVISIBLE = " \t\r\n\u00a0\u200b\ufeff"


@dataclass(frozen=True)
class Field:
    name: str
    parse: values.Parser
    optional: bool = False
    default: Any = None
    aliases: tuple[str, ...] = ()  # other usual headers, best first
    may_be_blank: bool = False  # the column is needed, but a blank cell takes the default


@dataclass(frozen=True)
class Options:
    """Settle what a file leaves open."""

    encoding: str | None = None
    decimal: str | None = None  # point or comma
    dates: str | None = None  # dmy or mdy
    constants: Mapping[str, str] = field(default_factory=dict)  # the value of a column that the file lacks


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--dates", choices=["dmy", "mdy"], help="the order of dates such as 02/03/2026")
    parser.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark of numbers such as 1,500")
    parser.add_argument("--encoding", help="needed only if the file is neither Unicode nor Thai")


class Problem(NamedTuple):
    row: int
    column: str
    cause: str

    def __str__(self) -> str:
        return f"Row {self.row}, column {self.column}: {self.cause}"


class BadFile(Refusal):
    def __init__(self, problems: list[Problem]):
        self.problems = sorted(problems, key=lambda problem: problem.row)[:PROBLEMS_SHOWN]
        count = len(problems)
        self.heading = f"The file has {count:,} error{'s' * (count > 1)}, so none of it was used."
        if count > PROBLEMS_SHOWN:
            self.heading += f" The first {PROBLEMS_SHOWN} follow."
        super().__init__("\n".join([self.heading, *map(str, self.problems)]), code="bad_file")


@dataclass
class Sheet:
    """The rows that could be read, each with its number in `row`, and what is wrong with the file so far."""

    rows: list[Any]
    problems: list[Problem]

    def reject(self, row: Any, column: str, cause: object) -> None:
        self.problems.append(Problem(row.row, column, str(cause)))

    def require_clean(self) -> None:
        if self.problems:
            raise BadFile(self.problems)

    @staticmethod
    def difference(row: Any, stored: Sequence[Any]) -> tuple[str, str] | None:
        """The first column in which a row departs from the stored values of its fields, and the stored value."""
        for name, new, old in zip(row._fields[1:], row[1:], stored, strict=False):
            if new != old:
                return name, "blank" if old in (None, "") else {"True": "yes", "False": "no"}.get(str(old), str(old))
        return None

    def distinct(self, *key: str) -> Iterator[Any]:
        """Each row once. A later row with the same key is dropped if it says the same, and rejected if not."""
        seen: dict[tuple[Any, ...], Any] = {}
        for row in self.rows:
            first = seen.setdefault(tuple(getattr(row, name) for name in key), row)
            if first is row:
                yield row
            elif first[1:] != row[1:]:
                self.reject(row, key[-1], f"row {first.row} has the same {' and '.join(key)} with other content")


def read(content: bytes, fields: Sequence[Field], options: Options | None = None) -> Sheet:
    options = options or Options()
    layout, header_row, header = _find_header(layouts(content, options.encoding), fields, options)
    places = _places(header, fields)
    problems: list[Problem] = []
    numbers, cells = _body(layout, header_row, header, problems)
    columns = {
        spec.name: [row[places[spec.name]] for row in cells] if spec.name in places else [""] * len(cells)
        for spec in fields
    }
    del cells
    for name, constant in options.constants.items():
        if name not in columns:
            raise Refusal(f"This kind of file has no {name} column, so --{name} does not apply.")
        if other := {cell.strip(INVISIBLE).upper() for cell in columns[name]} - {"", constant.upper()}:
            raise Refusal(f"The file has its own {name} column, with {min(other)} in it. Leave out --{name}.")
        columns[name] = [constant] * len(numbers)
    conventions = _conventions(columns, fields, layout, options)
    parsed = [_parse_column(columns.pop(spec.name), spec, conventions, numbers, problems) for spec in fields]
    record: Any = namedtuple("record", ["row", *(spec.name for spec in fields)])  # type: ignore[misc]
    bad = {problem.row for problem in problems}
    return Sheet([record._make(row) for row in zip(numbers, *parsed, strict=True) if row[0] not in bad], problems)


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.lower())


def _places(header: list[str], fields: Sequence[Field]) -> dict[str, int]:
    headings = [_plain(cell) for cell in header]
    places = {}
    for spec in fields:
        name = next((name for name in map(_plain, (spec.name, *spec.aliases)) if name in headings), None)
        if name and headings.count(name) > 1:
            raise Refusal(f"The header has two columns for {spec.name}. Remove one.")
        if name:
            places[spec.name] = headings.index(name)
    return places


def _find_header(candidates: list[Layout], fields: Sequence[Field], options: Options) -> tuple[Layout, int, list[str]]:
    required = [spec.name for spec in fields if not spec.optional and spec.name not in options.constants]
    found = []
    fewest_missing = required
    for layout in candidates:
        for row, cells in islice(layout.lines(), HEADER_SEARCH_ROWS):
            places = _places(cells, fields)
            missing = [name for name in required if name not in places]
            fewest_missing = min(fewest_missing, missing, key=len)
            if not missing:
                found.append((layout, row, cells))
                break
    if len(found) > 1 and not found[0][0].separator:
        raise Refusal("More than one worksheet has these columns. Load them as separate files.")
    if found:
        return found[0]
    expected = ", ".join(f"[{spec.name}]" if spec.optional else spec.name for spec in fields)
    hint = " If every row is of one symbol, give it with --symbol." if fewest_missing == ["symbol"] else ""
    raise Refusal(f"The header has no column {', '.join(fewest_missing)}. The columns are: {expected}.{hint}")


def _body(
    layout: Layout, header_row: int, header: list[str], problems: list[Problem]
) -> tuple[list[int], list[list[str]]]:
    numbers, rows = [], []
    width = len(header)
    for number, cells in layout.lines():
        if number <= header_row or cells == header or not "".join(cells).strip(INVISIBLE):
            continue
        if len(cells) > width and "".join(cells[width:]).strip(INVISIBLE):
            # An unquoted 1,500 would otherwise be read as 1.
            cause = f"the row has {len(cells)} cells and the header {width}; is a '{layout.separator}' left unquoted?"
            problems.append(Problem(number, str(width + 1), cause))
            continue
        numbers.append(number)
        rows.append(cells if len(cells) >= width else cells + [""] * (width - len(cells)))
    return numbers, rows


def _conventions(
    columns: dict[str, list[str]], fields: Sequence[Field], layout: Layout, options: Options
) -> values.Conventions:
    def cells(specs: list[Field]) -> set[str]:
        return {cell.strip(INVISIBLE) for spec in specs for cell in set(columns[spec.name])}

    mark: str | None = {"point": ".", "comma": ","}.get(options.decimal or "")
    if mark is None:
        proved = values.decimal_mark_of(cells([spec for spec in fields if isinstance(spec.parse, values.Number)]))
        # Semicolons are what a spreadsheet separates with when the comma is its decimal mark.
        mark = "." if "." in proved else "," if proved else None if layout.separator == ";" else "."
    orders = values.day_first_of(cells([spec for spec in fields if spec.parse is values.day]))
    day_first = options.dates == "dmy" if options.dates else max(orders, default=None)
    return values.Conventions(mark, day_first)


def _parse_column(
    cells: list[str], spec: Field, conventions: values.Conventions, numbers: list[int], problems: list[Problem]
) -> list[Any]:
    """Each distinct cell is parsed once: a day's trades repeat a few dates, symbols and prices."""
    meanings, causes = {}, {}
    for raw in set(cells):
        cell = raw.strip(INVISIBLE)
        if cell in BLANKS and (spec.optional or spec.may_be_blank):
            meanings[raw] = spec.default
        elif cell in BLANKS:
            causes[raw] = "a value is needed"
        else:
            try:
                meanings[raw] = spec.parse(cell, conventions)
            except ValueError as error:
                causes[raw] = f"'{cell[:40]}' {error}"
    if causes:
        rows = zip(numbers, cells, strict=True)
        problems.extend(Problem(number, spec.name, causes[cell]) for number, cell in rows if cell in causes)
    return list(map(meanings.get, cells))
