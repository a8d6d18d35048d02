from apps.collateral import calls
from apps.collateral.parameters import CALL_DUE
from apps.core import days
from apps.core.timetable import Event

Event(CALL_DUE, lambda day: calls.mark_overdue(days.at(day, CALL_DUE.on(day))))
days.CALENDAR_LISTENERS.append(calls.follow_calendar)
