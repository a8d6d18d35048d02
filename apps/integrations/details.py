from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.details import Detail
from apps.core.tables.columns import Cell, Column
from apps.core.tables.sections import Content, Section
from apps.integrations import feed


class Events(Detail):
    route = "events"
    heading = _("Event feed")
    intro = _("Calls, assignments, matches, decisions and reports, in order. For more, ask for those after the cursor.")
    after = forms.IntegerField(label=_("After"), min_value=0, max_value=2**62, required=False)
    limit = forms.IntegerField(label=_("At most"), min_value=1, max_value=1000, required=False)
    sections = (
        Section("page", _("This page"), (Column("cursor", _("Cursor"), Cell.INTEGER),)),
        Section("events", _("Events"), feed.COLUMNS, _("There is nothing after that.")),
    )

    def content(self) -> Content:
        after = self.cleaned_data["after"] or 0
        events = feed.after(self.user.member_id, after, self.cleaned_data["limit"] or 200)
        return {"page": {"cursor": events[-1]["number"] if events else after}, "events": events}
