"""The cells under a file's header, by column.

A day's file repeats a few dates, symbols and prices, so a column is its distinct values and a number for each row.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.core.files.decoding import Layout

INVISIBLE = " \t\r\n\u00a0\u200b\ufeff"
MANY_CHARACTERS = 200_000  # below this, importing Polars costs more than it saves


class Coded(NamedTuple):
    values: list[Any]
    codes: NDArray[np.int64]  # for each row, its place in `values`

    @classmethod
    def of(cls, cells: Iterable[Any]) -> "Coded":
        places: dict[Any, int] = {}
        codes = np.fromiter((places.setdefault(cell, len(places)) for cell in cells), np.int64)
        return cls(list(places), codes)

    @classmethod
    def constant(cls, value: Any, rows: int) -> "Coded":
        return cls([value], np.zeros(rows, np.int64))

    def tolist(self) -> list[Any]:
        return np.fromiter(self.values, object, len(self.values))[self.codes].tolist()

    def mapped(self, change: Callable[[Any], Any]) -> "Coded":
        """`change` is called once for each distinct value."""
        return Coded([change(value) for value in self.values], self.codes)

    def merged(self) -> "Coded":
        """With each value once: `a` and `A` may have been read as the same code."""
        distinct = Coded.of(self.values)
        return Coded(distinct.values, distinct.codes[self.codes])


class Body(NamedTuple):
    numbers: NDArray[np.int64]  # of the rows in the file
    columns: dict[int, Coded]
    too_long: list[tuple[int, int]]  # rows with more cells than the header, and how many


def body(layout: Layout, header_row: int, header: list[str], places: Iterable[int]) -> Body:
    """Empty rows and repeats of the header are left out."""
    text = layout.text
    if len(text) > MANY_CHARACTERS and text.count("\r") == text.count("\r\n"):
        # One row a line, unless a quotation mark hides a line break or a separator.
        quick = None if '"' in text else _in_bulk(layout, header_row, header, places)
        if quick is not None:
            return quick
    numbers, rows, too_long, width = [], [], [], len(header)
    for number, cells in layout.lines():
        if number <= header_row or cells == header or not "".join(cells).strip(INVISIBLE):
            continue
        if len(cells) > width and "".join(cells[width:]).strip(INVISIBLE):
            too_long.append((number, len(cells)))
        else:
            numbers.append(number)
            rows.append(cells if len(cells) >= width else cells + [""] * (width - len(cells)))
    return Body(np.array(numbers, np.int64), {at: Coded.of(row[at] for row in rows) for at in places}, too_long)


def _in_bulk(layout: Layout, header_row: int, header: list[str], places: Iterable[int]) -> Body | None:
    """None for an irregular file, which is then read a row at a time."""
    import polars as pl

    content = "".join(layout.text.split("\n", header_row)[header_row:]).encode()
    schema = {str(at): pl.String for at in range(len(header))}
    try:
        frame = pl.read_csv(content, has_header=False, separator=layout.separator, schema=schema, quote_char=None)
    except pl.exceptions.PolarsError:
        return None
    if frame.height != content.count(b"\n") + (not content.endswith(b"\n")):
        return None
    frame = frame.fill_null("")
    blank = pl.all_horizontal(pl.all().str.strip_chars(INVISIBLE) == "")
    repeat = pl.all_horizontal(pl.col(str(at)).str.strip_chars_start(" ") == name for at, name in enumerate(header))
    kept = frame.select(~(blank | repeat)).to_series()
    frame = frame.filter(kept)

    def coded(at: int) -> Coded:
        distinct = frame[str(at)].unique(maintain_order=True)
        return Coded(
            distinct.to_list(), frame[str(at)].cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int64)
        )

    return Body(np.flatnonzero(kept.to_numpy()) + header_row + 1, {at: coded(at) for at in places}, [])
