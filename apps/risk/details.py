from collections import defaultdict
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.contracts.fields import RootField
from apps.contracts.models import Product
from apps.core import days
from apps.core.access import STAFF
from apps.core.charts import Chart, Trace
from apps.core.details import Detail
from apps.core.errors import Refusal
from apps.core.fields import DayField
from apps.core.money import ZERO, rounded
from apps.core.tables.columns import Cell, Column, Row, address, display
from apps.core.tables.sections import Content, Section
from apps.risk import fund, parameters
from apps.risk.backtest import FIRST, PROMISED, Backtest
from apps.risk.history import as_array, history_of
from apps.risk.models import Exposure, Scenario
from apps.risk.proposals import INDEX

SIDE = (
    Column("days", _("Days tested"), Cell.INTEGER),
    Column("breaches", _("Breaches"), Cell.INTEGER),
    Column("coverage", _("Covered"), Cell.SHARE),
    Column("p_value", _("Kupiec test against 99%: p-value"), Cell.NUMBER),
    Column("verdict", _("Result")),
)


class BacktestPage(Detail):
    route = "backtest"
    heading = _("Backtest")
    intro = _("Each day's move against the range that the rate model set the evening before (TCH 502.01).")
    roles = STAFF
    product = RootField(required=False)
    since = DayField(label=_("From"), required=False)
    sections = (
        Section("falls", _("Falls, which cost the longs"), SIDE),
        Section("rises", _("Rises, which cost the shorts"), SIDE),
        Section(
            "breaches",
            _("Breaches"),
            (
                Column("date", _("Date"), Cell.DATE),
                Column("move", _("Move"), Cell.SHARE),
                Column("range", _("Range"), Cell.SHARE),
            ),
            _("No move went beyond the range."),
        ),
    )

    def content(self) -> Content:
        product, today = self.cleaned_data["product"] or Product.objects.get(code=INDEX, kind="future"), days.today()
        self.title, self.links = (
            _("Backtest of {}").format(product.code),
            [(_("Proposed rates"), address("rate-proposals"))],
        )
        returns, since = history_of(product, today).outright, self.cleaned_data["since"]
        dates = [day for day in list(returns)[FIRST + 1 :] if since is None or day >= since]
        if not dates:
            raise Refusal(_("{root} has too few prices in that period. Load its history first."), root=product.code)
        whole = Backtest.of(as_array(returns), parameters.model_on(today))
        test = Backtest(whole.ranges[-len(dates) - 1 :], whole.moves[-len(dates) :])
        moves, band = 100 * test.moves, 100 * test.ranges[:-1]
        traces = [
            Trace(_("Move"), moves.tolist(), "bar", "second"),
            Trace(_("Range"), band.tolist()),
            Trace("", (-band).tolist()),
            Trace(_("Breach"), [m if abs(m) > b else None for m, b in zip(moves, band, strict=True)], "mark", "alert"),
        ]
        self.charts = [Chart(_("Daily moves and the margin band (%)"), [display(d, Cell.DATE) for d in dates], traces)]
        tested = zip(dates, test.moves, test.ranges, strict=False)
        breaches = [{"date": day, "move": rounded(m), "range": rounded(r)} for day, m, r in tested if abs(m) > r]
        return {"falls": _side(test, -1), "rises": _side(test, 1), "breaches": breaches[::-1]}


def _side(test: Backtest, sign: int) -> Row:
    side = test.side(sign)
    short = _("Below 99%, significantly") if side.p_value < 0.05 else _("Below 99%, within chance")
    return {
        "days": len(test.moves),
        "breaches": side.breaches,
        "coverage": rounded(side.coverage),
        "p_value": rounded(side.p_value, 3),
        "verdict": _("Meets 99%") if side.coverage >= PROMISED else short,
    }


class StressTest(Detail):
    route = "stress"
    heading = _("Stress test")
    intro = _("The two members that would leave most unpaid beyond their margin, against the default resources.")
    roles = STAFF
    date = DayField(label=_("Date"), required=False)
    sections = (
        Section(
            "worst",
            _("The worst scenario"),
            (
                Column("scenario", _("Scenario")),
                Column("both", _("Two largest exposures"), Cell.MONEY),
                Column("resources", _("Default resources now"), Cell.MONEY, link=lambda row: address("default-fund")),
                Column("left", _("Left over"), Cell.MONEY),
                Column("covered", _("Covered"), Cell.FLAG),
            ),
        ),
        Section(
            "scenarios",
            _("Scenarios"),
            (
                Column(
                    "scenario",
                    _("Scenario"),
                    link=lambda row: address("exposures", date=row["date"], q=row["scenario"]),
                ),
                Column("kind", _("Kind"), choices=Scenario.Kind.choices, on_page=False),
                Column("moves", _("Moves"), Cell.PROSE),
                Column("first_member", _("Largest")),
                Column("first", _("Exposure"), Cell.MONEY),
                Column("second_member", _("Second")),
                Column("second", _("Exposure"), Cell.MONEY),
                Column("both", _("Both"), Cell.MONEY),
                Column("covered", _("Covered"), Cell.FLAG),
            ),
            _("Nothing was held on this day."),
        ),
    )

    def content(self) -> Content:
        self.links = [
            (_("Default fund"), address("default-fund")),
            (_("Set a scenario"), address("scenario-requests/new")),
        ]
        day, resources, largest = (
            days.require_cleared(self.cleaned_data["date"]),
            fund.resources(),
            defaultdict[str, list[Any]](list),
        )
        exposures = Exposure.objects.filter(date=day, exposure__gt=0).order_by("-exposure", "member__code")
        for scenario, *exposure in exposures.values_list("scenario", "member__code", "exposure"):
            largest[scenario].append(exposure)
        rows: list[Row] = []
        for each in Scenario.objects.filter(date=day).order_by("pk"):
            (one, first), (other, second), *_rest = *largest[each.name], (None, ZERO), (None, ZERO)
            two = {
                "first_member": one,
                "first": first,
                "second_member": other,
                "second": second,
                "both": first + second,
            }
            left = resources - first - second
            rows.append(
                {**vars(each), **two, "scenario": each.name, "resources": resources, "left": left, "covered": left >= 0}
            )
        rows.sort(key=lambda row: row["left"])
        if rows:
            traces = [
                Trace(_("Two largest"), [row["both"] for row in rows], "bar"),
                Trace(_("Resources"), [resources] * len(rows), tone="second"),
            ]
            numbers = [str(place) for place in range(1, len(rows) + 1)]
            self.charts = [Chart(_("Scenarios, in the order below (THB)"), numbers, traces, wide=False)]
        return {"worst": rows[0] if rows else None, "scenarios": rows}
