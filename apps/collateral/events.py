from apps.collateral import assets, calls
from apps.collateral.models import Asset
from apps.collateral.parameters import CALL_DUE, REMINDER
from apps.contracts.files import OTHER_SYMBOLS
from apps.contracts.services import INITIALISERS
from apps.core import days
from apps.core.timetable import Event

Event(CALL_DUE, lambda day: calls.mark_overdue(days.at(day, CALL_DUE.on(day))))
days.CALENDAR_LISTENERS.append(calls.follow_calendar)
Event(REMINDER, calls.remind, lapses_at=CALL_DUE)
INITIALISERS.append(assets.accept_currencies)
OTHER_SYMBOLS.append(lambda: [asset.symbol for asset in Asset.objects.all()])
days.DEADLINES.append(calls.deadlines)
