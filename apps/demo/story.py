"""What happens in the demonstration market, and what is left waiting on the day that it opens."""

from collections.abc import Callable
from decimal import Decimal

from django.db import transaction

from apps.accounts import lifecycle, notices, services, users
from apps.accounts.models import Member, Notice, User
from apps.collateral import selectors
from apps.contracts.models import Product
from apps.core import days
from apps.core.access import Role
from apps.demo import collateral, defaults, delivery, fx, past, posttrade, risk
from apps.demo.market import MEMBERS, OPENS_ON, PRODUCTS, Market, ask, user
from apps.demo.models import Demonstration
from apps.integrations import webhooks
from apps.integrations.models import Webhook
from apps.risk import intraday

CALL = Decimal(1_200_000)  # roughly what M01 is left to pay


@transaction.atomic
def build(progress: Callable[[str], object] = str, cleared_days: int = 20, clients: int = 30) -> None:
    """In one transaction, so that an interrupted start leaves an empty database and not half a market."""
    market = Market(cleared_days, clients)
    market.open()
    Demonstration.objects.create()
    _set_fees()
    risk.prepare()
    delivery.prepare()
    collateral.prepare(market)
    posttrade.prepare(market)
    defaults.prepare()
    fx.prepare(market)
    for day in market.dates[:-1]:
        market.meet_calls()
        closes = market.trade(day)
        match market.dates.index(day):
            case 0:
                past.first_day(market, closes)
            case 1:
                past.second_day(closes)
            case 2:
                past.third_day()
        if days.calendar().shift(day, 1) == market.fall_on:
            defaults.overreach(market, closes)
        if day == market.fall_on:
            intraday.run(user("risk"))
        if day == market.dates[-2]:
            posttrade.take_a_large_position(market, closes)
            delivery.tender(market, closes)
            _buy_the_dip(market, closes["S50Z26"])
        market.clear()
        progress(f"Cleared {day}")
    risk.impose()
    closes = market.trade(OPENS_ON)
    delivery.open_day(market, closes)
    posttrade.open_day(market, closes)
    defaults.open_day()
    collateral.open_day()
    lifecycle.approve(user("staff-admin"), ask("m01-admin", "webhook", url="https://back-office.invalid/novate").pk)
    past.opening_day()
    users.issue_key(user("m01-admin"), Member.objects.get(code="M01"), Role.OPERATOR, "Back office")
    _send_events(Webhook.objects.get())
    _leave_requests_waiting()
    read = Notice.objects.filter(date__lt=market.dates[-2]).order_by("pk").last()
    User.objects.update(notices_read_to=read.pk if read else 0)
    notices.send(notices.STAFF, "Today is the last trading day of the September contracts.", "/series/")


def _set_fees() -> None:
    for product in Product.objects.filter(code__in=("S50", "GO", "GD"), kind="future"):
        fee = {"product_kind": "future", "amount": Decimal("3.50"), "effective_date": days.today()}
        lifecycle.approve(user("risk"), ask("operations", "fee", product=product, **fee).pk)


def _buy_the_dip(market: Market, price: Decimal) -> None:
    """M01's clients take on more than its collateral covers, which leaves it the open call."""
    account = selectors.margin_accounts().get(member__code="M01", segregation="client")
    contracts = int((selectors.cover_of(account).excess + CALL) / PRODUCTS["S50"][0])
    sellers = ("M03-H", "M04-OMNI", "M07-OVS", "M08-H")
    market.book(days.today(), [("S50Z26", price, contracts // len(sellers), "M01-OMNI", each) for each in sellers])


def _send_events(hook: Webhook) -> None:
    """To a pretended receiver, which fails once. The webhook is then stopped, so nothing is ever sent out."""
    webhooks.issue_secret(user("m01-admin"), hook)
    statuses = [200, 200, 503, 200]
    for _each in range(len(statuses)):
        webhooks.send_next(hook.pk, lambda *message: statuses.pop())
    webhooks.stop(user("m01-admin"), hook)


def _leave_requests_waiting() -> None:
    for account, cover in selectors.covers(selectors.margin_accounts()).items():
        if cover.call and account.member.code not in ("M01", *defaults.FAILING):
            by = f"{account.member.code.lower()}-operator"
            ask(by, "deposit", segregation=account.segregation, amount=cover.call, reference="BAHTNET 2609290412")
    services.require_second_user(user("staff-admin"), Member.objects.get(code="M02"), True)
    ask("m02-operator", "deposit", segregation="house", amount=Decimal(500_000), reference="BAHTNET 2609290377")
    ask("m03-operator", "deposit", segregation="client", amount=Decimal(2_000_000), reference="BAHTNET 2609290391")
    richest, cover = max(
        selectors.covers(selectors.margin_accounts().filter(member__code__in=MEMBERS)).items(),
        key=lambda item: item[1].free_cash,
    )
    half = Decimal(int(cover.free_cash / 2000) * 1000)
    ask(f"{richest.member.code.lower()}-operator", "withdrawal", segregation=richest.segregation, amount=half)
    ask("m01-operator", "account", code="M01-C101", account_kind="client", name="Client 101", auto_offset=True)
    rates = {
        "outright": Decimal(8000),
        "spread": Decimal(2000),
        "short_option_minimum": Decimal(400),
        "spot": Decimal(0),
    }
    ask(
        "risk",
        "rate",
        product=Product.objects.get(code="S50", kind="future"),
        effective_date=days.calendar().shift(OPENS_ON, 2),
        **rates,
    )
