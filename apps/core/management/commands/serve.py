import os
from argparse import ArgumentParser
from typing import Any

from apps.core import processes
from apps.core.commands import NovateCommand


class Command(NovateCommand):
    help = "Run the web server, a worker and beat until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")
        parser.add_argument("--timetable", action="store_true", help="fire the day's events and clear it on time")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["timetable"]:
            os.environ["NOVATE_TIMETABLE"] = "1"
        processes.serve(processes.listen(options["host"], options["port"]), self.announce)

    def announce(self, address: str) -> None:
        self.stdout.write(f"Novate is ready at {address} (Ctrl-C stops it)")
        self.stdout.flush()
