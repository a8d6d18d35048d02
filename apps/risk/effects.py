"""What a change of positions would do to margin and cover."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account, MarginAccount
from apps.collateral import selectors as collateral
from apps.contracts.models import Series
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.money import ZERO
from apps.core.tables.columns import Cell
from apps.margin import estimates
from apps.positions.models import Side

Change = tuple[Account, Series, int, int]  # added to the long and the short


def on_margin(changes: Sequence[Change]) -> list[Fact]:
    try:
        estimate = estimates.with_changes(changes)
    except Refusal as refusal:
        return [Fact(_("Margin"), str(refusal), Cell.PROSE, warning=True)]
    before, after, facts = estimate.before.by_account(), estimate.after.by_account(), []
    added: dict[MarginAccount, Decimal] = defaultdict(Decimal)
    for account in dict.fromkeys(change[0] for change in changes):
        facts.append(Fact(_("{}: margin now").format(account), before.get(account.pk, ZERO), Cell.MONEY))
        facts.append(Fact(_("{}: margin after").format(account), after.get(account.pk, ZERO), Cell.MONEY))
        added[account.margin_account] += after.get(account.pk, ZERO) - before.get(account.pk, ZERO)
    for owner, cover in collateral.covers(added).items():
        then = replace(cover, requirement=max(cover.requirement + added[owner], ZERO))
        label = _("{}: to pay after") if then.call else _("{}: excess after")
        facts.append(Fact(label.format(owner), then.call or then.excess, Cell.MONEY, warning=bool(then.call)))
    return facts


def of_sides(sides: Iterable[Side], member_id: int | None) -> list[Fact]:
    """For one member's accounts, or with none, for all."""
    changes = []
    for side in sides:
        if member_id in (None, side.member_id):
            is_long = (side.quantity > 0) != side.closes
            changes.append(
                (side.account, side.series, side.quantity if is_long else 0, 0 if is_long else -side.quantity)
            )
    return on_margin(changes) if changes else []
