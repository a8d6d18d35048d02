"""Print the scan range that the rate model sets at each close of a price history, with no database."""

from argparse import ArgumentParser
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from apps.core.errors import Refusal
from apps.core.files import reader, values
from apps.core.files.decoding import read_path
from apps.core.files.reader import Field
from apps.risk.backtest import FIRST, Backtest
from apps.risk.volatility import LEAST_HISTORY, Model, returns_of

FIELDS = (
    Field("date", values.day, aliases=("trade_date",)),
    Field("settlement_price", values.Number(above=0), aliases=values.PRICE_HEADINGS),
    Field("symbol", values.code, optional=True),
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("prices", type=Path, metavar="PRICES.csv", help="a date and a price on each row")
    parser.add_argument("--symbol", dest="only", metavar="SYMBOL", help="the one to test, if the file has several")
    reader.add_options(parser)


def run(options: Mapping[str, Any], output: TextIO, errors: TextIO) -> None:
    sheet = reader.read(read_path(options["prices"]), FIELDS, reader.options_from(options))
    rows = sorted(sheet.distinct("symbol", "date"), key=lambda row: row.date)
    sheet.require_clean()
    if options["only"]:
        rows = [row for row in rows if row.symbol in (None, options["only"].upper())]
    if (count := len({row.symbol for row in rows})) > 1:
        raise Refusal(f"The file has prices of {count} symbols. Choose one with --symbol.")
    if len(rows) < LEAST_HISTORY + 2:
        raise Refusal(f"A backtest needs at least {LEAST_HISTORY + 2} prices, and there are {len(rows)}.")
    test = Backtest.of(returns_of(np.array([row.settlement_price for row in rows], float)), Model())
    lines = (
        f"{row.date},{row.settlement_price},{share * float(row.settlement_price):.8f}\n"
        for row, share in zip(rows[FIRST + 1 :], test.ranges, strict=True)
    )
    output.write("".join(["date,price,scan_range\n", *lines]))
    errors.write(
        f"{len(test.moves):,} days to {rows[-1].date}; the range averages {test.ranges.mean():.2%} of the price\n"
    )
    for name, side in ("Rises", test.side(1)), ("Falls", test.side(-1)):
        errors.write(f"{name}: {side.coverage:.2%} covered, {side.breaches} breaches, Kupiec p = {side.p_value:.3f}\n")
