from argparse import ArgumentParser
from importlib import import_module
from typing import Any

from django.conf import settings

from apps.accounts.selectors import member_named
from apps.core.access import as_member
from apps.core.commands import NovateCommand, iso_date
from apps.core.errors import Refusal
from apps.core.tables.exports import FORMATS
from apps.core.tables.listing import REPORTS


class Command(NovateCommand):
    help = "Print a published report."

    def add_arguments(self, parser: ArgumentParser) -> None:
        import_module(settings.ROOT_URLCONF)  # every report has a page, so this finds them all
        parser.add_argument("name", choices=list(REPORTS))
        parser.add_argument("--date", type=iso_date, help="the latest cleared day if left out")
        parser.add_argument("--member")
        parser.add_argument("--segregation", choices=["house", "client"])
        parser.add_argument("--format", choices=list(FORMATS), default="csv")

    def handle(self, *args: Any, **options: Any) -> None:
        member = member_named(options["member"])
        output = getattr(self.stdout, "buffer", None)
        if options["format"] == "xlsx" and (output is None or self.stdout.isatty()):
            raise Refusal("A workbook cannot be shown here. Redirect it to a file: > report.xlsx")
        with as_member(member.pk if member else None):
            listing = REPORTS[options["name"]](None, {name: options[name] for name in ("date", "segregation")})
            for chunk in FORMATS[options["format"]][0](listing, listing.rows()):
                if output:
                    output.write(chunk)
                else:
                    self.stdout.write(chunk.decode(), ending="")
        self.stdout.flush()
