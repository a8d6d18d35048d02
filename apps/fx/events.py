from apps.contracts.services import INITIALISERS
from apps.core import days
from apps.core.access import GATES
from apps.core.timetable import Event
from apps.fx import books, parameters, settling

for moment, handler in (
    (parameters.MORNING, settling.morning),
    (parameters.NOON, None),
    (parameters.AFTERNOON_TIME, settling.afternoon),
    (parameters.EVENING_TIME, settling.evening),
    (parameters.DAY_END, settling.day_end),
):
    Event(moment, handler, zone=books.HONG_KONG, applies=books.is_open)
INITIALISERS.append(books.load_calendar)
days.OTHER_MARKETS.append(lambda: books.calendar() if books.is_in_use() else None)
GATES["fx-"] = books.is_enrolled
