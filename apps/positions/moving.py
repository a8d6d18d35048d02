"""Sides that move positions between runs. The caller holds the day open and the positions lock, and saves them."""

from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from apps.accounts.models import Account, Request
from apps.contracts import selectors as contracts
from apps.contracts.models import Series
from apps.core import days
from apps.core.access import all_members
from apps.core.money import ZERO
from apps.positions import selectors
from apps.positions.models import Position, Side, Trade

Origin = Side.Origin


def standing(trade: Trade) -> QuerySet[Side]:
    """The sides that a trade consists of now, after any amendments."""
    sides = Side.objects.filter(trade=trade)
    return sides.filter(reverses=None).exclude(pk__in=sides.exclude(reverses=None).values("reverses")).order_by("pk")


def _like(side: Side, request: Request, **changes: Any) -> Side:
    """For today if its own day is cleared: at the original price, that posts the difference (TCH 404.02)."""
    same = {name: getattr(side, name) for name in ("trade_id", "account", "series_id", "quantity", "price", "closes")}
    new = Side(**{**same, **changes}, date=max(side.date, days.today()), request=request)
    new.member_id = new.account.member_id
    return new


def reversal(side: Side, request: Request, *, keep_fee: bool = False) -> Side:
    """An opening purchase and a closing sale cancel exactly, whatever else the day holds, and so do the opposites."""
    charged = 0 if keep_fee else -(abs(side.quantity) if side.charged is None else side.charged)
    return _like(
        side,
        request,
        quantity=-side.quantity,
        closes=not side.closes,
        origin=Origin.REVERSAL,
        reverses=side,
        charged=charged,
    )


def rebooking(side: Side, request: Request, origin: str, contracts: int, **changes: Any) -> list[Side]:
    """`contracts` of a side with these changes, and the rest as it was."""
    sign, rest = 1 if side.quantity > 0 else -1, abs(side.quantity) - contracts
    changed = _like(side, request, quantity=sign * contracts, origin=origin, **changes)
    kept = [_like(side, request, quantity=sign * rest, origin=Origin.AMENDMENT)] if rest > 0 else []
    return [reversal(side, request), changed, *kept]


def shift(account: Account, series: Series, long: int, short: int, price: Decimal, **details: Any) -> list[Side]:
    """Add to an account's long and short, or with negative numbers take from them. No fee is due."""
    owner = {"member_id": account.member_id, "account": account, "series": series, "price": price, "charged": 0}
    moves = ((long, long < 0), (-short, short < 0))
    return [
        Side(**{"date": days.today(), **owner, **details}, quantity=size, closes=closes)
        for size, closes in moves
        if size
    ]


def take_off(account: Account, series: Series, long: int, short: int, price: Decimal, **details: Any) -> list[Side]:
    """As `shift`, from a position as it stands.

    A close that found nothing has opened a position (TCH 403.03(2)), which another close would not find. An opening
    purchase and sale of that size leave the position as it is, and make it one that can be closed.
    """
    unfound = 0
    for held in selectors.holdings().filter(account=account, series=series, account__auto_offset=False):
        closed = held.bought_to_close + held.sold_to_close
        unfound = (
            held.long + held.short - (held.carried_long + held.carried_short + held.bought + held.sold - 2 * closed)
        ) // 2
    return [
        *shift(account, series, unfound, unfound, price, **details),
        *shift(account, series, -long, -short, price, **details),
    ]


def move(
    giver: Account, taker: Account, series: Series, long: int, short: int, price: Decimal, **details: Any
) -> list[Side]:
    return [
        *take_off(giver, series, long, short, price, **details),
        *shift(taker, series, long, short, price, **details),
    ]


def transfer_price(series: Series) -> Decimal:
    """The last settlement price, so that the day's variation follows the position. An option moves with no premium."""
    if series.right:
        return ZERO
    day = days.current()
    with all_members():
        marked = Position.objects.filter(date=day.previous, series=series).values_list("price", flat=True).first()
        marked = marked or contracts.prices_on(day.previous).get(series.symbol)  # a corporate action's new series
        return marked or Side.objects.filter(date=day.date, series=series).latest("pk").price
