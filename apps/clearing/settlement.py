"""A member's cash flows and closing positions for the day, and their posting to the ledger."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, Q, Sum

from apps.clearing import values
from apps.clearing.models import CashFlow
from apps.contracts import selectors as contracts
from apps.contracts.models import Series
from apps.core import db
from apps.core.errors import Refusal
from apps.core.money import SATANG, ZERO, to_satang
from apps.ledger import services as ledger
from apps.ledger.models import Movement, Purpose
from apps.positions import selectors as positions
from apps.positions.models import Position

Kind = CashFlow.Kind
HOLDING = (
    "account",
    "series",
    "carried_long",
    "carried_short",
    "carried_price",
    "bought",
    "sold",
    "cost",
    "long",
    "short",
)


@dataclass(frozen=True)
class Terms:
    """What the day means for one series."""

    is_option: bool
    expires: bool
    price: Decimal  # for an option that expires, its intrinsic value
    multiplier: Decimal  # in baht
    fee: Decimal

    @classmethod
    def of(cls, series: Series, day: date, prices: dict[str, Decimal], fees: dict[int, Decimal]) -> "Terms":
        expires = series.expires_by(day)
        if series.strike is not None and expires:
            final: Any = contracts.underlying_price(series, prices, day)
            price = values.intrinsic_value(series.right, series.strike, final)
        else:
            price = prices[series.symbol]
        multiplier = contracts.baht_multiplier(series, prices)
        return cls(bool(series.right), expires, price, multiplier, fees.get(series.product_id, ZERO))


def _flows(held: Any, terms: Terms) -> Iterator[tuple[str, Decimal]]:
    carried, traded = held.carried_long - held.carried_short, held.bought - held.sold
    if not terms.is_option:
        amount = values.variation_margin(
            carried, held.carried_price or ZERO, traded, held.cost, terms.price, terms.multiplier
        )
        yield "closeout" if terms.expires else "variation", amount
    else:
        yield "premium", values.premium(held.cost, terms.multiplier)
        if terms.expires:
            yield "exercise", (carried + traded) * terms.price * terms.multiplier
    if terms.fee:
        yield "fee", -(held.bought + held.sold) * terms.fee


def settle_member(day: date, member_id: int) -> None:
    holdings = list(positions.holdings().filter(member=member_id).values_list(*HOLDING, named=True))
    prices, fees = contracts.prices_on(day), contracts.fees_on(day)
    series = Series.objects.select_related("product").in_bulk({held.series for held in holdings})
    terms = {pk: Terms.of(each, day, prices, fees) for pk, each in series.items()}
    flows = (
        (day, member_id, held.account, held.series, kind, rounded)
        for held in holdings
        for kind, amount in _flows(held, terms[held.series])
        if (rounded := to_satang(amount))
    )
    db.copy_rows(CashFlow, ["date", "member_id", "account_id", "series_id", "kind", "amount"], flows)
    closing = (
        (day, member_id, held.account, held.series, held.long, held.short, terms[held.series].price)
        for held in holdings
        if (held.long or held.short) and not terms[held.series].expires  # TCH 403.03(3)
    )
    db.copy_rows(Position, ["date", "member_id", "account_id", "series_id", "long", "short", "price"], closing)


def post(day: date) -> None:
    """One ledger transaction. Each entry names its position account, so that a default can tell whose money it is."""
    is_fee = Q(kind=Kind.FEE)
    accounts = CashFlow.objects.filter(date=day).values_list(
        "member", "account__margin_account__segregation", "account"
    )
    sums = accounts.annotate(net=Sum("amount", filter=~is_fee, default=0), fee=Sum("amount", filter=is_fee, default=0))
    legs: list[ledger.Leg] = []
    rounding = fees = ZERO
    for member, segregation, account, net, fee in sums.order_by("account"):
        book = ledger.Book(Purpose.COLLATERAL, member, segregation)
        legs += ledger.Leg(book, net, Movement.SETTLEMENT, account), ledger.Leg(book, fee, Movement.FEE, account)
        rounding, fees = rounding - net, fees - fee
    if rounding and (fault := next(unmatched(day), None)):
        raise Refusal(f"The day's flows do not sum to zero: {fault}.")
    legs.append(ledger.Leg(ledger.Book(Purpose.ROUNDING), rounding, Movement.SETTLEMENT))
    legs.append(ledger.Leg(ledger.Book(Purpose.FEES), fees, Movement.FEE))
    ledger.post(ledger_key(day), legs)


def ledger_key(day: date) -> str:
    return f"End of day {day}"


def unmatched(day: date) -> Iterator[str]:
    """Series in which members gain or lose more among themselves than rounding can explain."""
    flows = CashFlow.objects.filter(date=day).exclude(kind=Kind.FEE).values_list("series__symbol")
    for symbol, total, count in flows.annotate(total=Sum("amount"), count=Count("*")).exclude(total=0):
        if abs(total) > count * SATANG:
            yield f"{symbol} on {day} is out by {total}"
