from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from apps.accounts.models import Request
from apps.contracts import selectors as contracts
from apps.contracts.models import Product, Series
from apps.core import days
from apps.core.access import all_members
from apps.core.calendar import Calendar
from apps.delivery.matching import Offer, total, whole_units
from apps.delivery.models import BUY, SELL, Delivery, DepositRate, Milestone, Ruling, Tender, is_gold
from apps.delivery.parameters import DEPOSIT_RATE, GOLD_DEADLINES, RUBBER_DEADLINES, RUBBER_TENDER_DAYS
from apps.positions import selectors as positions

TENDER, EQUALIZER = "tender", "equalizer"
OWED_BY = {"payment": BUY, "invoice": SELL, "assay": SELL, "handover": SELL, "receipt": BUY}
OPPOSITE = {BUY: SELL, SELL: BUY}


def deliverable(day: date) -> dict[int, Series]:
    """The series that take tenders on a day."""
    horizon = days.calendar().shift(day, RUBBER_TENDER_DAYS.on(day) - 1)
    live = Series.objects.filter(last_trading_day__gte=day, product__delivery_unit__isnull=False, right="")
    in_cash = Ruling.objects.filter(price=None, date__lte=day).values("series")
    found = live.exclude(pk__in=in_cash).select_related("product").order_by("symbol")
    return {each.pk: each for each in found if is_gold(each.product) or each.last_trading_day <= horizon}


def set_price(series: Series, day: date) -> Decimal | None:
    rulings = Ruling.objects.filter(series=series, date=day, price__isnull=False).order_by("pk")
    return rulings.values_list("price", flat=True).last()


def estimated_value(series: Series) -> Decimal | None:
    """Of one contract, in baht."""
    names = {series.symbol, series.product.exchange_rate or series.symbol}
    prices = contracts.estimates(names)
    if prices.keys() != names:
        return None
    return (set_price(series, days.today()) or prices[series.symbol]) * contracts.baht_multiplier(series, prices)


def deposit_rates(product: Product, day: date) -> dict[str, Decimal]:
    rate = DepositRate.objects.filter(product=product, effective_date__lte=day).order_by("effective_date", "pk").last()
    return {BUY: rate.buyer, SELL: rate.seller} if rate else dict.fromkeys((BUY, SELL), DEPOSIT_RATE.on(day))


def standing(series: Series, kind: str = TENDER) -> list[Tender]:
    """In time order, which is the order of matching."""
    return list(Tender.objects.filter(series=series, kind=kind, status=Request.Status.ACCEPTED).order_by("pk"))


def tendered(series: Series, held: Mapping[int, Mapping[str, int]]) -> dict[str, list[Offer]]:
    """By side. A position that has shrunk since its tender limits it."""
    offers: dict[str, list[Offer]] = {BUY: [], SELL: []}
    for each in standing(series):
        position = held.get(each.account_id, {}).get(each.side, 0)
        size = whole_units(min(each.quantity, position), series.product.delivery_unit or 1)
        offers[each.side].append(Offer(each.account_id, size, each.pk))
    return offers


def positions_in(series: Series) -> dict[int, dict[str, int]]:
    rows = positions.holdings().filter(series=series).order_by("account").values_list("account", "long", "short")
    return {account: {BUY: long, SELL: short} for account, long, short in rows}


def imbalance(series: Series) -> tuple[int, int, int]:
    """For the whole market: contracts tendered by buyers and by sellers, and those that equalizers have offered."""
    with all_members():
        offers = tendered(series, positions_in(series))
        return total(offers[BUY]), total(offers[SELL]), sum(each.quantity for each in standing(series, EQUALIZER))


def deliveries() -> QuerySet[Delivery]:
    """Those of the day being cleared are not published yet."""
    return Delivery.objects.filter(date__lt=days.today())


def deadlines(delivery: Delivery, calendar: Calendar | None = None) -> dict[str, date]:
    counts = (GOLD_DEADLINES if is_gold(delivery.series.product) else RUBBER_DEADLINES).on(delivery.date)
    calendar = calendar or days.calendar()
    return {step: calendar.shift(delivery.date, count + delivery.postponed) for step, count in counts.items()}


def open_deadlines(calendar: Calendar) -> dict[str, date]:
    under_way = deliveries().filter(status__in=Delivery.OPEN).select_related("series__product")
    return {
        f"{each} {step}": day
        for each in under_way
        for step, day in deadlines(each, calendar).items()
        if day > days.today()
    }


def steps_done(delivery: Delivery) -> dict[str, Milestone]:
    done = {}
    for milestone in delivery.milestones.order_by("pk"):
        done[milestone.step] = milestone
        if milestone.step == "refund":
            del done["payment"]
    return done


def steps_ready(delivery: Delivery) -> list[str]:
    """Those that can be taken now."""
    if delivery.status not in Delivery.OPEN:
        return []
    done = steps_done(delivery)
    first = [step for step in ("payment", "invoice", "assay") if step not in done]
    return first or ["receipt" if "handover" in done else "handover"]
