import time
from argparse import ArgumentParser
from contextlib import ExitStack
from datetime import date
from typing import Any

from apps.clearing import runs, tasks
from apps.clearing.models import Run
from apps.core import days, processes
from apps.core.commands import NovateCommand, iso_date
from apps.core.errors import Refusal

POLL_SECONDS = 0.1
PATIENCE_SECONDS = 5


class Command(NovateCommand):
    help = "Clear the business day, or each day through a date, on Celery."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--through", type=iso_date, metavar="DATE")

    def handle(self, *args: Any, **options: Any) -> None:
        through = options["through"] or days.today()
        if days.today() > through:
            self.progress(f"{through} is already cleared.")
        self.worker: Any = None
        with ExitStack() as self.children:
            while (day := days.today()) <= through:
                self.clear(day)
                self.stdout.write(f"Cleared {day}")
                self.stdout.flush()

    def clear(self, day: date) -> None:
        run = runs.start(None, day)
        if runs.failure():
            runs.resume(None)
        self.send()
        waiting, since = None, time.monotonic()
        while run.status == Run.Status.RUNNING:
            if cause := runs.failure():
                raise Refusal(f"The end of day {day} stopped, and nothing is published: {cause}")
            if (now := list(runs.ready().values_list("pk", flat=True))) != waiting:
                waiting, since = now, time.monotonic()
            elif time.monotonic() - since > PATIENCE_SECONDS:  # a message or a worker may have been lost
                self.send()
                since = time.monotonic()
            time.sleep(POLL_SECONDS)
            run.refresh_from_db()
        if run.status == Run.Status.ABANDONED:
            raise Refusal(f"Staff abandoned the end of day {day}.")

    def send(self) -> None:
        if not (self.worker and self.worker.poll() is None) and not processes.worker_is_running():
            self.progress("No worker is running, so one is starting.")
            self.worker = self.children.enter_context(processes.child(*processes.worker_arguments()))
        tasks.dispatch()
