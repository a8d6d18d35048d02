"""The trade date's work: netting, and the confirmation report (HKSCC 12A.2.3, 12A.3)."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from apps.accounts import notices
from apps.accounts.models import Request, Topic
from apps.core.money import ZERO, to_satang
from apps.core.tables.columns import address
from apps.fx import books, netting
from apps.fx.models import (
    CnsPosition,
    CnsSettlement,
    Confirmation,
    Earmark,
    Enrolment,
    FxTrade,
    Obligation,
    PublishedRate,
    ReleaseRequest,
)
from apps.fx.netting import Money


def releases(day: date) -> QuerySet[ReleaseRequest]:
    return ReleaseRequest.objects.filter(kind="fx-release", status=Request.Status.DONE, date=day)


def buy_rates(day: date) -> dict[str, Decimal]:
    return dict(PublishedRate.objects.filter(date=day).values_list("session", "buy"))


def missing(day: date) -> list[str]:
    lacking = {*releases(day).values_list("session", flat=True)} - buy_rates(day).keys()
    return [f"The {session} RMB buy rate, for stock releases" for session in lacking]


def lines(day: date) -> list[Confirmation]:
    """Unsaved. A release whose rate is not yet published is left out."""
    evening = dict(Enrolment.objects.values_list("member", "evening"))
    cns = {(each.member_id, each.stock): each for each in CnsPosition.objects.filter(date=day)}
    totals = (
        FxTrade.objects.filter(date=day).values_list("member", "stock").annotate(Sum("shares"), Sum("rmb"), Sum("hkd"))
    )
    found = []
    for member, stock, shares, rmb, hkd in totals.order_by("member", "stock"):
        own = cns.get((member, stock), CnsPosition(rmb=ZERO))
        later = netting.evening_part(Money(rmb, hkd), own.rmb if evening[member] else ZERO)
        amounts = {"rmb": rmb, "hkd": hkd, "cns": own.rmb, "evening_rmb": later.rmb, "evening_hkd": later.hkd}
        found.append(
            Confirmation(
                date=day,
                member_id=member,
                stock=stock,
                shares=shares,
                cns_shares=shares if own.shares is None else own.shares,
                **amounts,
            )
        )
    rates = buy_rates(day)
    accepted: Any = releases(day).order_by("pk")
    for member, stock, shares, price, session in accepted.filter(session__in=rates).values_list(
        "member", "stock", "shares", "price", "session"
    ):
        money = netting.transaction(-to_satang(shares * price), rates[session])
        found.append(
            Confirmation(date=day, member_id=member, stock=stock, shares=-shares, is_release=True, **vars(money))
        )
    return found


def finals(confirmed: Iterable[Confirmation]) -> dict[tuple[int, str], Money]:
    """By member and window."""
    totals: dict[tuple[int, str], Money] = defaultdict(Money)
    stocks = defaultdict(list)
    for line in confirmed:
        if line.is_release:
            totals[line.member_id, "release"] += Money(line.rmb, line.hkd)
        else:
            stocks[line.member_id].append((Money(line.rmb, line.hkd), Money(line.evening_rmb, line.evening_hkd)))
    for member, own in stocks.items():
        totals |= {(member, window): money for window, money in netting.final_positions(own).items()}
    return {key: money for key, money in sorted(totals.items()) if money}


def close_day(day: date) -> None:
    """The caller holds the day alone."""
    confirmed, dates = (
        Confirmation.objects.bulk_create(lines(day)),
        {"trade_date": day, "due": books.calendar().shift(day, 2)},
    )
    Obligation.objects.bulk_create(
        Obligation(member_id=pk, window=window, **vars(money), **dates)
        for (pk, window), money in finals(confirmed).items()
    )
    Earmark.objects.bulk_create(
        Earmark(member_id=each.member_id, stock=each.stock, shares=each.shares, left=each.shares, **dates)
        for each in confirmed
        if each.shares and not each.is_release
    )
    members = sorted({each.member_id for each in confirmed})
    CnsSettlement.objects.bulk_create(CnsSettlement(member_id=pk, **dates) for pk in members)
    text = _("The FX confirmation for {trade_date} is published. It settles on {due}.").format(**dates)
    notices.send_each(members, text, address("fx-workings", date=day), Topic.REPORT)
