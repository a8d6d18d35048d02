"""From the bytes of a CSV or XLSX file to rows of text."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from apps.core.errors import Refusal

MAX_BYTES = 500 * 2**20
MAX_UNZIPPED_BYTES = 2**30
MAX_ROWS = 5_000_000
SEPARATORS = ",;\t|"
LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
# What other scripts look like in the Thai code page: a digit inside a word, an obsolete letter, or a stray vowel.
NOT_THAI = re.compile("[ก-๎][๐-๙]+[ก-๎]|[ฃฅฦ]|[เ-ไ](?![ก-ฮเ])|(?<![ก-๎])[ะ-ฺ็-๎]")
MARKS = [
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]

Lines = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Layout:
    """One way to split a file into numbered rows of cells. The header shows which way is right."""

    separator: str  # empty for a worksheet
    lines: Callable[[], Lines]
    text: str = ""


def read_path(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None


def layouts(content: bytes, encoding: str | None) -> list[Layout]:
    if len(content) > MAX_BYTES:
        raise Refusal(f"The file is larger than {MAX_BYTES // 2**20} MB. Split it.")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _worksheets(content)
    text = decode(content, encoding)
    if not text.strip():
        raise Refusal("The file is empty.")
    if text.count("\n") > MAX_ROWS:
        raise Refusal(f"The file has more than {MAX_ROWS:,} rows. Split it.")
    return [_separated(text, separator) for separator in SEPARATORS]


def decode(content: bytes, encoding: str | None) -> str:
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding) if encoding else _decode_unmarked(content)
    except LookupError:
        raise Refusal(f"'{encoding}' is not an encoding. Try utf-8, cp874 or cp1252.") from None
    except UnicodeError:
        raise Refusal(f"The file is not valid {encoding} text.") from None
    if "\0" in text:
        raise Refusal("The file is not text. Save it as CSV or XLSX.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    if start.count(0) > len(start) // 4:  # UTF-16 with no mark: every other byte of a header is zero
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _decode_unmarked(content: bytes) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        first_bad_byte = error.start
    # Thai words are runs of high bytes. An accent inside a Latin word means another code page, and we will not guess.
    if re.search(rb"[\xa1-\xfb]{2}", content) and not re.search(rb"[A-Za-z][\xa1-\xfb](?![\xa1-\xfb])", content):
        with suppress(UnicodeDecodeError):
            if not NOT_THAI.search(text := content.decode("cp874")):
                return text
    row = content.count(b"\n", 0, first_bad_byte) + 1
    raise Refusal(
        f"Row {row} is neither UTF-8 nor Thai (cp874) text. "
        "Save the file as UTF-8, or name its encoding, as in --encoding cp1252."
    )


def _separated(text: str, separator: str) -> Layout:
    def lines() -> Lines:
        reader = csv.reader((line[0] for line in LINE.finditer(text)), delimiter=separator, skipinitialspace=True)
        row = 1
        try:
            for cells in reader:
                yield row, cells
                row = reader.line_num + 1
        except csv.Error as error:
            raise Refusal(f"Row {row} cannot be read: {error}. Is a quotation mark left open?") from None

    return Layout(separator, lines, text)


def _worksheets(content: bytes) -> list[Layout]:
    import fastexcel

    try:
        if content.startswith(b"PK"):
            parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
            if sum(part.file_size for part in parts) > MAX_UNZIPPED_BYTES:
                raise Refusal(f"The workbook unzips to more than {MAX_UNZIPPED_BYTES // 2**20} MB. Split it.")
        book = fastexcel.read_excel(content)
        sheets = [
            book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
            for name in book.sheet_names
        ]
    except (zipfile.BadZipFile, fastexcel.FastExcelError):
        raise Refusal("The file is not a workbook that can be read. Save it as XLSX or CSV.") from None

    def layout(index: int) -> Layout:
        rows = sheets[index].iter_rows
        return Layout("", lambda: enumerate(([cell or "" for cell in row] for row in rows()), 1))

    return [layout(index) for index in range(len(sheets))]
