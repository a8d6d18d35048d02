from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.core import backups
from apps.core.commands import NovateCommand


class Command(NovateCommand):
    help = "Fill an empty installation from a backup."
    needs_init = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        backups.restore(options["file"])
        self.stdout.write(f"Restored {options['file']}")
