from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from django import forms
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.fields import AccountField
from apps.accounts.models import Account
from apps.collateral import selectors as collateral
from apps.contracts.directory import Directory
from apps.contracts.files import symbol
from apps.contracts.models import Series
from apps.core import days
from apps.core.access import EVERYONE, OPERATIONS, RISK
from apps.core.actions import Action, Fact, Outcome
from apps.core.errors import Refusal
from apps.core.fields import RowsField
from apps.core.files import reader, values
from apps.core.money import ZERO, baht, from_risk
from apps.core.tables.columns import Cell, Column, Row
from apps.core.tables.sections import Content, Section
from apps.margin import estimates, portfolios
from apps.margin.listings import FIGURE_COLUMNS
from apps.margin.models import Requirement
from apps.positions import recording
from apps.positions import selectors as positions
from apps.positions.files import MOST_CONTRACTS
from apps.risk import intraday

TRADES = (
    reader.Field("symbol", symbol, aliases=("series",)),
    reader.Field("quantity", values.Number(least=-MOST_CONTRACTS, most=MOST_CONTRACTS, places=0), aliases=("qty",)),
)
WHEN = Column("when", _("When"), choices=[("before", _("Before")), ("after", _("After"))])


class WhatIf(Action):
    route = "what-if"
    heading = _("What if")
    intro = _("Margin and cover if these trades were done, on the latest published parameters. Nothing is saved.")
    button = _("Work it out")
    roles = EVERYONE
    account = AccountField(required=False, help_text=_("Leave blank for an empty portfolio, margined net."))
    trades = RowsField(
        TRADES, "S50H27 10\nS50H27C900 -5", label=_("Trades"), help_text=_("Symbol and quantity. A sale is negative.")
    )
    file = forms.FileField(label=_("Or a file"), required=False, help_text=_("With the columns symbol and quantity."))
    sections = (
        Section(
            "effect",
            _("Effect"),
            (
                Column("before", _("Margin before"), Cell.MONEY),
                Column("after", _("Margin after"), Cell.MONEY),
                Column("change", _("Change in margin"), Cell.MONEY),
                Column("premium", _("Option premium"), Cell.FLOW),
            ),
            note=_("Trades close opposite positions first, and are done at the last settlement price."),
        ),
        Section(
            "margin",
            _("Margin"),
            (
                WHEN,
                *(replace(c, total=False) for c in FIGURE_COLUMNS),
                Column("requirement", _("Requirement"), Cell.MONEY),
            ),
            "–",
        ),
        Section(
            "cover",
            _("Cover of its margin account"),
            (
                WHEN,
                Column("requirement", _("Requirement"), Cell.MONEY),
                Column("collateral", _("Collateral"), Cell.MONEY),
                Column("excess", _("Excess"), Cell.MONEY),
                Column("call", _("To pay"), Cell.MONEY),
            ),
            "–",
            _("With this account as it stands now, and the others as at the last end of day."),
        ),
    )

    def traded(self) -> list[tuple[Series, int]]:
        field, data = self.fields["trades"], self.cleaned_data
        assert isinstance(field, RowsField)
        if bool(data["file"]) == bool(data["trades"]):
            raise Refusal(_("Either type the trades or choose a file."), field="trades", code="required")
        sheet = reader.read(data["file"].read(), TRADES) if data["file"] else field.read(data["trades"])
        directory, today, net = Directory.stored(), days.today(), Counter[str]()
        for row in sheet.rows:
            try:
                if directory.find(row.symbol).last_trading_day < today:
                    sheet.reject(row, "symbol", f"{row.symbol} has expired")
                net[row.symbol] += row.quantity
            except Refusal as refusal:
                sheet.reject(row, "symbol", refusal)
        sheet.require_clean()
        return [(directory.find(name), quantity) for name, quantity in net.items()]

    def answer(self) -> Content:
        account, traded, changes = self.cleaned_data["account"] or Account(), self.traded(), []
        held = {
            row[0]: row[1:]
            for row in positions.holdings().filter(account=account.pk or 0).values_list("series", "long", "short")
        }
        for series, quantity in traded:
            long, short = held.get(series.pk, (0, 0))
            after = recording.record(long, short, max(quantity, 0), max(-quantity, 0))
            changes.append((account, series, after[0] - long, after[1] - short))
        estimate = estimates.with_changes(changes)
        worth = estimate.engine.arrays.value
        premium = from_risk(-sum(n * worth[estimate.engine.find(*portfolios.identity(series))] for series, n in traded))
        figures = {"before": estimate.before.of(account.pk or 0), "after": estimate.after.of(account.pk or 0)}
        margins = {when: each["requirement"] for when, each in figures.items()}
        return {
            "effect": {**margins, "change": margins["after"] - margins["before"], "premium": premium},
            "margin": [{"when": when, **each} for when, each in figures.items()],
            "cover": account.pk and _covers(account, margins, premium),
        }


def _covers(account: Account, margins: dict[str, Decimal], premium: Decimal) -> list[Row]:
    now = collateral.cover_of(account.margin_account)
    published = Requirement.objects.filter(date=days.current().previous, member=account.member_id, account=account)
    others = now.requirement - sum(published.values_list("requirement", flat=True))
    covers = {
        "before": replace(now, requirement=others + margins["before"]),
        "after": replace(now, requirement=others + margins["after"]).with_cash(premium),
    }
    names = ("requirement", "collateral", "excess", "call")
    return [{"when": when, **{name: getattr(cover, name) for name in names}} for when, cover in covers.items()]


class RunIntraday(Action):
    route = "intraday/run"
    heading = button = _("Run intraday margin")
    intro = _("On positions as they stand, at today's settlement prices if they are in, or else its current prices.")
    roles = RISK | OPERATIONS
    back = "intraday"
    previews = True
    returns = (Column("called", _("Called"), Cell.MONEY),)

    @transaction.atomic
    def preview(self) -> Sequence[Fact]:
        called = [(each.margin_account, each.called) for each in intraday.run(self.user) if each.called]
        transaction.set_rollback(True)
        return [Fact(_("Call on {}").format(who), amount, Cell.MONEY) for who, amount in called] or [
            Fact(_("Calls"), _("None"))
        ]

    def perform(self) -> Outcome:
        called = sum((each.called for each in intraday.run(self.user)), ZERO)
        return Outcome(_("The run called {}.").format(baht(called)), reverse("intraday"), {"called": called})
