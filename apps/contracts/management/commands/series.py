import csv
from argparse import ArgumentParser
from typing import Any

from apps.contracts import catalogue
from apps.contracts.directory import Directory, parse
from apps.contracts.models import Series
from apps.core import days
from apps.core.commands import NovateCommand
from apps.core.errors import Refusal
from apps.core.money import plain


class Command(NovateCommand):
    help = "Describe series from their symbols, as CSV."
    needs_init = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("symbols", nargs="+", metavar="SYMBOL")

    def handle(self, *args: Any, **options: Any) -> None:
        if days.is_initialised():
            directory = Directory.stored()
            directory.known |= Series.objects.in_bulk([s.upper() for s in options["symbols"]], field_name="symbol")
        else:
            directory = Directory.shipped()
        rows = [self.row(directory, text.strip().upper()) for text in options["symbols"]]
        header = ["symbol", "product", "last_trading_day", "multiplier", "tick"]
        csv.writer(self.stdout, lineterminator="\n").writerows([header, *rows])

    def row(self, directory: Directory, text: str) -> list[object]:
        symbol = parse(text)
        product = directory.products.get((symbol.root, symbol.kind))
        if product is None and symbol.right:
            raise Refusal(f"{text} is not of a listed product: there is no option with the root {symbol.root}.")
        if product is None:
            self.progress(f"Warning: {symbol.root} is not a listed product. {text} is described as a stock future.")
        series = directory.describe(symbol, product or catalogue.stock_future(symbol.root))
        if symbol.suffix and series.pk is None:
            self.progress(f"Warning: {text} is an adjusted series. The multiplier shown is the standard one.")
        return [text, symbol.root, series.last_trading_day, plain(series.multiplier), plain(series.product.tick)]
