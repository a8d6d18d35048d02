"""The worked case of docs/default.md."""

from datetime import date, time

import pytest

from apps.accounts.models import Notice
from apps.collateral.models import Call, MovementRequest
from apps.collateral.parameters import CALL_DUE
from apps.core import days
from apps.core.files.reader import BadFile
from apps.defaults.claims import deposit_class
from apps.defaults.models import Case, Lot, StatementLine
from apps.defaults.parameters import REPORT_DUE
from apps.delivery.models import Delivery
from apps.ledger.models import LedgerAccount
from tests.delivery.desk import GD, GOLD, UNIT, tender, with_vault

S = "S50M20"
REPORT = """F-C1,20000,600000,600000
F-C2,20000,400000,400000
F-I1,0,100000,100000
F-O,0,150000,150000
F-D,50000,1,0
F-RB,100000,100000,0"""


@pytest.fixture
def world(open_on):
    world = open_on()
    world.load("members", "member,name", "F,Failing")
    clients = [f"F-{code},F,client" for code in ("C1", "C2", "D", "I", "I1", "O")]
    world.load("accounts", "account,member,kind", "F-H,F,house", "F-RB,F,overseas", *clients)
    for account, party, agent in (
        ("F-I", "intermediary", ""),
        ("F-I1", "customer", "F-I"),
        ("F-O", "overseas_customer", "F-RB"),
    ):
        world.do("operations", "approve", world.enter("F", "chain", account=account, party=party, agent=agent))
    for code, amount in ("F", 150_000), ("", 200_000), ("A", 300_000), ("B", 100_000):
        world.rule("fund", "risk", contributor=code, amount=amount)
    world.rule("asset", "risk", code="LB25", name="A bond", asset_kind="bond", haircut="0.05")
    world.price(LB25=1000)
    world.deposit(100_000, "F")
    world.deposit(1000, "F", "client", asset="LB25")
    for code, amount, is_pool in ("F-D", 300_000, False), ("F-I", 80_000, True), ("F-RB", 200_000, True):
        world.deposit(amount, "F", "client", account=world.account(code), replacement=is_pool)
    for code, size in ("F-H", 10), ("F-D", 10), ("F-RB", 20):
        world.trade(S, 900, size, code, "C-H")
    for code in "F-C1", "F-C2":
        world.trade("GOM20", 1600, 1, code, "C-H")
    world.clear(S50M20=900, GOM20=1600)
    world.submit("F", "customer-margin/report", 200, rows=REPORT)
    return world


def step(world, kind, **more):
    return world.rule(kind, "risk", defaulter="F", **more)


def port(world, code, to):
    request = world.enter("risk", "porting", defaulter="F", account=code, counterparty=to[0])
    world.enter(to[0], "acceptance", offer=request.pk, account=to)
    world.do("risk 2", "approve", request)


def lines(kind):
    found = StatementLine.objects.filter(kind=kind).exclude(amount=0)
    return {str(each.account or each.member or "house"): each.amount for each in found}


def test_a_member_with_a_whole_chain_fails(world):
    waiting = world.move("withdrawal", 10_000, "F")
    world.clear(S50M20=800, GOM20=1600)
    step(world, "default", why="An unmet call")
    assert world.status(waiting) == "rejected"
    assert world.refused("F", "withdrawal", segregation="client", amount=1)["code"] == "in_default"
    with pytest.raises(BadFile, match="F is in default"):
        world.trade(S, 800, 1, "F-D", "A-H")
    assert world.refused("risk", "porting", defaulter="F", account="F-C1", counterparty="A")["code"] == "unconverted"
    step(world, "default-conversion", asset="LB25", price=905, costs=5000)
    port(world, "F-C1", "A-C1")
    port(world, "F-C2", "B-C1")
    assert lines("received") == {"A-C1": 540_000, "B-C1": 360_000}
    assert (world.cover("A", "client").cash, world.cover("A", "client").requirement) == (1_540_000, 20_000)
    world.verify()

    step(world, "default-auction")
    lot = Lot.objects.get()
    low, high = (
        world.enter(m, "bid", lot=lot.pk, price=price, account=f"{m}-H") for m, price in (("A", 799), ("B", 800))
    )
    assert world.browser("A viewer").get(high.get_absolute_url()).status_code == 404
    assert b">800<" not in world.browser("risk").get(high.get_absolute_url()).content
    step(world, "default-award")
    assert (lot.net, world.status(low), world.status(high)) == (40, "expired", "done")
    assert world.refused("risk", "default-claim", defaulter="F")["code"] == "unsettled"
    world.clear(S50M20=810, GOM20=1600)
    assert world.positions()["B-H", S] == (40, 0)
    world.verify()

    step(world, "default-claim")
    assert lines("paid") == {"F-D": 100_000, "F-I1": 80_000, "F-O": 150_000}
    assert StatementLine.objects.get(kind="paid", account__code="F-O").text == "Claim paid through F-RB"
    assert lines("loss") == {"F-RB": 350_000}
    step(world, "default-closing")
    assert lines("fund") == {"F": 150_000, "house": 200_000, "A": 75_000, "B": 25_000}
    assert world.cover("F").collateral == world.cover("F", "client").collateral == 0
    assert Case.objects.get().closed_on and not Call.objects.exclude(status="closed").exists()
    assert [row["amount"] for row in world.api("viewer", "A").rows("default-statements")] == ["540000.00", "75000.00"]
    world.clear(S50M20=810, GOM20=1600)
    world.verify()


def test_a_drill_gives_the_same_outcome_and_changes_no_balance(world):
    world.rule(
        "scenario",
        "risk",
        name="Ninth",
        shares="-11.11111111",
        metals=0,
        rubber=0,
        currencies=0,
        interest=0,
        volatility=0,
    )
    before = list(LedgerAccount.objects.order_by("pk").values_list("balance"))
    drill = world.api("auditor").get("drill", member="F", scenario="Ninth").json()
    assert [drill["waterfall"][key] for key in ("loss", "contribution", "house", "survivors")] == [
        "450000.00",
        "150000.00",
        "200000.00",
        "100000.00",
    ]
    assert {row["account"]: row["claim"] for row in drill["claims"]}[
        "F-C1"
    ] == "570000.00"  # of the bond after its haircut
    assert list(LedgerAccount.objects.order_by("pk").values_list("balance")) == before


def test_each_deposit_has_its_class_and_owner(world):  # JCCH 19
    rows = world.api("viewer", "F").rows("deposit-classes")
    assert {row["account"]: row["class"] for row in rows if row["asset"] == "THB"} == {
        None: "1",
        "F-D": "2",
        "F-I": "3",
        "F-RB": "8",
    }
    assert [(row["class"], row["quantity"]) for row in world.api("viewer", "A").rows("deposit-classes")] == [
        ("1", "1000000.00"),
        ("4", "1000000.00"),
    ]
    classes = [
        deposit_class(is_house=False, is_pool=pool, party=party, is_under_non_clearing=party != "non_clearing")
        for party, pool in (("non_clearing", False), ("customer", False), ("intermediary", True))
    ]
    assert classes == [5, 6, 7]


def test_nobody_withdraws_what_was_deposited_in_anothers_name(world):  # JCCH 20
    for owner in {}, {"account": "F-C1"}:
        assert world.refused("F", "withdrawal", segregation="client", amount=1, **owner)["code"] == "not_owner"
    world.enter("F", "withdrawal", segregation="client", amount=1, account="F-D")
    assert {row["account"]: row["through"] for row in world.api("viewer", "F").rows("claims")}["F-I1"] == "F-I → F"


def test_reports_are_set_beside_our_figures_and_flagged(world):  # JCCH 11, 21
    def statuses():
        return {row["account"]: row["status"] for row in world.api("viewer", "F").rows("customer-margin")}

    assert (statuses()["F-C1"], statuses()["F-D"]) == ("good", "short")
    summary = world.api("viewer", "F").rows("client-protection")[0]
    assert [summary[key] for key in ("replaced", "top_up", "pool", "short")] == [
        "1000000.00",
        "100000.00",
        "950000.00",
        "150000.00",
    ]
    world.clear(S50M20=900, GOM20=1600)
    world.fire(REPORT_DUE)
    assert statuses()["F-C1"] == "missing" and Notice.objects.filter(text__contains="has not reported").count() == 2
    world.submit(
        "F",
        "customer-margin/report",
        200,
        rows="F-C1,20000,50000,0,0,50000,2020-02-26\nF-C2,20000,50000,0,0,50000,2020-02-27",
    )
    assert (statuses()["F-C1"], statuses()["F-C2"]) == ("overdue", "warning")


def test_an_emergency_postpones_calls(world):  # JCCH 34-2
    world.clear(S50M20=800, GOM20=1600)
    world.fire(CALL_DUE)
    world.rule("postponement", "risk", business_days=1, time="15:00", why="A flood")
    assert Call.objects.values_list("status", "due").first() == ("open", days.at(date(2020, 3, 5), time(15)))


def test_guarantees_are_called_and_a_delivery_payment_is_returned(open_on):  # JCCH 33-2, 37-5
    world = with_vault(open_on(), B=1)
    terms = {
        "segregation": "house",
        "form": "direct",
        "bank": "A bank",
        "number": "LG1",
        "limit": 600_000,
        "starts": "2020-03-01",
    }
    world.do("collateral", "approve", world.enter("A", "guarantee", **terms))
    world.trade(GD, 1600, 10, "A-C1", "B-H")
    tender(world, "A-C1", "buy", 10)
    tender(world, "B-H", "sell", 10)
    world.clear(**GOLD)
    world.do(
        "collateral", "approve", world.enter("A", "delivery-payment", delivery=Delivery.objects.get().pk, reference="X")
    )
    for kind in "default", "default-guarantee":
        world.rule(kind, "risk", defaulter="A", **({"why": "Insolvent"} if kind == "default" else {}))
    world.do("collateral", "approve", MovementRequest.objects.get(guarantee__isnull=False))
    assert world.cover().cash == 1_600_000
    world.rule("default-claim", "risk", defaulter="A", reclaim=True)
    assert lines("paid") == {"A-C1": UNIT}
    assert "deliveries must end" in world.refused("risk", "default-closing", defaulter="A")["detail"]
    world.verify()
