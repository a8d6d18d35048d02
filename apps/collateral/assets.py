"""Eligible assets and their valuation (TCH 503.03(2))."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.collateral.models import Asset, Terms, Valuation
from apps.collateral.parameters import STALE_DAYS
from apps.contracts import selectors as contracts
from apps.core import days, db
from apps.core.access import all_members
from apps.core.calendar import months_later
from apps.core.money import BAHT, SATANG
from apps.ledger.models import LedgerAccount, Purpose

Quality = Valuation.Quality
CURRENCIES = {"USD": ("US dollar", "0.05"), "EUR": ("Euro", "0.07"), "JPY": ("Japanese yen", "0.08")}


def accept_currencies(day: date) -> None:
    for code, (name, haircut) in CURRENCIES.items():
        asset = Asset.objects.create(code=code, name=name, kind=Asset.Kind.CURRENCY)
        Terms.objects.create(asset=asset, effective_date=day, haircut=Decimal(haircut))


def terms_on(day: date) -> dict[str, Terms]:
    terms = Terms.objects.filter(effective_date__lte=day).select_related("asset").order_by("effective_date", "pk")
    return {each.asset_id: each for each in terms}


def review_due(terms: Terms) -> date:
    return months_later(terms.effective_date, 3 if terms.asset.kind == Asset.Kind.CURRENCY else 12)


def reviews_due(day: date) -> list[str]:
    """A haircut that is already set for a later date has been reviewed."""
    return sorted(code for code, terms in terms_on(date.max).items() if review_due(terms) <= day)


def is_cash(code: str) -> bool:
    return code == BAHT or Asset.objects.filter(code=code, kind=Asset.Kind.CURRENCY).exists()


def step(code: str) -> Decimal:
    return SATANG if is_cash(code) else Decimal(1)


def choices() -> list[tuple[str, Any]]:
    return [
        (BAHT, _("THB, baht")),
        *((each.code, f"{each.code}, {each.name}") for each in Asset.objects.order_by("kind", "code")),
    ]


def currencies() -> list[tuple[str, str]]:
    return [
        (code, code) for code in (BAHT, *Asset.objects.filter(kind=Asset.Kind.CURRENCY).values_list("code", flat=True))
    ]


def pledged() -> set[str]:
    with all_members():
        held = LedgerAccount.objects.filter(purpose=Purpose.COLLATERAL).exclude(balance=0)
        return set(held.exclude(asset=BAHT).values_list("asset", flat=True))


def appraise(expected: date) -> dict[str, Valuation]:
    """On the latest prices, unsaved. A price from before `expected` is stale, and too old a one is no price."""
    today, expected = days.today(), days.calendar().on_or_before(expected)
    terms, oldest = terms_on(today), days.calendar().shift(expected, -STALE_DAYS.on(today))
    prices, valuations = contracts.latest_prices([each.asset.symbol for each in terms.values()], today), {}
    for code, each in terms.items():
        valuation = valuations[code] = Valuation(
            asset=each.asset, haircut=each.haircut, limit=each.limit, quality=Quality.MISSING
        )
        if price := prices.get(each.asset.symbol):
            valuation.price, valuation.priced_on = price.price, price.date
            valuation.quality = (
                Quality.GOOD if price.date >= expected else Quality.STALE if price.date >= oldest else Quality.MISSING
            )
    return valuations


def valuations() -> dict[str, Valuation]:
    """As the last run left them; and for an asset that nobody has pledged, as it would count now."""
    return (
        appraise(days.current().previous)
        | Valuation.objects.filter(asset__in=pledged()).select_related("asset").in_bulk()
    )


def _save(valuations: Iterable[Valuation]) -> None:
    fields = ["price", "priced_on", "quality", "haircut", "limit"]
    Valuation.objects.bulk_create(valuations, update_conflicts=True, unique_fields=["asset"], update_fields=fields)


def pin(code: str) -> None:
    """Call before an asset is pledged, so that its first pledge counts at once."""
    if code != BAHT:
        db.lock("valuations")
        _save(each for each in valuations().values() if each.asset_id == code)


def revalue(expected: date) -> list[str]:
    """The pledged assets whose prices are not good. The caller holds the day alone, and restates every call."""
    fresh, held = appraise(expected), pledged()
    _save(fresh.values())
    return [
        f"{code} ({each.get_quality_display().lower()})"
        for code, each in fresh.items()
        if code in held and each.quality != Quality.GOOD
    ]
