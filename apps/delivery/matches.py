"""The run's part in delivery: matching (TCH 410.02), and the deadlines that end with the day."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.accounts import lifecycle, notices
from apps.accounts.models import Account, Request, Topic
from apps.contracts import selectors as contracts
from apps.contracts.models import Product, Series
from apps.core.money import ZERO, to_satang
from apps.core.tables.columns import address
from apps.delivery import selectors, services
from apps.delivery.matching import Offer, Pair, deferred_charges, pair, total, whole_units
from apps.delivery.models import BUY, PORTS, SELL, Allotment, Delivery, StepRequest, Tender, is_gold
from apps.delivery.parameters import DEFERRED_RATE
from apps.delivery.selectors import EQUALIZER, OPPOSITE, OWED_BY
from apps.positions.models import Closure


def run(day: date) -> None:
    prices = contracts.prices_on(day)
    with_tenders = set(Tender.objects.filter(status=Request.Status.ACCEPTED).values_list("series", flat=True))
    for series in selectors.deliverable(day).values():
        is_due = series.expires_by(day) or (is_gold(series.product) and series.pk in with_tenders)
        if is_due and (held := selectors.positions_in(series)):
            Matching(day, series, held, prices).record()


class Matching:
    def __init__(self, day: date, series: Series, held: dict[int, dict[str, int]], prices: dict[str, Decimal]):
        self.day, self.series, self.held = day, series, held
        self.price = selectors.set_price(series, day) or prices[series.symbol]
        self.value = self.price * contracts.baht_multiplier(series, prices)  # of one contract
        self.tenders = Tender.objects.filter(series=series, status=Request.Status.ACCEPTED).in_bulk()
        self.accounts = Account.objects.filter(
            pk__any={*held, *(t.account_id for t in self.tenders.values())}
        ).in_bulk()
        self.offers = selectors.tendered(series, held)
        self.lesser = min((BUY, SELL), key=lambda side: total(self.offers[side]))
        if not series.expires_by(day):
            equalizers = (each for each in selectors.standing(series, EQUALIZER) if each.side == self.lesser)
            self.offers[self.lesser] += (Offer(each.account_id, each.quantity, each.pk, True) for each in equalizers)
        elif series.product.settlement == Product.Settlement.PHYSICAL:
            self.deem()
        self.pairs = pair(self.offers[BUY], self.offers[SELL])

    def deem(self) -> None:
        """TCH 410.01. Only an omnibus account can owe delivery on both sides: it stands for many clients."""
        for side, offers in self.offers.items():
            tendered = {offer.account: offer.contracts for offer in offers}
            for pk, position in self.held.items():
                against = 0 if self.accounts[pk].kind in Account.GROSS_KINDS else position[OPPOSITE[side]]
                left = position[side] - against - tendered.get(pk, 0)
                offers.append(Offer(pk, whole_units(left, self.series.product.delivery_unit or 1)))

    def matched(self) -> Iterator[tuple[str, Offer, int]]:
        for each in self.pairs:
            yield BUY, each.buy, each.contracts
            yield SELL, each.sell, each.contracts

    def record(self) -> None:
        closed: dict[str, Counter[int]] = {BUY: Counter(), SELL: Counter()}
        allotted = Counter(dict.fromkeys(self.tenders, 0))
        for side, offer, count in self.matched():
            allotted[offer.request] += count
            if offer.equalizes:  # it delivers without a position, so it takes over that of the member it relieves
                closed[OPPOSITE[side]][offer.account] -= count
            else:
                closed[side][offer.account] += count
        charges = {} if self.series.expires_by(self.day) else self.deferred(closed[self.lesser], allotted)
        Closure.objects.bulk_create(
            Closure(
                date=self.day,
                member_id=self.accounts[pk].member_id,
                account_id=pk,
                series=self.series,
                long=closed[BUY][pk],
                short=closed[SELL][pk],
                price=self.price,
                amount=charges.get(pk, ZERO),
            )
            for pk in sorted({*closed[BUY], *closed[SELL], *(pk for pk in charges if charges[pk])})
        )
        Allotment.objects.bulk_create(
            Allotment(date=self.day, tender_id=pk, matched=allotted[pk]) for pk in self.tenders
        )
        rates = selectors.deposit_rates(self.series.product, self.day)
        Delivery.objects.bulk_create(self.delivery(each, rates) for each in self.pairs)

    def deferred(self, closed: Counter[int], allotted: Counter[Any]) -> dict[int, Decimal]:
        receivers: Counter[int] = Counter()
        for offer in self.offers[OPPOSITE[self.lesser]]:
            receivers[offer.account] += offer.contracts - allotted[offer.request]
        for offer in self.offers[self.lesser]:
            receivers[offer.account] += allotted[offer.request] if offer.equalizes else 0
        payers = {pk: position[self.lesser] - closed[pk] for pk, position in self.held.items()}
        return deferred_charges(receivers, payers, self.value * DEFERRED_RATE.on(self.day))

    def delivery(self, match: Pair, rates: dict[str, Decimal]) -> Delivery:
        buyer, seller, value = (
            self.accounts[match.buy.account],
            self.accounts[match.sell.account],
            to_satang(self.value * match.contracts),
        )
        tender = self.tenders.get(match.buy.request)
        usual = ("", "") if is_gold(self.series.product) else ("fob", PORTS[0])
        method, place = (tender.method, tender.place) if tender else usual
        return Delivery(
            date=self.day,
            series=self.series,
            buyer_id=buyer.member_id,
            seller_id=seller.member_id,
            buy_account=buyer,
            sell_account=seller,
            contracts=match.contracts,
            price=self.price,
            value=value,
            buy_deposit=to_satang(value * rates[BUY]),
            sell_deposit=to_satang(value * rates[SELL]),
            sell_deemed=match.sell.request is None,
            method=method,
            place=place,
        )


def close_day(day: date) -> None:
    """The caller holds the day alone, and restates the calls afterwards."""
    matched = dict(Allotment.objects.filter(date=day).values_list("tender", "matched"))
    for tender in Tender.objects.filter(
        Q(series__last_trading_day__lte=day) | Q(series__product__sector=Product.Sector.METALS),
        status=Request.Status.ACCEPTED,
    ).order_by("pk"):
        count = matched.get(tender.pk, 0)
        note = _("Contracts matched: {count:,} of {asked:,}.").format(count=count, asked=tender.quantity)
        lifecycle.conclude(tender, Request.Status.DONE if count else Request.Status.EXPIRED, note)
    new = Delivery.objects.filter(date=day)
    for member, count in Counter(pk for both in new.values_list("buyer", "seller") for pk in set(both)).items():
        text = _("New matches for delivery: {count:,}. Their deposits are now part of your requirement.").format(
            count=count
        )
        notices.send(member, text, address("deliveries", matched_on=day), Topic.MATCH)
    for delivery in (
        selectors.deliveries().filter(status__in=Delivery.OPEN).select_related("series__product").order_by("pk")
    ):
        _enforce_deadlines(delivery, day)
    services.restate_all()


def _enforce_deadlines(delivery: Delivery, day: date) -> None:
    """TCH 410.06. A member whose step waits for staff has not missed it."""
    due = selectors.deadlines(delivery)
    if day < due["payment"]:
        return
    waiting = set(
        StepRequest.objects.filter(delivery=delivery, status__in=Request.WITH_STAFF).values_list("kind", flat=True)
    )
    late = [step for step in selectors.steps_ready(delivery) if due[step] <= day and f"delivery-{step}" not in waiting]
    if late == ["receipt"]:
        services.complete(delivery, _("Deemed received: the buyer raised nothing by the deadline."))
    elif late and "delivery-alternative" not in waiting:
        services.default(delivery, {OWED_BY[step] for step in late}, _("A deadline was missed."))
