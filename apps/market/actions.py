from collections.abc import Sequence
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core import days
from apps.core.access import MEMBERS, OPERATIONS
from apps.core.actions import Action, Fact, Outcome
from apps.core.fields import DayField, RowsField
from apps.core.files.kinds import FILE_KINDS
from apps.core.rows import RowsAction
from apps.core.tables.columns import Cell, Column, link
from apps.core.tables.sections import Content, Section
from apps.market import settling
from apps.market.settling import Waterfall
from apps.positions import selectors as positions
from apps.positions.models import Position


class SetPrices(Action):
    route = "price-setting/set"
    heading = button = _("Set the proposed prices")
    intro = _("Each is stored with the step that set it. A price that is already stored stays.")
    roles = OPERATIONS
    back = "price-setting"
    returns = (Column("set", _("Prices set"), Cell.INTEGER), Column("missing", _("Those that could not be")))

    def background(self) -> Sequence[Fact]:
        return [
            Fact(row["symbol"], row["price"], Cell.NUMBER)
            for row in Waterfall(days.current()).rows()
            if row["status"] == "proposed"
        ] or [Fact(_("Proposed prices"), _("None"))]

    def perform(self) -> Outcome:
        rows = settling.set_prices(self.user)
        missing = [f"{row['symbol']}: {row['note']}" for row in rows if row["status"] == "missing"]
        data = {"set": sum(row["status"] == "proposed" for row in rows), "missing": "\n".join(missing)}
        return Outcome(_("Prices set: {set}.").format(**data), reverse("price-setting"), data, warnings=missing)


class Reconcile(RowsAction):
    route = "position-reconciliation"
    heading = _("Reconcile positions")
    intro = _("Give every position in your own books. Any that you leave out counts as none. Nothing is saved.")
    button = _("Find the breaks")
    roles = MEMBERS
    back = "positions"
    rows = RowsField(
        FILE_KINDS["positions"].fields[:4],
        "A-1 S50H27 10 0",
        label=_("Positions"),
        help_text="account, symbol, long, short",
    )
    date = DayField(label=_("At the end of"), required=False, help_text=_("Leave blank for positions as they stand."))
    field_order = ["rows", "file", "date"]
    sections = (
        Section(
            "summary",
            _("Result"),
            (Column("agreed", _("Positions that agree"), Cell.INTEGER), Column("breaks", _("Breaks"), Cell.INTEGER)),
        ),
        Section(
            "breaks",
            _("Breaks"),
            (
                Column("account", _("Account"), link=link("trades", account="account", symbol="symbol")),
                Column("symbol", _("Series")),
                Column("your_long", _("Your long"), Cell.INTEGER),
                Column("our_long", _("Our long"), Cell.INTEGER),
                Column("your_short", _("Your short"), Cell.INTEGER),
                Column("our_short", _("Our short"), Cell.INTEGER),
            ),
            _("Your books and ours agree."),
        ),
    )

    def answer(self) -> Content:
        sheet, day = self.sheet(), self.cleaned_data["date"]
        theirs = {row[1:3]: row[3:] for row in sheet.distinct("account", "symbol") if row.long or row.short}
        sheet.require_clean()
        held: Any = Position.objects.filter(date=days.require_cleared(day)) if day else positions.holdings()
        ours = {
            row[:2]: row[2:]
            for row in held.exclude(long=0, short=0).values_list("account__code", "series__symbol", "long", "short")
        }
        names, keys = [column.key for column in self.sections[1].columns], sorted(theirs.keys() | ours.keys())
        pairs = ((key, theirs.get(key, (0, 0)), ours.get(key, (0, 0))) for key in keys)
        breaks = [dict(zip(names, (*key, a[0], b[0], a[1], b[1]), strict=True)) for key, a, b in pairs if a != b]
        return {"summary": {"agreed": len(keys) - len(breaks), "breaks": len(breaks)}, "breaks": breaks}
