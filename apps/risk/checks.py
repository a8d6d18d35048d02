from collections.abc import Iterator

from apps.core.checks import invariant
from apps.margin import services as margin
from apps.risk.models import ADDITIONAL, Imposition


@invariant("Additional margin is required only where staff imposed it")
def lines_follow_impositions() -> Iterator[str]:
    for source, label in ADDITIONAL:
        imposed = dict(Imposition.objects.filter(source=source).values_list("margin_account", "amount"))
        if imposed != margin.lines_from(source):
            yield f"{label} is not as imposed"
