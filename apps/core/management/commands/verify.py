from itertools import islice
from typing import Any

from django.db import connection, transaction

from apps.core.checks import CHECKS
from apps.core.commands import NovateCommand
from apps.core.errors import Refusal

FAULTS_SHOWN = 20


class Command(NovateCommand):
    help = "Recompute the invariants from the records."

    def handle(self, *args: Any, **options: Any) -> None:
        failed = 0
        nested = connection.in_atomic_block
        with transaction.atomic():
            if not nested:  # one snapshot, so that work going on meanwhile cannot look like a fault
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            for statement, check in CHECKS.items():
                faults = list(islice(check(), FAULTS_SHOWN))
                failed += bool(faults)
                self.stdout.write("\n        ".join([f"{'FAILED' if faults else 'ok':8}{statement}", *faults]))
        if failed:
            raise Refusal(f"{failed} of {len(CHECKS)} invariants do not hold.")
