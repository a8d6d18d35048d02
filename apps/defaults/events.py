from apps.core.timetable import Event
from apps.defaults import protection
from apps.defaults.parameters import REPORT_DUE

Event(REPORT_DUE, protection.chase_reports)
