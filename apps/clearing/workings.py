"""What a cash flow is made of: the position, the trades, the prices and the rule."""

from django.utils.translation import gettext_lazy as _

from apps.clearing.models import CashFlow
from apps.contracts import selectors as contracts
from apps.core.actions import Fact
from apps.core.models import BusinessDay
from apps.core.money import ZERO
from apps.core.tables.columns import Cell
from apps.positions.models import Closure, Position

Kind = CashFlow.Kind
MATCHED = (_("Long, matched for delivery"), _("Short, matched for delivery"), _("Delivery price"))
RULES = {
    Kind.VARIATION: _(
        "TCH 502.02. Carried contracts are marked from the previous settlement price, and the day's trades from "
        "their own prices, to the settlement price. Each difference is multiplied by contracts and multiplier."
    ),
    Kind.CLOSEOUT: _("TCH 405.03. As variation margin, but to the final or delivery price. The position then ends."),
    Kind.PREMIUM: _("TCH 405.02. Price times contracts times multiplier, for each trade. The buyer pays."),
    Kind.EXERCISE: _(
        "TCH 405.04. The difference between final price and strike, times contracts and multiplier. "
        "Where the underlying is delivered, the strike itself."
    ),
    Kind.DEFERRED: _("TCH 405.02/1. Those who did not tender pay those whose tenders were left unmatched."),
    Kind.FEE: _("The product's fee, for each contract bought or sold."),
}


def facts(flow: CashFlow) -> list[Fact]:
    series, prices = flow.series, contracts.prices_on(flow.date)
    lines = [Fact(_("Rule"), RULES[Kind(flow.kind)], Cell.PROSE)]
    if flow.kind == Kind.FEE:
        lines.append(Fact(_("Fee a contract"), contracts.fees_on(flow.date).get(series.product_id, ZERO), Cell.MONEY))
    else:
        lines.append(Fact(_("Multiplier"), series.multiplier, Cell.NUMBER))
        if rate := series.product.exchange_rate:
            lines.append(Fact(rate, prices[rate], Cell.NUMBER))
    if flow.kind in (Kind.VARIATION, Kind.CLOSEOUT):
        previous = BusinessDay.objects.get(date=flow.date).previous
        carried = Position.objects.filter(date=previous, member=flow.member_id, account=flow.account_id, series=series)
        for position in carried:
            lines.append(Fact(_("Carried, long less short"), position.long - position.short, Cell.INTEGER))
            lines.append(Fact(_("Previous settlement price"), position.price, Cell.NUMBER))
        lines.append(Fact(_("Settlement price"), prices.get(series.symbol), Cell.NUMBER))
    if flow.kind == Kind.EXERCISE:
        lines.append(Fact(_("Strike"), series.strike, Cell.NUMBER))
    labels = (_("Exercised"), _("Assigned"), _("Underlying's price")) if series.right else MATCHED
    if flow.kind in (Kind.EXERCISE, Kind.CLOSEOUT, Kind.DEFERRED, Kind.VARIATION):
        closures = Closure.objects.filter(date=flow.date, account=flow.account_id, series=series)
        for figures in closures.values_list("long", "short", "price"):
            lines += (Fact(label, figure, Cell.NUMBER) for label, figure in zip(labels, figures, strict=True) if figure)
    return [*lines, Fact(_("Amount"), flow.amount, Cell.FLOW)]
