from collections.abc import Iterator

from django.db.models import F, Sum

from apps.core.checks import invariant
from apps.positions.models import Position, Side


@invariant("Each series' longs equal its shorts, on every day")
def longs_equal_shorts() -> Iterator[str]:
    totals = Position.objects.values_list("date", "series__symbol").annotate(longs=Sum("long"), shorts=Sum("short"))
    for day, symbol, longs, shorts in totals.exclude(longs=F("shorts")):
        yield f"{symbol} on {day}: {longs} long and {shorts} short"


@invariant("Each day's purchases equal its sales, in contracts and in value")
def sides_match() -> Iterator[str]:
    totals = Side.objects.values_list("date", "series__symbol")
    for day, symbol, net, cost in totals.annotate(net=Sum("quantity"), cost=Sum(F("quantity") * F("price"))):
        if net or cost:
            yield f"{symbol} on {day} is out by {net} contracts and {cost} in value"
