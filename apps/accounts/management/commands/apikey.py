from argparse import ArgumentParser
from typing import Any

from apps.accounts import users
from apps.accounts.selectors import member_named
from apps.core.access import Role
from apps.core.commands import NovateCommand


class Command(NovateCommand):
    help = "Print a new API key, once, and make a service user for it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--member", help="leave it out for a staff key")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument("--days", type=int, default=users.KEY_DAYS, help="how long it is valid")
        parser.add_argument("--label", default="Issued from the command line", help="what the key is for")

    def handle(self, *args: Any, **options: Any) -> None:
        key, secret = users.issue_key(
            None,
            member_named(options["member"]),
            options["role"],
            options["label"][:200],
            min(max(options["days"], 1), 3650),
        )
        self.progress(f"A key for {key.user.member or 'staff'} as {key.user.role}. It is not shown again.")
        self.stdout.write(secret)
