"""Things that ran their course before the opening day, so that every kind of request has an example."""

from datetime import date
from decimal import Decimal
from typing import Any

from apps.accounts import imports, lifecycle
from apps.accounts.kinds import KINDS
from apps.accounts.models import Member, Request, UploadJob
from apps.collateral.models import Asset, Guarantee, Investment, MovementRequest, SecurityEvent
from apps.core import days, timetable
from apps.core.access import Role
from apps.core.calendar import months_later
from apps.core.money import ZERO
from apps.defaults.models import Lot
from apps.delivery.models import Delivery, Provider
from apps.delivery.parameters import EQUALIZER_OPENS
from apps.demo import delivery
from apps.demo.market import Market, account, ask, decree, future, load, series, user
from apps.fx import books
from apps.fx.models import Obligation
from apps.payments.models import BankItem
from apps.risk import stress

GOLD, STRIKE = "GDU26", "S50U26C880"


def tried(name: str, kind: str, /, **data: Any) -> None:
    """Entered, and then thought better of."""
    lifecycle.cancel(user(name), ask(name, kind, **data).pk)


def staffed(name: str, kind: str, /, **data: Any) -> Any:
    request = ask(name, kind, **data)
    approver = "operations" if Role.OPERATIONS in KINDS[kind].decide_roles else "collateral"
    return lifecycle.approve(user(approver), request.pk) if request.status == Request.Status.PENDING else request


def member(code: str) -> Member:
    return Member.objects.get(code=code)


def first_day(market: Market, closes: dict[str, Decimal]) -> None:
    """Gold is tendered, with an equalizer; and a small member is about to fail."""
    today = days.today()
    market.book(
        today, [(GOLD, closes[GOLD], 20, "M01-C003", "M05-H"), ("S50Z26", closes["S50Z26"], 2, "M12-C1", "M03-H")]
    )
    delivery.open_window()
    gold = {"symbol": series(GOLD), "confirmed": True}
    ask("m01-operator", "tender", account=account("M01-C003"), side="buy", quantity=20, **gold)
    ask("m05-operator", "tender", account=account("M05-H"), side="sell", quantity=10, **gold)
    timetable.fire(days.at(today, EQUALIZER_OPENS.on(today)))
    ask("m05-operator", "equalizer", account=account("M05-H"), side="sell", quantity=10, **gold)
    load("fx-trades", [("HK1", books.calendar().on_or_after(today), "M02", "83690", "buy", 100, 9600, "1.0935")])
    staffed("m11-operator", "deposit", segregation="house", asset="USD", amount=Decimal(1))
    staffed("m12-operator", "deposit", segregation="client", asset="USD", amount=Decimal(3000))
    terms = {"form": "replacement", "bank": "Demonstration Bank", "number": "LG-2026-090", "limit": Decimal(50_000)}
    staffed("m12-operator", "guarantee", segregation="client", starts=today, **terms)


def second_day(closes: dict[str, Decimal]) -> None:
    """One delivery is completed and the other fails. The small member's positions are auctioned."""
    done, failed = Delivery.objects.order_by("pk")
    assayer, paper = Provider.objects.get(code="FINEASSAY"), {"reference": "2609-001"}
    steps: list[tuple[str, str, dict[str, Any]]] = [
        ("m01", "payment", paper),
        ("m01", "refund", {}),
        ("m01", "payment", paper),
        ("m05", "invoice", paper),
        ("m05", "assay", {**paper, "assayer": assayer}),
        ("m05", "handover", paper),
        ("m01", "receipt", {}),
    ]
    for clerk, step, data in steps:
        staffed(f"{clerk}-operator", f"delivery-{step}", delivery=done, **data)
    ask("m05-operator", "delivery-failure", delivery=failed, reference="The bar was recalled")
    decree(
        "delivery-default",
        defaulter=member("M05"),
        symbol=series(GOLD),
        side="sell",
        matches=1,
        damages=failed.sell_deposit // failed.contracts,
    )
    staffed("m05-operator", "deposit", segregation="house", amount=Decimal(5_000_000))
    ask("m05-operator", "delivery-debt", delivery=failed)

    case = {"defaulter": member("M12")}
    decree("default", **case, why="It has filed for bankruptcy")
    decree("default-conversion", **case, asset="USD", price=Decimal(33), costs=Decimal(400))
    tried("risk", "guarantee-demand", guarantee=Guarantee.objects.get(number="LG-2026-090"), amount=Decimal(1000))
    decree("default-guarantee", **case)
    lifecycle.approve(user("collateral"), MovementRequest.objects.get(guarantee__isnull=False).pk)
    tried("risk", "default-close-out", **case, receiving_account=account("M03-H"))
    decree("default-auction", **case)
    ask("m01-operator", "bid", lot=Lot.objects.get(), price=closes["S50Z26"], account=account("M01-H"))
    decree("default-award", **case)
    decree("security-event", asset=Asset.objects.get(code="LB316A"), description="Coupon", substitute_by=days.today())


def third_day() -> None:
    for step in "default-claim", "default-closing":
        decree(step, defaulter=member("M12"))
    decree("benefit", event=SecurityEvent.objects.get(), per_unit=Decimal("12.5"), costs=Decimal(50))


def opening_day() -> None:
    """The rest were entered this morning."""
    today, clerk, why = days.today(), "m01-operator", {"why": "An example"}
    soon = days.calendar().shift(today, 5)
    metal = {"account": account("M01-H"), "asset": "GOLD/SIAMVAULT", "quantity": 1}
    tried(clerk, "goods-withdrawal", **metal)
    tried(clerk, "goods-transfer", **metal, to_account=account("M01-C001"))
    tried(clerk, "exercise-refusal", account=account("M01-C001"), symbol=series(STRIKE), quantity=1, acknowledge=True)
    tried(
        clerk,
        "guarantee-cancellation",
        guarantee=Guarantee.objects.get(number="LG-2026-114"),
        ends=months_later(today, 1),
    )
    staffed(clerk, "settlement-permission", segregation="house", asset="LB316A", until=soon)
    tried(
        clerk,
        "transfer",
        account=account("M01-C001"),
        symbol=series(STRIKE),
        long=1,
        short=0,
        ground="related",
        to_account=account("M01-C002"),
    )
    tried(clerk, "give-up", trade_id="X2", side="sell", to_member=member("M04"))
    ask(clerk, "amendment", trade_id="X2", side="sell", quantity=1, to_account=account("M01-C002"))
    dollars = {"segregation": "house", "asset": "USD"}
    staffed("m11-operator", "settlement-permission", **dollars, until=soon)
    staffed("m11-operator", "asset-settlement", **dollars, amount=Decimal(1))
    quotes = f"date,symbol,bid,offer\n{today},S50Z26,908.2,908.5".encode()
    imports.run_job(
        UploadJob.objects.create(
            user=user("operations"), kind="quotes", name="quotes.csv", content=quotes, only_check=False
        ).pk
    )
    offset = ask(clerk, "offset", account=account("M01-C003"), symbol=series("S50Z26"), quantity=1)
    tried(clerk, "offset-reversal", offset=offset, **why)
    offer = ask("m03-operator", "give-up", trade_id="X1", side="sell", quantity=1, to_member=member("M01"))
    ask(clerk, "acceptance", offer=offer.pk, account=account("M01-H"))
    ask(clerk, "fx-standing", chats=False)
    ask(clerk, "fx-release", stock="83690", shares=100, source="principal")
    ask(clerk, "fx-transfer", stock="83690", shares=1000, source="principal", target="segregated")
    staffed(clerk, "fx-payment", currency="HKD", amount=Decimal(20_000))
    staffed(clerk, "fx-collateral-deposit", currency="HKD", amount=Decimal(10_000))
    tried(clerk, "fx-withdrawal", currency="HKD", amount=Decimal(5000))
    fx = {"holder": member("M01"), "day": today}
    examples: dict[str, dict[str, Any]] = {
        "holiday": {"day": soon, "change": "declare", "name": "A special holiday"},
        "expiry": {"series": series("PTTH27"), "last_trading_day": date(2027, 3, 26)},
        "price": {"symbol": "S50Z26", "day": today, "price": Decimal(909), **why},
        "stock": {"root": "OR"},
        "scenario": {"name": "Gold gap", **dict.fromkeys(stress.MOVES, Decimal(0)), "metals": Decimal(-20)},
        "redemption": {"investment": Investment.objects.get(), "income": Decimal(9000)},
        "delivery-deposit-rate": {
            "product": future("GD"),
            "buyer": Decimal("0.1"),
            "seller": Decimal("0.15"),
            "effective_date": soon,
        },
        "delivery-price": {"symbol": series(GOLD), "price": Decimal(3350), **why},
        "cash-settlement": {"symbol": series("RSS3U26"), **why},
        "trade-cancellation": {"trade_id": "X4", **why},
        "trade-correction": {"trade_id": "X4", "quantity": 3, **why},
        "close-out": {"account": account("M11-C2"), "receiving_account": account("M03-H"), **why},
        "delisting": {"product": future("WHAUP"), "day": soon, **why},
        "close-out-day": {"series": series("GOZ26"), "day": date(2027, 1, 5), **why},
        "position-limit": {"product": future("PTT"), "shares_sold": 28_562_996_250},
        "postponement": {"holder": member("M11"), "business_days": 1, **why},
        "fx-amendment": {
            **fx,
            "stock": "80700",
            "amount": Decimal(-512),
            "shares": -1,
            "rate": Decimal("1.0915"),
            "fee": ZERO,
            **why,
        },
        "fx-collateral": {**fx, "action": "require", "amount": Decimal(10_000)},
        "fx-holiday": {"day": soon, "why": "A typhoon"},
        "fx-failure": {
            "obligation": Obligation.objects.get(status="failed"),
            "rate": Decimal("1.09"),
            "fee": ZERO,
            **why,
        },
    }
    for kind, data in examples.items():
        tried("risk", kind, **data)
    tried(
        "operations",
        "bank-item",
        item=BankItem.objects.order_by("pk")[0],
        holder=member("M04"),
        segregation="house",
        why="Bank charges",
    )
