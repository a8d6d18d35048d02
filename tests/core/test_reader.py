import io
from datetime import date, time
from decimal import Decimal as D

import pytest
import xlsxwriter

from apps.core.errors import Refusal
from apps.core.files import values
from apps.core.files.reader import BadFile, Field, Options, read

FIELDS = [
    Field("date", values.day),
    Field("name", values.text),
    Field("amount", values.Number(least=0)),
    Field("time", values.clock, optional=True),
]
ROW = (date(2020, 3, 13), "บริษัท ก", D("1234.5"), None)


def rows(content, options=None):
    sheet = read(content.encode() if isinstance(content, str) else content, FIELDS, options)
    sheet.require_clean()
    return [row[1:] for row in sheet.rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp874"])
@pytest.mark.parametrize(
    "text",
    [
        "date,name,amount\n2020-03-13,บริษัท ก,1234.5",
        'Amount, Name ,DATE,other\r\n"1,234.50",บริษัท ก,13/03/2563,x\r\n\r\n',
        "date;name;amount\n13.03.2020;บริษัท ก;1.234,50",
        "Report of the day\n\ndate\tname\tamount\ttime\n13 Mar 2020\tบริษัท ก\t1234.5\t-",
    ],
)
def test_files_as_people_save_them(text, encoding):
    assert rows(text.encode(encoding)) == [ROW]


def test_a_workbook():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", "name", "amount"])
        sheet.write_datetime(1, 0, ROW[0], book.add_format({"num_format": "dd/mm/yyyy"}))
        sheet.write_row(1, 1, [ROW[1], 1234.5])
    assert rows(content.getvalue()) == [ROW]


def test_each_error_has_its_row_column_and_cause():
    with pytest.raises(BadFile) as refused:
        rows("date,name,amount\n2020-02-30,a,1\n\n2020-03-02,,-1\n2020-03-02,a,1,500\n2020-03-02,a,NaN")
    found = {(problem.row, problem.column): problem.cause for problem in refused.value.problems}
    assert list(found) == [(2, "date"), (4, "name"), (4, "amount"), (5, "4"), (6, "amount")]
    assert "unquoted" in found[5, "4"] and "0 or more" in found[4, "amount"]


@pytest.mark.parametrize(
    ("text", "hint", "options", "meaning"),
    [
        ("date,name,amount\n02/03/2020,a,1", "--dates", Options(dates="dmy"), (date(2020, 3, 2), 1)),
        ("date;name;amount\n2020-03-02;a;1,500", "--decimal", Options(decimal="comma"), (date(2020, 3, 2), D("1.5"))),
    ],
)
def test_what_could_mean_two_things_is_never_guessed(text, hint, options, meaning):
    with pytest.raises(BadFile, match=hint):
        rows(text)
    assert rows(text, options)[0][::2] == meaning


@pytest.mark.parametrize(("content", "cause"), [(b"", "empty"), (b"date,name\n2020-03-02,a", "no column amount")])
def test_a_file_of_the_wrong_shape_is_refused_whole(content, cause):
    with pytest.raises(Refusal, match=cause):
        rows(content)


def test_times_of_day():
    assert [values.clock(text, values.Conventions()) for text in ("9:45", "7:30:05 PM")] == [
        time(9, 45),
        time(19, 30, 5),
    ]


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("odd", ["2020-03-02,a", "2020-03-02,a,1,500", '2020-03-02,"a,b",1', "2020-03-02,a,1,,"])
def test_a_large_file_reads_as_a_small_one_does(monkeypatch, ending, odd):
    lines = [
        "Title",
        "date,name,amount",
        "",
        "2020-03-02, a ,1",
        ",,",
        "date,name,amount",
        odd,
        "x,b,2",
        "2020-03-03,b,2",
    ]

    def result():
        sheet = read(ending.join(lines).encode(), FIELDS)
        return sheet.rows, sheet.problems

    small = result()
    monkeypatch.setattr("apps.core.files.cells.MANY_CHARACTERS", 0)
    assert result() == small and small[0][-1].row == 9
