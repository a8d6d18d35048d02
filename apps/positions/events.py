from apps.contracts.services import EXPIRY_GUARDS
from apps.core.days import CALENDAR_LISTENERS
from apps.positions import novation

CALENDAR_LISTENERS.append(novation.follow_calendar)
EXPIRY_GUARDS.append(novation.guard_expiry)
