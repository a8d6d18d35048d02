from apps.core.timetable import Event
from apps.market import watching
from apps.market.parameters import AMENDMENTS_CLOSE
from apps.positions.novation import REVIEWS

Event(AMENDMENTS_CLOSE)
REVIEWS.append(watching.warnings)
