from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.accounts import imports
from apps.core.commands import NovateCommand
from apps.core.files.decoding import read_path
from apps.core.files.kinds import FILE_KINDS
from apps.core.files.reader import add_options, options_from


class Command(NovateCommand):
    help = "Import a CSV or XLSX file, whole or not at all."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(FILE_KINDS))
        parser.add_argument("file", type=Path)
        parser.add_argument("--symbol", help="the symbol of every row, for a file with no such column")
        add_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        reading = options_from(options)
        summary, loaded = imports.load(None, options["kind"], options["file"].name, read_path(options["file"]), reading)
        for warning in loaded.warnings:
            self.progress(f"Warning: {warning}")
        self.stdout.write("\n".join([*loaded.corrections, summary]))
