from apps.collateral import calls
from apps.collateral.listings import SOURCE_PAGES
from apps.core import days
from apps.core.timetable import Event
from apps.margin.models import Source
from apps.risk import intraday
from apps.risk.models import ADDITIONAL
from apps.risk.parameters import INTRADAY_DUE, INTRADAY_RUN

Event(INTRADAY_RUN, intraday.run_on_time, lapses_at=INTRADAY_DUE)
Event(INTRADAY_DUE, lambda day: calls.mark_overdue(days.at(day, INTRADAY_DUE.on(day))))
SOURCE_PAGES.update({Source.INTRADAY: "intraday", **{source: "additional-margin" for source, _label in ADDITIONAL}})
