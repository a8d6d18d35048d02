from apps.collateral.listings import SOURCE_PAGES
from apps.core import days
from apps.core.timetable import Event
from apps.delivery import parameters, selectors
from apps.margin.models import Source

for boundary in (
    parameters.TENDER_OPENS,
    parameters.TENDER_CLOSES,
    parameters.EQUALIZER_OPENS,
    parameters.EQUALIZER_CLOSES,
):
    Event(boundary)
SOURCE_PAGES[Source.DELIVERY] = "delivery-deposits"
days.DEADLINES.append(selectors.open_deadlines)
