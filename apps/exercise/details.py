from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account
from apps.core.access import STAFF
from apps.core.details import Detail
from apps.core.tables.columns import Cell, Column, display
from apps.core.tables.sections import Content, Section
from apps.exercise import selectors
from apps.exercise.listings import Assignments
from apps.exercise.models import Assignment, Draw


class Replay(Detail):
    route = "assignments/<int:pk>"
    known_as = "assignment"
    heading = _("Replay of a draw")
    roles = STAFF
    sections = (
        Section(
            "draw",
            _("The draw"),
            (
                Column("seed", _("Seed"), Cell.PROSE),
                Column("drawn_at", _("Drawn"), Cell.MOMENT),
                Column("exercised", _("Exercised"), Cell.INTEGER),
                Column("agrees", _("The replay agrees"), Cell.FLAG),
            ),
        ),
        Section(
            "accounts",
            _("Short accounts, in the order of the draw"),
            (
                Column("account", _("Account")),
                Column("short", _("Short"), Cell.INTEGER, total=True),
                Column("assigned", _("Assigned"), Cell.INTEGER, total=True),
                Column("replayed", _("In the replay"), Cell.INTEGER, total=True),
            ),
            "–",
        ),
    )

    def find(self, pk: int) -> Assignment:
        return get_object_or_404(Assignments().source(), pk=pk)

    def content(self) -> Content:
        target = self.target
        self.title = _("Assignment of {series} on {day}").format(
            series=target.series, day=display(target.date, Cell.DATE)
        )
        draw, assigned, replayed = (
            Draw.objects.get(date=target.date),
            selectors.assigned(target),
            selectors.replay(target),
        )
        codes = dict(Account.objects.filter(pk__any=target.accounts).values_list("pk", "code"))
        return {
            "draw": {**vars(draw), "exercised": target.exercised, "agrees": assigned == replayed},
            "accounts": [
                {"account": codes[pk], "short": short, "assigned": assigned.get(pk, 0), "replayed": replayed.get(pk, 0)}
                for pk, short in zip(target.accounts, target.shorts, strict=True)
            ],
        }
