from collections.abc import Iterator

from django.db.models import F, Sum

from apps.core.checks import invariant
from apps.exercise import selectors
from apps.exercise.models import Assignment


@invariant("Each series' exercised contracts equal those assigned")
def exercised_equals_assigned() -> Iterator[str]:
    totals = selectors.results().values_list("date", "series__symbol").annotate(longs=Sum("long"), shorts=Sum("short"))
    for day, symbol, exercised, assigned in totals.exclude(longs=F("shorts")):
        yield f"{symbol} on {day}: {exercised} exercised and {assigned} assigned"


@invariant("Each assignment is what its stored seed gives")
def draws_replay() -> Iterator[str]:
    for each in Assignment.objects.select_related("series").iterator(50):
        if selectors.replay(each) != selectors.assigned(each):
            yield f"{each.series} on {each.date} does not replay"
