from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import account_column, segregation_column
from apps.clearing.models import CashFlow, Run, Seal
from apps.contracts.listings import symbol_column
from apps.core import days, timetable
from apps.core.access import STAFF
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Listing, Published, report


@report("settlement")
class Settlement(Published):
    route = "reports/settlement"
    heading = _("Settlement")
    intro = _("The day's cash flows, for each account and series.")
    empty = _("No money moved on this day.")
    ordering = ("account", "symbol", "kind")
    columns = (
        account_column(),
        symbol_column(),
        Column("kind", _("Kind"), choices=CashFlow.Kind.choices, filter=True),
        Column("amount", _("Amount"), Cell.FLOW, link=lambda row: address("cash-flow", row["pk"]), total=True),
        member_column(),
        segregation_column(),
        Column("id", _("No."), Cell.INTEGER, on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        return CashFlow.objects.filter(date=self.day)


class Runs(Listing):
    route = "runs"
    heading = _("Past runs")
    empty = _("Each end of day appears here.")
    roles = STAFF
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column("date", _("Business date"), Cell.DATE, link=link("reports/cover", date="date"), filter=True),
        Column("status", _("Status"), Cell.STATUS, choices=Run.Status.choices, filter=True),
        Column("started_by", _("Started by"), source="started_by__username"),
        Column("started_at", _("Started"), Cell.MOMENT),
        Column("ended_at", _("Ended"), Cell.MOMENT),
    )

    def source(self) -> QuerySet[Any]:
        return Run.objects.all()


class Timetable(Listing):
    route = "timetable"
    heading = _("Timetable")
    intro = _("A deadline has passed when its event has fired.")
    empty = _("The business day's windows and deadlines appear here.")
    buttons = ("day/fire",)
    columns = (
        Column("key", _("Key"), on_page=False),
        Column("at", _("When"), Cell.MOMENT),
        Column("event", _("Event"), Cell.PROSE, search=True),
        Column("status", _("Status"), Cell.STATUS, choices=[("coming", _("To come")), ("passed", _("Passed"))]),
        Column("rule", _("Rule")),
    )

    def source(self) -> list[Row]:
        return [
            {
                "key": slot.event.time.key,
                "at": slot.at,
                "event": str(slot.event.time.label),
                "status": "passed" if slot.fired_at else "coming",
                "rule": slot.event.time.rule,
            }
            for slot in timetable.schedule(days.today())
        ]


class Seals(Listing):
    route = "seals"
    heading = _("Seals")
    intro = _("Each cleared day's SHA-256 hash takes in its records and the seal before. It is printed on statements.")
    empty = _("Each cleared day appears here.")
    ordering = ("-date",)
    columns = (Column("date", _("Business date"), Cell.DATE, filter=True), Column("digest", _("Seal"), search=True))

    def source(self) -> QuerySet[Any]:
        return Seal.objects.all()
