"""A hash chain over each cleared day's records. The columns named here are part of the format, and never change."""

import hashlib
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db import connection

from apps.clearing.models import MemberSeal, Seal
from apps.core.models import BusinessDay

OF_MEMBER = {
    "positions_side": (
        "trade_id, account_id, series_id, quantity, price, closes, origin, request_id, reverses_id, charged, cash"
    ),
    "positions_position": "account_id, series_id, long, short, price",
    "positions_closure": "account_id, series_id, long, short, price, amount",
    "clearing_cashflow": "account_id, series_id, kind, amount",
    "margin_requirement": "account_id, scan, intra, spot, inter_credit, span, option_value, requirement",
}
OF_DAY = {
    "collateral_dailycover": (
        "margin_account_id, margin, requirement, cash, collateral, call, extract(epoch FROM due)::bigint"
    ),
    "margin_riskfile": "sha256(content)",
    "exercise_draw": "seed",
    "delivery_delivery": (
        "series_id, buy_account_id, sell_account_id, contracts, price, value, buy_deposit, sell_deposit"
    ),
    "fx_fxtrade": "trade_id, member_id, stock, shares, rmb, rate, hkd",
    "fx_confirmation": "member_id, stock, is_release, shares, rmb, hkd, cns, evening_rmb, evening_hkd",
}
LOGS = {
    "last_trade": (
        "positions_trade",
        "trade_id, trade_date, time, series_id, price, quantity, buy_account_id, sell_account_id",
    ),
    "last_transaction": ("ledger_transaction", "date, key, request_id"),
    "last_entry": ("ledger_entry", "transaction_id, ledger_account_id, account_id, kind, quantity"),
    "last_audit": (
        "accounts_auditentry",
        "extract(epoch FROM at), date, user_id, member_id, request_id, action, detail",
    ),
}
PRICES = "contracts_price", "symbol, price"
PIECE = 16  # rows are hashed in pieces of 2 ** PIECE ids, so that no table is too large


def _hash(table: str, columns: str, where: str, *values: Any) -> str:
    rows = f"SELECT id, ROW({columns})::text AS line FROM {table} WHERE {where}"
    pieces = (
        f"SELECT sha256(convert_to(string_agg(line, E'\\n' ORDER BY id), 'UTF8')) FROM ({rows}) AS rows GROUP "
        f"BY id >> {PIECE} ORDER BY id >> {PIECE}"
    )
    with connection.cursor() as cursor:
        cursor.execute(pieces, values)
        return _join(table, *(bytes(piece).hex() for (piece,) in cursor.fetchall()))


def _join(*parts: object) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()


def of_member(day: date, member_id: int) -> str:
    return _join(*(_hash(*part, "date = %s AND member_id = %s", day, member_id) for part in OF_MEMBER.items()))


def of_day(seal: Seal, before: Seal | None) -> str:
    members = MemberSeal.objects.filter(date=seal.date).order_by("member").values_list("member", "digest")
    return _join(
        before.digest if before else "",
        seal.date,
        *(f"{member} {digest}" for member, digest in members),
        *(_hash(*part, "date = %s", seal.date) for part in OF_DAY.items()),
        *(
            _hash(*part, "id > %s AND id <= %s", getattr(before, mark, 0), getattr(seal, mark))
            for mark, part in LOGS.items()
        ),
        _hash(*PRICES, "date = %s AND id <= %s", seal.date, seal.last_price),
    )


def seal_member(day: date, member_id: int) -> None:
    MemberSeal.objects.create(date=day, member_id=member_id, digest=of_member(day, member_id))


def seal_day(day: date) -> None:
    """The caller holds the day alone, which keeps every log still but the audit trail."""
    seal = Seal(date=day)
    with connection.cursor() as cursor:
        cursor.execute("LOCK TABLE accounts_auditentry IN SHARE MODE")
        for mark, (table, _columns) in {**LOGS, "last_price": PRICES}.items():
            cursor.execute(f"SELECT coalesce(max(id), 0) FROM {table}")
            setattr(seal, mark, cursor.fetchone()[0])
    seal.digest = of_day(seal, Seal.objects.order_by("date").last())
    seal.save()


def broken() -> Iterator[str]:
    seals, before = Seal.objects.in_bulk(field_name="date"), None
    for day in (
        BusinessDay.objects.filter(status=BusinessDay.Status.CLEARED).order_by("date").values_list("date", flat=True)
    ):
        for each in MemberSeal.objects.filter(date=day).select_related("member"):
            if each.digest != of_member(day, each.member_id):
                yield f"The records of {each.member} on {day} have been changed"
        if day not in seals or seals[day].digest != of_day(seals[day], before):
            yield f"The seal of {day} does not match its records"
        before = seals.get(day)
