"""Margin from any SPAN file, with no database."""

from argparse import ArgumentParser
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from apps.core.errors import Refusal
from apps.core.files import reader, values
from apps.core.files.cells import Coded
from apps.core.files.decoding import read_path
from apps.core.files.reader import Field, Sheet
from apps.margin.span import reading
from apps.margin.span.arrays import Ints
from apps.margin.span.parameters import CALL, FIGURES, FUTURE, PUT


def period(cell: str, conventions: values.Conventions) -> str:
    """As in the SPAN file, whatever a spreadsheet has made of it."""
    bare = cell.upper().removesuffix(".0").replace("-", "")
    if bare[:6].isdecimal() and bare[:2] in ("19", "20") and bare.isalnum():
        return bare
    return f"{values.day(cell, conventions):%Y%m%d}"


FIELDS = (
    Field("account", values.text),
    Field("product", values.text),
    Field("type", values.one_of(FUTURE, CALL, PUT, f=FUTURE, future=FUTURE, call=CALL, put=PUT)),
    Field("period", period),
    Field("strike", values.Number(), optional=True),
    Field("quantity", values.Number(places=0), aliases=("qty",)),
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("parameters", type=Path, metavar="FILE.spn", help="SPAN XML, plain or zipped")
    parser.add_argument("positions", type=Path, metavar="POSITIONS.csv", help=",".join(f.name for f in FIELDS))
    parser.add_argument("--rate-set", default="1", help="the <r> of the rates and arrays to use")
    reader.add_options(parser)


def run(options: Mapping[str, Any], output: TextIO, errors: TextIO) -> None:
    import polars as pl

    from apps.margin.span.engine import Engine, in_satang

    try:
        with options["parameters"].open("rb") as file:
            engine = Engine(reading.read(file, options["rate_set"]))
    except OSError as error:
        raise Refusal(f"Cannot read {options['parameters']}: {error.strerror}.") from None
    sheet = reader.read(read_path(options["positions"]), FIELDS, reader.options_from(options))
    contracts = _contracts(sheet, engine)
    sheet.require_clean()
    accounts, quantity = sheet.columns["account"].merged(), sheet.columns["quantity"]
    _require_one_currency(engine, accounts, contracts)
    quantities = np.array(quantity.values, float)[quantity.codes]
    figures = in_satang(engine.margin(accounts.codes, contracts, quantities, len(accounts.values))) / 100
    table = {"account": pl.Series(accounts.values, dtype=pl.String), **dict(zip(FIGURES, figures.T, strict=True))}
    output.write(pl.DataFrame(table).write_csv(float_precision=2, float_scientific=False))


def _contracts(sheet: Sheet, engine: Any) -> Ints:
    named = sheet.combined("product", "type", "period", "strike")
    numbers = np.zeros(len(named.values), np.int64)
    for code, (product, kind, month, strike) in enumerate(named.values):
        try:
            if (strike is None) if kind != FUTURE else strike:
                raise Refusal("an option needs a strike, and a future has none", field="strike")
            numbers[code] = engine.find(product, kind, month, None if kind == FUTURE else float(strike))
        except Refusal as refusal:
            sheet.reject_where(named.codes == code, refusal.field or "product", refusal)
    return numbers[named.codes]


def _require_one_currency(engine: Any, accounts: Coded, contracts: Ints) -> None:
    currencies = Coded.of(commodity.currency for commodity in engine.commodities)
    held = currencies.codes[engine.arrays.commodity[contracts]]
    one = np.zeros(len(accounts.values), np.int64)
    one[accounts.codes] = held
    for line in np.flatnonzero(one[accounts.codes] != held)[:1]:
        both = sorted(currencies.values[code] for code in (held[line], one[accounts.codes[line]]))
        raise Refusal(f"{accounts.values[accounts.codes[line]]} has margin in {' and '.join(both)}. Split the account.")
