from decimal import Decimal
from random import Random

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.contracts import selectors as contracts
from apps.core import days
from apps.core.access import OPERATIONS
from apps.core.actions import Action, Outcome
from apps.core.errors import Forbidden
from apps.demo import roles
from apps.demo.market import load


class InventPrices(Action):
    route = "demo/prices"
    heading = button = _("Invent today's prices")
    intro = _(
        "In the demonstration only. Each missing price becomes the last one, with a small move for the whole market."
    )
    roles = OPERATIONS
    back = "day"

    def perform(self) -> Outcome:
        if not roles.is_demo():
            raise Forbidden(_("This is not a demonstration."))
        today = days.today()
        known, move = contracts.prices_on(today), 1 + Decimal(Random(str(today)).randint(-10, 10)) / 1000
        last = contracts.prices_on(days.current().previous).items()
        load(
            "prices", [(today, symbol, (price * move).quantize(price)) for symbol, price in last if symbol not in known]
        )
        return Outcome(_("Today's prices are invented."), reverse("day"))
