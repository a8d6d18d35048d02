from argparse import ArgumentParser
from typing import Any

from apps.core.commands import NovateCommand, iso_date
from apps.margin import services


class Command(NovateCommand):
    help = "Print a cleared day's risk parameters as SPAN XML."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--date", type=iso_date, help="the latest cleared day if left out")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(services.published_file(options["date"])[1].decode())
