from argparse import ArgumentTypeError
from datetime import date
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from kombu.exceptions import OperationalError as BrokerError

from apps.core import days
from apps.core.access import all_members
from apps.core.errors import Refusal


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a date; write it as YYYY-MM-DD") from None


class NovateCommand(BaseCommand):
    """Acts for the house, across all members. A refusal ends it with a message and no traceback."""

    requires_system_checks: list[str] = []
    needs_init = True

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if self.needs_init:
                _require_ready_database()
            with all_members():
                return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from None
        except OperationalError as error:
            raise CommandError(f"PostgreSQL cannot be used: {error}") from None
        except BrokerError as error:
            raise CommandError(f"Redis cannot be used: {error}") from None

    def progress(self, line: str) -> None:
        self.stderr.write(line, style_func=str)


def standalone(module: Any) -> type[NovateCommand]:
    """The command of a module with `add_arguments` and `run`, which needs no installation."""

    class Command(NovateCommand):
        help = module.__doc__
        needs_init = False

        def add_arguments(self, parser: Any) -> None:
            module.add_arguments(parser)

        def handle(self, *args: Any, **options: Any) -> None:
            module.run(options, self.stdout, self.stderr)

    return Command


def _require_ready_database() -> None:
    if not days.is_initialised():
        raise Refusal("This installation has no business day yet. Run `novate init --date YYYY-MM-DD` first.")
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Refusal("The database is from an earlier release. Back it up, then run `novate migrate`.")
