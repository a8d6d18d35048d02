"""One account's margin on one day, down to its commodities, scenarios and spreads."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account
from apps.contracts.listings import symbol_column
from apps.core import days
from apps.core.charts import Chart, Trace
from apps.core.details import Detail
from apps.core.money import from_risk, rounded
from apps.core.tables.columns import Cell, Column, Row, address, display
from apps.core.tables.sections import Content, Section
from apps.margin import changes, portfolios, services
from apps.margin.listings import FIGURE_COLUMNS, LEVEL_COLUMNS, ClientLevels
from apps.margin.models import Requirement
from apps.margin.span.parameters import FIGURES
from apps.positions.models import Position

MOVES = ("0", "+⅓", "−⅓", "+⅔", "−⅔", "+1", "−1")
SCENARIOS = [*(f"{move} {arrow}" for move in MOVES for arrow in "↑↓"), "+X", "−X"]
HOW_TO_READ = _(
    "Each label is the price move in scan ranges, with volatility up (↑) or down (↓). X is the extreme move, "
    "weighted. A bar above zero is a loss."
)
REQUIREMENT = Column("requirement", _("Requirement"), Cell.MONEY)
COMMODITY = Column("commodity", _("Commodity"), link=lambda row: f"?commodity={row['commodity']}")


class Breakdown(Detail):
    route = "reports/margin/<int:pk>"
    known_as = "breakdown"
    heading = _("An account's margin, explained")
    commodity = forms.ChoiceField(label=_("Scenarios of"), required=False)
    sections = (
        Section(
            "margin",
            _("Margin"),
            (*FIGURE_COLUMNS, REQUIREMENT),
            note=_("SPAN is scan risk plus charges less credit, or the short option minimum if that is more (JCCH 4)."),
        ),
        Section("change", _("Since the day before"), (*changes.PARTS, REQUIREMENT)),
        Section("levels", _("Client margin levels"), LEVEL_COLUMNS),
        Section(
            "commodities",
            _("By commodity"),
            (
                COMMODITY,
                *FIGURE_COLUMNS[:4],
                Column("minimum", _("Short option minimum"), Cell.MONEY),
                *FIGURE_COLUMNS[4:],
            ),
            _("The account held nothing."),
        ),
        Section(
            "spreads",
            _("Spreads formed"),
            (
                Column("spread", _("Spread")),
                Column("count", _("Number"), Cell.NUMBER),
                Column("amount", _("Charge or credit"), Cell.MONEY, total=True),
            ),
            _("No spread was formed."),
        ),
        Section(
            "positions",
            _("Positions"),
            (
                symbol_column(),
                Column("long", _("Long"), Cell.INTEGER),
                Column("short", _("Short"), Cell.INTEGER),
                Column("price", _("Settlement price"), Cell.NUMBER),
                Column("delta", _("Delta of one contract"), Cell.NUMBER),
            ),
            _("The account held nothing."),
        ),
        Section(
            "scenarios",
            _("Scenarios"),
            (
                Column("number", _("No."), Cell.INTEGER),
                Column("scenario", _("Move")),
                Column("loss", _("Loss"), Cell.MONEY),
            ),
            _("The account held nothing."),
        ),
    )

    def __init__(self, *args: Any):
        super().__init__(*args)
        self.whose = {"member": self.target.member_id, "account": self.target.account_id}
        held = Position.objects.filter(date=self.target.date, **self.whose).select_related("series__product")
        self.positions = list(held.order_by("series__symbol"))
        field: Any = self.fields["commodity"]
        codes = sorted({position.series.product.commodity for position in self.positions})
        field.choices = [("", _("The largest risk")), *((code, code) for code in codes)]

    def find(self, pk: int) -> Requirement:
        return get_object_or_404(Requirement.objects.filter(date__lt=days.today()), pk=pk)

    def content(self) -> Content:
        day, account = self.target.date, self.target.account
        self.title = _("Margin of {account}, {day}").format(account=account, day=display(day, Cell.DATE))
        self.links = [
            (_("All accounts"), address("reports/margin", date=day, member=account.member.code)),
            (_("What if"), address("what-if", account=account.code)),
        ]
        levels = ClientLevels(self.user, {"date": day}).source().filter(**self.whose).values().first()
        change = next(iter(changes.split(day, **self.whose)), None)
        return {"margin": vars(self.target), "change": change, "levels": levels, **self.workings()}

    def workings(self) -> Content:
        engine = services.engine_on(self.target.date)
        numbers = [engine.find(*portfolios.identity(position.series)) for position in self.positions]
        commodities, formed = engine.explain(numbers, [position.long - position.short for position in self.positions])
        figures = {each.commodity: each.figures for each in commodities}
        if self.target.account.kind in Account.GROSS_KINDS:
            self.remark = _("Margined gross: each side of each series alone. The scenarios are of its net position.")
            figures, formed = self.gross(engine, numbers), []
        chosen = [each for each in commodities if self.cleaned_data["commodity"] in ("", each.commodity)]
        worst = max(chosen, key=lambda each: max(each.losses), default=None)
        return {
            "commodities": [
                {"commodity": code, "minimum": None, **{name: from_risk(amount) for name, amount in amounts.items()}}
                for code, amounts in figures.items()
            ],
            "spreads": [_spread(each) for each in formed],
            "positions": [
                {**vars(position), "symbol": position.series.symbol, "delta": rounded(engine.contracts[number].delta)}
                for position, number in zip(self.positions, numbers, strict=True)
            ],
            "scenarios": self.scenarios(worst.commodity, list(map(from_risk, worst.losses))) if worst else [],
        }

    def gross(self, engine: Any, numbers: list[int]) -> dict[str, dict[str, float]]:
        sides: dict[str, list[Any]] = defaultdict(list)
        for position, number in zip(self.positions, numbers, strict=True):
            sides[position.series.product.commodity] += (0, number, position.long), (0, number, -position.short)
        return {
            code: dict(zip(FIGURES, engine.gross_margin(*zip(*lines, strict=True), 1)[0], strict=True))
            for code, lines in sorted(sides.items())
        }

    def scenarios(self, commodity: str, losses: list[Decimal]) -> list[Row]:
        active = losses.index(max(losses)) if max(losses) > 0 else None
        traces = [
            Trace("", [None if at == active else loss for at, loss in enumerate(losses)], "bar"),
            Trace(_("Scan risk"), [loss if at == active else None for at, loss in enumerate(losses)], "bar", "alert"),
        ]
        self.charts = [Chart(_("{}: loss in each scenario (THB)").format(commodity), SCENARIOS, traces, HOW_TO_READ)]
        return [{"number": at + 1, "scenario": SCENARIOS[at], "loss": loss} for at, loss in enumerate(losses)]


def _spread(formed: Any) -> Row:
    names = " with ".join(dict.fromkeys(leg.commodity for leg in formed.spread.legs))
    text = _("Credit: {}") if formed.is_credit else _("Between the months of {}")
    amount = from_risk(-formed.amount if formed.is_credit else formed.amount)
    return {"spread": text.format(names), "count": rounded(formed.count), "amount": amount}
