from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.db import connection

from apps.core import days, installing, processes
from apps.core.commands import NovateCommand
from apps.core.errors import Refusal
from apps.demo import roles, story
from apps.demo.models import Demonstration


class Command(NovateCommand):
    help = "Build a demonstration market, or resume the one already built, and serve it."
    needs_init = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, **options: Any) -> None:
        listener = processes.listen("127.0.0.1", options["port"])
        if days.is_initialised() and not Demonstration.objects.exists():
            raise Refusal("This database holds a real installation. The demonstration needs an empty one.")
        installing.migrate()
        processes.serve(listener, self.announce, self.build)

    def build(self) -> None:
        if days.is_initialised():
            self.progress(f"Resuming the demonstration market in {settings.NOVATE_HOME}")
        else:
            self.progress("Building the demonstration market")
            story.build(self.progress)
            connection.cursor().execute("ANALYZE")

    def announce(self, address: str) -> None:
        self.stdout.write(f"\nNovate is ready at {address} (Ctrl-C stops it)\n\n")
        self.stdout.write(f"Choose a role on the sign-in page, or use one of these with the password {roles.PASSWORD}")
        for name, (*_who, about) in roles.ROLES.items():
            self.stdout.write(f"  {name:14}{about}")
        self.stdout.flush()
