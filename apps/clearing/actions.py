from collections.abc import Sequence

from django import forms
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit
from apps.clearing import runs, tasks
from apps.core import days, timetable
from apps.core.access import OPERATIONS
from apps.core.actions import Action, Fact, Outcome
from apps.core.errors import Refusal
from apps.core.fields import DayField
from apps.core.tables.columns import Cell, Column


class DayAction(Action):
    roles = OPERATIONS
    back = "day"

    def sent(self, message: object) -> Outcome:
        warnings: list[str] = []

        def send() -> None:
            if not tasks.dispatch():
                warnings.append(str(_("The broker cannot be reached. The run goes on when it is back.")))

        transaction.on_commit(send)
        return Outcome(str(message), reverse("day"), warnings=warnings)


class Start(DayAction):
    route = "day/clear"
    heading = button = _("Start the end of day")
    intro = _("The day's remaining events fire, its inputs freeze, and its results are published all at once.")

    # Named, so that a second click cannot clear the next day too.
    date = DayField(label=_("Business date"))

    def perform(self) -> Outcome:
        run = runs.start(self.user, self.cleaned_data["date"])
        return self.sent(_("End of day {run.date}: {run.status}.").format(run=run))


class Resume(DayAction):
    route = "day/resume"
    heading = button = _("Resume the run")
    intro = _("Tasks that failed or were lost are sent again. Finished ones are not repeated.")

    def perform(self) -> Outcome:
        runs.resume(self.user)
        return self.sent(_("The run is resumed."))


class Abandon(DayAction):
    route = "day/abandon"
    heading = button = _("Abandon the run")
    intro = _("Its unpublished results are discarded and the day reopens. Deadlines that have passed stay passed.")

    def perform(self) -> Outcome:
        runs.abandon(self.user)
        return Outcome(_("The run is abandoned and the day is open again."), reverse("day"))


class Fire(DayAction):
    route = "day/fire"
    heading = _("Move the timetable on")
    intro = _("Fires each event up to the one that you choose, in order, without waiting for the clock.")
    button = _("Fire the events")
    previews = True
    returns = (Column("fired", _("Events fired"), Cell.INTEGER),)

    event = forms.ChoiceField(
        label=_("Up to and including"), choices=lambda: [(key, e.time.label) for key, e in timetable.EVENTS.items()]
    )

    def due(self) -> list[timetable.Slot]:
        slots = timetable.schedule(days.today())
        until = next((slot.at for slot in slots if slot.event.time.key == self.cleaned_data["event"]), None)
        if until is None:
            raise Refusal(_("That event is not in today's timetable."), field="event", code="invalid_choice")
        return [slot for slot in slots if slot.at <= until and not slot.fired_at]

    def preview(self) -> Sequence[Fact]:
        facts = [Fact(slot.event.time.label, slot.at, Cell.MOMENT) for slot in self.due()]
        return facts or [Fact(_("Events"), _("Already fired"))]

    @transaction.atomic
    def perform(self) -> Outcome:
        due = self.due()
        fired = timetable.fire(due[-1].at) if due else []
        for slot in fired:
            audit.record(self.user, "event fired", slot.event.time.label)
        return Outcome(_("Events fired: {}.").format(len(fired)), reverse("day"), {"fired": len(fired)})
