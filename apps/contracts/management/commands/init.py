from argparse import ArgumentParser
from typing import Any

from apps.contracts import services
from apps.core import days, installing
from apps.core.commands import NovateCommand, iso_date


class Command(NovateCommand):
    help = "Migrate, load the product catalogue and the calendar, and open the first business day."
    needs_init = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--date", type=iso_date, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        installing.migrate()
        if not services.initialise(options["date"]):
            self.progress("This installation is already set up.")
        self.stdout.write(f"Business day {days.today()} is open.")
