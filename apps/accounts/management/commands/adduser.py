import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from apps.accounts import users
from apps.accounts.selectors import member_named
from apps.core.access import Role
from apps.core.commands import NovateCommand
from apps.core.errors import Refusal


class Command(NovateCommand):
    help = "Add a user, such as the first staff admin. The password is asked for, or read from standard input."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument("--member", help="leave it out for staff")
        parser.add_argument("--name", help="the person's full name")

    def handle(self, *args: Any, **options: Any) -> None:
        member = member_named(options["member"])
        password = getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
        if not password:
            raise Refusal("A password is needed.")
        name = options["name"] or options["username"]
        user = users.add_user(None, options["username"], name, options["role"], member, password=password)
        self.stdout.write(f"{user.username} can now sign in as {user.role}.")
