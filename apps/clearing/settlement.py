"""A member's cash flows and closing positions for the day, and their posting to the ledger."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import lru_cache
from typing import Any

from django.db import connection
from django.db.models import Count, Q, Sum

from apps.accounts.models import Account, MarginAccount
from apps.clearing import values
from apps.clearing.models import CashFlow, Run
from apps.contracts import selectors as contracts
from apps.core import db
from apps.core.db import Sql
from apps.core.errors import Refusal
from apps.core.money import SATANG, ZERO
from apps.ledger import services as ledger
from apps.ledger.models import Movement, Purpose
from apps.positions import recording
from apps.positions import selectors as positions
from apps.positions.models import Position

Kind = CashFlow.Kind
HOLDING = ("account", "series", "carried_long", "carried_short", "carried_price", "bought", "sold", "cost")
HOLDING_TOO = ("charged", "cash", "long", "short")


def _statement(holdings: str) -> str:
    name: Any = Sql
    marked = values.variation_margin(*map(name, ("carried", "previous", "traded", "cost", "price", "multiplier")))
    # Matched contracts end at the delivery price, where `marked` has taken them to the settlement price.
    whole = f"{marked} + (proceeds - matched * price) * multiplier + cash"
    matched = "(proceeds - matched * entry_price) * multiplier"
    premium = values.premium(name("cost"), name("multiplier"))
    netted = recording.offset(name("long"), name("short"), lambda a, b: f"greatest({a}, {b})")
    return f"""
        WITH held ({", ".join(HOLDING + HOLDING_TOO)}) AS ({holdings}),
        closed AS (
            SELECT account_id AS account, series_id AS series, sum(long)::bigint AS long, sum(short)::bigint AS short,
                sum((long - short) * price) AS proceeds, sum(amount) AS amount
            FROM positions_closure WHERE date = %s AND member_id = %s GROUP BY 1, 2
        ),
        line AS (
            SELECT %s::date AS date, %s::bigint AS member, account, series, is_option, expires, price, multiplier, fee,
                coalesce(carried_long - carried_short, 0) AS carried, coalesce(carried_price, 0) AS previous,
                coalesce(bought - sold, 0) AS traded, coalesce(cost, 0) AS cost,
                coalesce(charged, 0) AS charged, coalesce(cash, 0) AS cash,
                coalesce(carried_price, CASE WHEN proceeds <> 0 THEN cost / nullif(bought - sold, 0) END, price)
                    AS entry_price,
                coalesce(closed.long - closed.short, 0) AS matched, coalesce(proceeds, 0) AS proceeds,
                coalesce(amount, 0) AS amount, closed.series IS NOT NULL AS has_closure,
                coalesce(held.long, 0) - coalesce(closed.long, 0) AS long,
                coalesce(held.short, 0) - coalesce(closed.short, 0) AS short
            FROM held FULL JOIN closed USING (account, series)
            -- A series with no terms gives a null amount, which the table refuses.
            LEFT JOIN unnest(%s::bigint[], %s::bool[], %s::bool[], %s::numeric[], %s::numeric[], %s::numeric[])
                AS terms (series, is_option, expires, price, multiplier, fee) USING (series)
            ORDER BY account, series  -- as the indexes have them
        ),
        flows AS (
            INSERT INTO clearing_cashflow (date, member_id, account_id, series_id, kind, amount)
            SELECT date, member, account, series, kind, flow FROM (
                SELECT *, CASE
                    WHEN is_option THEN 0
                    WHEN expires OR (matched <> 0 AND long = 0 AND short = 0) THEN round({whole}, 2)
                    ELSE round({matched}, 2)
                END AS closeout FROM line OFFSET 0
            ) AS line, LATERAL (VALUES
                (CASE WHEN is_option THEN 'premium' ELSE 'variation' END,
                    round(CASE WHEN is_option THEN {premium} + cash ELSE {whole} END, 2) - closeout),
                ('closeout', closeout),
                (CASE WHEN is_option THEN 'exercise' ELSE 'deferred' END, amount),
                ('fee', -charged * fee)
            ) AS each (kind, flow)
            WHERE flow IS DISTINCT FROM 0
        )
        INSERT INTO positions_position (date, member_id, account_id, series_id, long, short, price)
        SELECT date, member, account, series, CASE WHEN nets THEN {netted[0]} ELSE long END,
            CASE WHEN nets THEN {netted[1]} ELSE short END, price
        FROM line, LATERAL (
            SELECT CASE WHEN has_closure THEN (SELECT auto_offset FROM accounts_account WHERE id = account) END
        ) AS offsets (nets)
        WHERE NOT expires AND CASE WHEN nets THEN long <> short ELSE long <> 0 OR short <> 0 END  -- TCH 403.03(3)
    """


def _terms(day: date) -> Iterator[tuple[Any, ...]]:
    """What the day means for each series that has its prices."""
    prices, fees = contracts.prices_on(day), contracts.fees_on(day)
    emptied = positions.adjusted_away(day)
    for series in contracts.live_series(day).values():
        expires, rate = series.expires_by(day), series.product.exchange_rate
        price = ZERO if (series.right and expires) or series.pk in emptied else prices.get(series.symbol)
        if price is not None and (not rate or rate in prices):
            multiplier, fee = contracts.baht_multiplier(series, prices), fees.get(series.product_id, ZERO)
            yield series.pk, bool(series.right), expires, price, multiplier, fee


@lru_cache(maxsize=1)
def _terms_of_run(day: date, started_at: datetime) -> list[list[Any]]:
    """By column. A run's inputs are frozen, so each process works them out once for it."""
    return [list(column) for column in zip(*_terms(day), strict=True)] or [[]] * 6


def settle_member(day: date, member_id: int) -> None:
    """One statement writes the cash flows and the closing positions, so no row passes through Python."""
    db.allow_large_sums()
    holdings = positions.holdings().filter(member=member_id).values_list(*HOLDING, *HOLDING_TOO)
    sql, parameters = holdings.query.sql_with_params()
    terms = _terms_of_run(day, Run.objects.get(status=Run.Status.RUNNING).started_at)
    with connection.cursor() as cursor:
        cursor.execute(_statement(sql), [*parameters, day, member_id, day, member_id, *terms])
        db.note_new_rows(Position, day, cursor.rowcount)


def post(day: date) -> None:
    """One ledger transaction. Each entry names its position account, so that a default can tell whose money it is."""
    is_fee = Q(kind=Kind.FEE)
    accounts = CashFlow.objects.filter(date=day).values_list("account")
    sums = accounts.annotate(net=Sum("amount", filter=~is_fee, default=0), fee=Sum("amount", filter=is_fee, default=0))
    owners = dict(Account.objects.values_list("pk", "margin_account"))
    books = {each.pk: ledger.book_of(each) for each in MarginAccount.objects.all()}
    legs: list[ledger.Leg] = []
    rounding = fees = ZERO
    for account, net, fee in sorted(sums):
        book = books[owners[account]]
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
