from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.core import backups
from apps.core.commands import NovateCommand


class Command(NovateCommand):
    help = "Write everything to one file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        backups.back_up(options["file"])
        self.stdout.write(f"Backed up to {options['file']}")
