"""The one reader of tabular files, for commands, uploads and the API."""

import re
from argparse import ArgumentParser
from collections import namedtuple
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.core.errors import Refusal
from apps.core.files import values
from apps.core.files.cells import INVISIBLE, Coded, body
from apps.core.files.decoding import Layout, layouts

HEADER_SEARCH_ROWS = 30
PROBLEMS_SHOWN = 200
BLANKS = ("", "-")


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


def options_from(arguments: Mapping[str, Any]) -> Options:
    """From a command's arguments or a form's data."""
    constants = {"symbol": arguments["symbol"]} if arguments.get("symbol") else {}
    return Options(arguments.get("encoding"), arguments.get("decimal"), arguments.get("dates"), constants)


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
    """The rows that could be read, and what is wrong with the file so far."""

    numbers: NDArray[np.int64]
    columns: dict[str, Coded]
    problems: list[Problem]

    @cached_property
    def rows(self) -> list[Any]:
        """Named tuples, each with its number in `row`."""
        record: Any = namedtuple("record", ["row", *self.columns])  # type: ignore[misc]
        cells = zip(self.numbers.tolist(), *(column.tolist() for column in self.columns.values()), strict=True)
        return list(map(record._make, cells))

    def only(self, chosen: NDArray[np.bool_]) -> "Sheet":
        """Those rows alone. What is wrong with them is added to this sheet's problems."""

        def part(column: Coded) -> Coded:
            used, codes = np.unique(column.codes[chosen], return_inverse=True)
            return Coded([column.values[place] for place in used.tolist()], codes)

        return Sheet(self.numbers[chosen], {name: part(column) for name, column in self.columns.items()}, self.problems)

    def reject_each(self, causes: Coded, column: str) -> None:
        """The rows whose value is a Refusal."""
        is_bad = np.array([isinstance(cause, Refusal) for cause in causes.values] or [False])[causes.codes]
        for number, place in zip(self.numbers[is_bad].tolist(), causes.codes[is_bad].tolist(), strict=True):
            self.problems.append(Problem(number, causes.values[place].field or column, str(causes.values[place])))

    def reject_where(self, rows: NDArray[np.bool_], column: str, cause: object) -> None:
        self.problems += (Problem(number, column, str(cause)) for number in self.numbers[rows].tolist())

    def combined(self, *names: str) -> Coded:
        """Several columns as one, whose values are tuples."""
        codes = np.zeros(len(self.numbers), np.int64)
        for column in (self.columns[name] for name in names):
            if len(codes) and int(codes.max()) * len(column.values) > 2**61:
                codes = np.unique(codes, return_inverse=True)[1]
            codes = codes * len(column.values) + column.codes
        _keys, first, codes = np.unique(codes, return_index=True, return_inverse=True)
        parts = (Coded(self.columns[name].values, self.columns[name].codes[first]).tolist() for name in names)
        return Coded(list(zip(*parts, strict=True)), codes)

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
    numbers, found, too_long = body(layout, header_row, header, places.values())
    # An unquoted 1,500 would otherwise be read as 1.
    cause = f"cells and the header {len(header)}; is a '{layout.separator}' left unquoted?"
    problems = [Problem(number, str(len(header) + 1), f"the row has {count} {cause}") for number, count in too_long]
    columns = {f.name: found[places[f.name]] if f.name in places else Coded.constant("", len(numbers)) for f in fields}
    for name, constant in options.constants.items():
        if name not in columns:
            raise Refusal(f"This kind of file has no {name} column, so --{name} does not apply.")
        if other := {cell.strip(INVISIBLE).upper() for cell in columns[name].values} - {"", constant.upper()}:
            raise Refusal(f"The file has its own {name} column, with {min(other)} in it. Leave out --{name}.")
        columns[name] = Coded.constant(constant, len(numbers))
    conventions = _conventions(columns, fields, layout, options)
    parsed = {spec.name: _parse_column(columns[spec.name], spec, conventions, numbers, problems) for spec in fields}
    good = ~np.isin(numbers, [problem.row for problem in problems])
    return Sheet(numbers[good], {name: Coded(c.values, c.codes[good]) for name, c in parsed.items()}, problems)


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


def _conventions(
    columns: dict[str, Coded], fields: Sequence[Field], layout: Layout, options: Options
) -> values.Conventions:
    def cells(specs: list[Field]) -> set[str]:
        return {cell.strip(INVISIBLE) for spec in specs for cell in columns[spec.name].values}

    mark: str | None = {"point": ".", "comma": ","}.get(options.decimal or "")
    if mark is None:
        proved = values.decimal_mark_of(cells([spec for spec in fields if isinstance(spec.parse, values.Number)]))
        # Semicolons are what a spreadsheet separates with when the comma is its decimal mark.
        mark = "." if "." in proved else "," if proved else None if layout.separator == ";" else "."
    orders = values.day_first_of(cells([spec for spec in fields if spec.parse is values.day]))
    day_first = options.dates == "dmy" if options.dates else max(orders, default=None)
    return values.Conventions(mark, day_first)


def _parse_column(
    cells: Coded, spec: Field, conventions: values.Conventions, numbers: NDArray[np.int64], problems: list[Problem]
) -> Coded:
    meanings, causes = [spec.default] * len(cells.values), {}
    for code, raw in enumerate(cells.values):
        cell = raw.strip(INVISIBLE)
        if cell not in BLANKS:
            try:
                meanings[code] = spec.parse(cell, conventions)
            except ValueError as error:
                causes[code] = f"'{cell[:40]}' {error}"
        elif not (spec.optional or spec.may_be_blank):
            causes[code] = "a value is needed"
    for at in np.flatnonzero(np.isin(cells.codes, list(causes))):
        problems.append(Problem(int(numbers[at]), spec.name, causes[int(cells.codes[at])]))
    return Coded(meanings, cells.codes)
