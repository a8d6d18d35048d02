"""Every form of a file that docs/files.md promises."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core.errors import Refusal
from apps.core.files import reader, values
from apps.core.files.kinds import FILE_KINDS
from apps.core.files.reader import BadFile, Field, read

HEADER = "date,symbol,settlement_price"
CLEAN = (date(2026, 6, 24), "S50H26", Decimal("1001.7"))


def rows(content, kind="prices"):
    sheet = read(content, FILE_KINDS[kind].fields)
    sheet.require_clean()
    return [row[1:] for row in sheet.rows]


DATES = [
    "24 Jun 2026",
    '"Jun 24, 2026"',
    "2026.06.24 00:00",
    "24/06/2026",
    "24 มิถุนายน 2569",
    "24 มิ.ย. 2569",
    "2569-06-24",
]
FORMS = [
    *(f"{HEADER}\n{day},S50H26,1001.7" for day in DATES),
    *(f"date,symbol,{name}\n2026-06-24,S50H26,1001.7" for name in ("SP", "Close", "Price", " Settlement  Price ")),
    *(f"{HEADER}\n2026-06-24,{symbol},1001.70" for symbol in ("s50h26", "S50H2026")),
    f'{HEADER}\n2026-06-24,S50H26,"1,001.7"',
    "date;symbol;settlement_price\n2026-06-24;S50H26;1001,7",
    "Close\tSP\t\tSYMBOL\tDate\n5\t1001.7\tx\tS50H26\t2026-06-24",
    f"ราคาที่ใช้ชำระราคา\n\n{HEADER}\n,,\n2026-06-24,S50H26,1001.7\n\n",
]


@pytest.mark.parametrize("text", FORMS)
def test_each_form_in_each_encoding_reads_as_the_clean_file(text):
    assert [rows(text.encode(encoding)) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp874")] == [[CLEAN]] * 4


@pytest.mark.parametrize(("quantity", "read_as"), [("98.0", 98), ("1.5", None), ("NaN", None), ("inf", None)])
def test_contracts_are_whole_and_finite(quantity, read_as):
    content = (
        f"trade_id,date,symbol,price,Qty,buy_account,sell_account\n1,2026-06-24,S50H26,9.5,{quantity},A,B".encode()
    )
    if read_as:
        assert rows(content, "trades")[0][4] == read_as
    else:
        with pytest.raises(BadFile, match="Row 2, column quantity"):
            rows(content, "trades")


@given(
    st.lists(
        st.tuples(
            st.dates(date(1990, 1, 1), date(2090, 1, 1)), st.just("SET50"), st.decimals("0.01", "9999999", places=2)
        ),
        min_size=1,
        max_size=8,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp874"]),
    st.sampled_from(["%Y-%m-%d", "%d %b %Y", "%b %d, %Y", "%d.%m.%Y"]),
    st.permutations(range(3)),
    st.booleans(),
)
def test_however_it_is_saved_a_table_reads_the_same(table, separator, encoding, dates, order, decimal_comma):
    marks = str.maketrans(",.", ".,") if decimal_comma else {}
    cells = [
        HEADER.upper().split(","),
        *([f"{day:{dates}}", name, f"{price:,}".translate(marks)] for day, name, price in table),
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([line[place] for place in order] for line in cells)
    assert rows(text.getvalue().encode(encoding)) == table


@pytest.mark.parametrize(("name", "encoding"), [("Сетуна Пивума", "cp1251"), ("弗炼赤荐弗炼", "gbk")])
def test_another_script_is_not_taken_for_thai(name, encoding):
    content, fields = f"name\n{name}".encode(encoding), [Field("name", values.text)]
    with pytest.raises(Refusal, match="--encoding"):
        reader.read(content, fields)
    assert reader.read(content, fields, reader.Options(encoding)).rows[0].name == name


@pytest.mark.parametrize("name", ["บริษัทหลักทรัพย์ อันดามัน จำกัด (มหาชน)", "เกียรติศักดิ์ ใจดี ๒๕๖๙", "ธนาคารฯ แม่น้ำโขง ๆ"])
def test_thai_names_are_taken_for_thai(name):
    assert reader.read(f"name\n{name}".encode("cp874"), [Field("name", values.text)]).rows[0].name == name
