from collections.abc import Iterator

from django.db.models import Sum

from apps.accounts.models import Account, MarginAccount
from apps.core import days
from apps.core.checks import invariant
from apps.delivery import goods, selectors, services
from apps.delivery.models import Allotment, Delivery
from apps.delivery.selectors import EQUALIZER
from apps.ledger.models import LedgerAccount, Purpose
from apps.margin import services as margin
from apps.margin.models import Source
from apps.positions.models import Closure


@invariant("The contracts closed for delivery are those matched, and deferred charges sum to zero")
def contracts_are_matched() -> Iterator[str]:
    matched = {
        row[:2]: row[2] for row in Delivery.objects.values_list("date", "series__symbol").annotate(Sum("contracts"))
    }
    offers = Allotment.objects.filter(tender__kind=EQUALIZER).values_list("date", "tender__series__symbol")
    equalized = {row[:2]: row[2] for row in offers.annotate(Sum("matched"))}
    closures = Closure.objects.filter(series__right="").values_list("date", "series__symbol")
    closed = {row[:2]: row[2:] for row in closures.annotate(Sum("long"), Sum("short"), Sum("amount"))}
    for key in matched.keys() | closed.keys():
        count = matched.get(key, 0) - equalized.get(key, 0)  # an equalizer reopens what its match closes
        if closed.get(key) != (count, count, 0):
            yield f"{key[1]} on {key[0]}: {count} to close, but long, short and charges are {closed.get(key)}"


@invariant("Tendered metal is in a vault, and no account holds less than none")
def metal_is_there() -> Iterator[str]:
    for (account, asset), quantity in goods.owed().items():
        if asset.startswith(goods.GOLD):
            yield f"{Account.objects.get(pk=account)} lacks {quantity} kg of {asset}"
    for account, promised in goods.held(deemed=False).items():
        if (there := sum(goods.metal(account).values())) < promised:
            yield f"{Account.objects.get(pk=account)} has tendered {promised} kg, and has {there}"


@invariant("Delivery deposits and debts are in the requirement")
def deposits_are_required() -> Iterator[str]:
    lines, due = margin.lines_from(Source.DELIVERY), services.required(selectors.deliveries(), days.current().previous)
    for pk in lines.keys() | due.keys():
        if lines.get(pk, 0) != due[pk]:
            yield f"{MarginAccount.objects.get(pk=pk)} owes {due[pk]}, and is required to hold {lines.get(pk, 0)}"


@invariant("The delivery payments held are those of paid deliveries")
def payments_are_held() -> Iterator[str]:
    paid = Delivery.objects.filter(status__in=(Delivery.Status.PAID, Delivery.Status.HANDED_OVER))
    due = dict(paid.values_list("buyer__code").annotate(Sum("value")))
    held = dict(
        LedgerAccount.objects.filter(purpose=Purpose.DELIVERY_PAYMENT)
        .values_list("member__code")
        .annotate(Sum("balance"))
    )
    for member in due.keys() | held.keys():
        if due.get(member, 0) != held.get(member, 0):
            yield f"{member} has paid {due.get(member, 0)}, and {held.get(member, 0)} is held"
