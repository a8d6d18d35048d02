"""From the text of one cell to its value. Each parser raises ValueError with the cause."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from typing import Any

LARGEST = Decimal(10) ** 13
BUDDHIST_ERA = 543
ENGLISH_MONTHS = "january february march april may june july august september october november december"
THAI_MONTHS = "มกราคม กุมภาพันธ์ มีนาคม เมษายน พฤษภาคม มิถุนายน กรกฎาคม สิงหาคม กันยายน ตุลาคม พฤศจิกายน ธันวาคม"
THAI_SHORT_MONTHS = "มค กพ มีค เมย พค มิย กค สค กย ตค พย ธค"
MONTHS = {
    spelling: month
    for names in (ENGLISH_MONTHS, THAI_MONTHS, THAI_SHORT_MONTHS)
    for month, name in enumerate(names.split(), 1)
    for spelling in ((name, name[:3], name[:4]) if name.isascii() else (name,))
}
CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?"
NUMERIC_DATE = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)\b")
SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}\b)")
GROUPED = {
    ".": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+|(?=\.\d))(\.\d*)?([eE][-+]?\d{1,2})?"),
    ",": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+|(?=,\d))(,\d*)?([eE][-+]?\d{1,2})?"),
}
PRICE_HEADINGS = ("SP", "settlement", "settle", "price", "close")
CODE = re.compile(r"[A-Z0-9][A-Z0-9_.&/-]{0,39}")


@dataclass(frozen=True)
class Conventions:
    """What a single cell cannot say about itself. None where the file does not settle it either."""

    decimal_mark: str | None = "."
    day_first: bool | None = None


Parser = Callable[[str, Conventions], Any]


def decimal_mark_of(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these numbers prove: 98,5 proves the comma, and 1,500 proves nothing."""
    proved: set[str] = set()
    for cell in cells:
        marks = [mark for mark, pattern in GROUPED.items() if pattern.fullmatch(_bare_number(cell))]
        proved.update(marks if len(marks) == 1 else ())
    return proved


def day_first_of(cells: Iterable[str]) -> set[bool]:
    """The orders that these dates prove. A Buddhist year is written day first."""
    proved = set()
    for match in filter(None, map(NUMERIC_DATE.match, cells)):
        first, second, year = map(int, match.groups())
        if first > 12 or year > 2400 or "." in match[0]:
            proved.add(True)
        elif second > 12:
            proved.add(False)
    return proved


def _bare_number(cell: str) -> str:
    return SPACES.sub("", cell.replace("−", "-"))


def text(cell: str, conventions: Conventions) -> str:
    if len(cell) > 200:
        raise ValueError("is longer than 200 characters")
    if "\n" in cell or "\r" in cell:
        raise ValueError("runs over more than one line; is a quotation mark left open?")
    return cell


def code(cell: str, conventions: Conventions) -> str:
    if not CODE.fullmatch(cell.upper()):
        raise ValueError("is not a code: use up to 40 letters, digits and - _ . & /")
    return cell.upper()


def number(cell: str, conventions: Conventions) -> Decimal:
    bare = _bare_number(cell)
    marks = conventions.decimal_mark or ".,"
    readings = {
        Decimal(bare.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark in marks
        if GROUPED[mark].fullmatch(bare)
    }
    if not readings:
        other = any(pattern.fullmatch(bare) for pattern in GROUPED.values())
        raise ValueError(f"does not use this file's decimal mark '{marks}'" if other else "is not a number")
    if len(readings) > 1:
        raise ValueError("could have a decimal mark or a thousands mark: choose --decimal point or --decimal comma")
    value = readings.pop()
    if abs(value) >= LARGEST:
        raise ValueError("is too large")
    return Decimal(f"{value:f}")


@dataclass(frozen=True)
class Number:
    """A number with bounds. With `places` of 0 the result is an int."""

    least: Decimal | int | None = None
    above: int | None = None
    most: Decimal | int | None = None
    places: int | None = None

    def __call__(self, cell: str, conventions: Conventions) -> Decimal | int:
        value = number(cell, conventions)
        if self.places is not None and value != round(value, self.places):
            raise ValueError(f"has more than {self.places} decimal places" if self.places else "is not a whole number")
        if self.above is not None and value <= self.above:
            raise ValueError(f"must be above {self.above}")
        if self.least is not None and value < self.least:
            raise ValueError(f"must be {self.least:,} or more")
        if self.most is not None and value > self.most:
            raise ValueError(f"must be {self.most:,} or less")
        return int(value) if self.places == 0 else value


def day(cell: str, conventions: Conventions) -> date:
    bare = cell.lower()
    if clock_part := re.search(rf"[ t]+{CLOCK} ?(z|[-+]\d\d:?\d\d)?$", bare):
        bare = bare[: clock_part.start()]
        if any(int(part or 0) for part in clock_part.groups()[:3]) and clock_part[5] not in (None, "+07:00", "+0700"):
            raise ValueError("is not in Bangkok time, so its date is uncertain")
    year, month, day_of_month = _date_parts(bare, conventions)
    if year < 100:
        raise ValueError("has a two-digit year, which could be Buddhist or Common Era: write all four digits")
    year -= BUDDHIST_ERA if year > 2400 else 0
    if not 1950 <= year <= 2099:
        raise ValueError("is not between 1950 and 2099")
    try:
        return date(year, month, day_of_month)
    except ValueError:
        raise ValueError("is not a day of the calendar") from None


def _date_parts(bare: str, conventions: Conventions) -> tuple[int, int, int]:
    if match := re.fullmatch(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})", bare) or re.fullmatch(
        r"(\d{4})(\d\d)(\d\d)", bare
    ):
        return int(match[1]), int(match[2]), int(match[3])
    if match := NUMERIC_DATE.fullmatch(bare):
        first, second, year = map(int, match.groups())
        if conventions.day_first is None and first != second and year >= 100:
            raise ValueError("could be day first or month first: choose --dates dmy or --dates mdy")
        return (year, second, first) if conventions.day_first else (year, first, second)
    words = re.findall(r"\d+|[^\d\s,/-]+", bare.replace(".", ""))
    months = [MONTHS[word] for word in words if word in MONTHS]
    numbers = [int(word) for word in words if word.isdecimal()]
    if len(months) == 1 and len(numbers) == 2:
        year, day_of_month = numbers if numbers[0] > 99 else reversed(numbers)
        return year, months[0], day_of_month
    raise ValueError("is not a date; write it as YYYY-MM-DD")


def clock(cell: str, conventions: Conventions) -> time:
    match = re.fullmatch(rf"(?:[\d/.-]{{8,10}}[ t])?{CLOCK}(?:\+07:?00)?", cell.lower())
    if match:
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if match[4] and hour <= 12:
            hour = hour % 12 + (12 if match[4] == "pm" else 0)
        if hour < 24 and minute < 60 and second < 60:
            return time(hour, minute, second)
    raise ValueError("is not a Bangkok time of day; write it as HH:MM or HH:MM:SS")


def one_of(*words: str, **synonyms: Any) -> Parser:
    meanings = {word.lower(): word for word in words} | synonyms

    def parse(cell: str, conventions: Conventions) -> Any:
        if cell.lower() not in meanings:
            raise ValueError(f"must be one of {', '.join(words)}")
        return meanings[cell.lower()]

    return parse


def yes_no(cell: str, conventions: Conventions) -> bool:
    word = cell.lower()
    if word not in ("yes", "y", "true", "1", "no", "n", "false", "0"):
        raise ValueError("must be yes or no")
    return word in ("yes", "y", "true", "1")
