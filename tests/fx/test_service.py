"""The same examples, and the rest of the service, through its files, requests and ledger."""

from datetime import date
from decimal import Decimal
from random import Random

import pytest

from apps.accounts.models import Member
from apps.core.errors import Missing
from apps.fx import books
from apps.fx.models import Earmark, FxPaymentRequest, Obligation
from apps.fx.parameters import AFTERNOON_TIME, EVENING_TIME, MORNING, NOON


def trade(world, *deals, **cns):
    """Each deal is a stock, RMB to the member and a rate. A share costs one RMB."""
    rows = (
        f"F{next(world.ids)},{world.today},A,{s},{'buy' if rmb > 0 else 'sell'},{abs(rmb)},{abs(rmb)},{rate}"
        for s, rmb, rate in deals
    )
    world.load("fx-trades", "trade_id,trade_date,member,stock,side,shares,rmb_amount,rate", *rows)
    world.load(
        "cns",
        "trade_date,member,stock,rmb_amount,shares",
        *(
            f"{world.today},A,{stock},{given}," if isinstance(given, int) else f"{world.today},A,{stock},{given}"
            for stock, given in cns.items()
        ),
    )


def give(world, stock, shares, account="principal"):
    world.rule("fx-stock-movement", holder="A", stock=stock, action=account, shares=shares, why="Opening")


def finals(world):
    return {row["window"]: (Decimal(row["rmb"]), Decimal(row["hkd"])) for row in world.report("fx-final")}


def to_settlement_day(world):
    world.clear()
    world.clear()
    world.fire(MORNING)


def pay(world, currency, amount, window="afternoon"):
    due = Obligation.objects.get(window=window)
    world.do(
        "operations", "approve", world.enter("A", "fx-payment", obligation=due.pk, currency=currency, amount=amount)
    )


def ledger_of(world):
    row = world.api("viewer", "A").rows("fx-money")[0]
    return tuple(Decimal(row[key]) for key in ("rmb", "hkd", "settlement"))


def stock_of(world):
    return {(row["stock"], row["account"]): row["shares"] for row in world.api("viewer", "A").rows("fx-stock")}


def test_netting_by_stock(world):  # HKSCC 12A.3.3
    trade(world, ("X", 100, "1.17"), ("X", 400, "1.19"), ("X", -200, "1.16"), ("Y", 300, "1.17"), ("Y", -800, "1.16"))
    world.clear()
    assert [(r["stock"], r["rmb"], r["hkd"]) for r in world.report("fx-confirmation")] == [
        ("X", "300.00", "-361.00"),
        ("Y", "-500.00", "577.00"),
    ]
    assert [world.browser(f"{member} viewer").get("/fx-workings/").status_code for member in "AB"] == [200, 404]
    assert world.api("viewer", "B").get("fx-trades").status_code == 404


def test_afternoon_and_evening(world):  # HKSCC 12A.3.6
    deals = zip("UVWXYZ", (100, 200, 300, -400, -500, -600), ["1.17"] * 3 + ["1.16"] * 3, strict=True)
    trade(world, *deals, U=-200, V=-100, W=100, X=-100, Y=200, Z=700)
    for stock in "XYZ":
        give(world, stock, 600)
    world.clear()
    assert finals(world) == {"afternoon": (-100, 110), "evening": (-800, 928)}
    world.clear()
    world.fire(MORNING)
    pay(world, "RMB", 100)
    world.fire(EVENING_TIME)
    assert ledger_of(world) == (0, 110 + 696, 0)  # its net CNS of 600 settles three quarters of the evening
    assert stock_of(world) == {
        (stock, "principal"): shares for stock, shares in zip("UVWXY", (100, 200, 300, 200, 100), strict=True)
    }
    world.verify()


def test_early_rmb(world):  # HKSCC 12A.4.3
    world.rule("fx-enrolment", holder="A", evening=False)
    give(world, "Y", 400)
    trade(world, ("Y", -400, "1.17"), ("Z", 800, "1.16"), Y=200, Z=-300)
    to_settlement_day(world)
    pay(world, "HKD", 400)
    assert ledger_of(world) == (0, 400, 0)
    assert world.refused("A", "fx-withdrawal", currency="HKD", amount=1)["code"] == "insufficient_cover"
    pay(world, "HKD", 60)
    assert ledger_of(world) == (0, 345, 100)
    world.fire(EVENING_TIME)
    assert ledger_of(world) == (300, 0, 0)
    world.verify()


def test_the_part_paid_on_t_plus_3(world):  # HKSCC 12A.4.6
    trade(world, ("Y", -200, "1.16"), ("Z", -900, "1.16"), N=-300, Y=-200, Z=300)
    for stock in "YZ":
        give(world, stock, 900)
    to_settlement_day(world)
    pay(world, "RMB", 800)
    world.fire(EVENING_TIME)
    pay(world, "RMB", 300, "evening")
    world.clear()
    assert ledger_of(world) == (300, 928, 0)
    world.fire(MORNING)
    assert ledger_of(world) == (0, 928 + 348, 0)
    world.verify()


def test_a_member_can_owe_both_currencies_and_its_bank_can_pay_by_standing_instruction(world):
    trade(world, ("X", 1000, "1.19"), ("X", -1001, "1.16"))
    world.enter("A", "fx-standing")
    to_settlement_day(world)
    awaited = FxPaymentRequest.objects.order_by("pk")
    assert [(each.currency, each.amount) for each in awaited] == [("RMB", 1), ("HKD", Decimal("28.84"))]
    for each in awaited:
        world.do("operations", "approve", each)
    world.clear()
    assert (Obligation.objects.get().status, ledger_of(world)) == ("done", (0, 0, 0))


def test_a_late_payment_is_refunded_and_the_failure_is_reversed_with_its_fee(world):  # HKSCC 12A.4.1, 12A.8, 12A.9
    trade(world, ("X", 1000, "1.17"))
    world.rule("fx-collateral", holder="A", action="require", amount=600, day="2020-03-03")
    world.do("operations", "approve", world.enter("A", "fx-collateral-deposit", currency="HKD", amount=600))
    to_settlement_day(world)
    world.fire(AFTERNOON_TIME)
    pay(world, "HKD", 170)
    world.clear()
    assert (ledger_of(world), stock_of(world)) == ((0, 170, 0), {("X", "principal"): 1000})
    world.rule("fx-failure", obligation=Obligation.objects.get().pk, rate="1.15", why="Unpaid")
    assert ledger_of(world)[1] == 170 - 20 - 500
    world.rule("fx-collateral", holder="A", action="apply", amount=350)
    assert ledger_of(world)[1] == 0
    world.verify()


def test_a_share_shortfall_has_until_t_plus_3(world):  # HKSCC 12A.5.4(iv)
    trade(world, ("X", 1000, "1.17"), X="-600,600")
    to_settlement_day(world)
    pay(world, "HKD", 1170)
    world.clear()
    failure = {"earmark": Earmark.objects.get(left=400).pk, "rate": "1.16", "why": "Short"}
    assert world.refused("operations", "fx-failure", **failure)["code"] == "status"
    give(world, "X", 100, "stock_clearing")
    world.enter("A", "fx-transfer", stock="X", shares=100, source="stock_clearing", target="segregated")
    world.clear()
    world.rule("fx-failure", **failure)
    assert Obligation.objects.values_list("rmb", "hkd").get(window="amendment") == (-300, 348)


def test_earmarked_stock_is_restricted_and_entitlements_join_it_by_request(world):  # HKSCC 12A.5.1, 12A.5.5
    world.rule("fx-enrolment", holder="A")
    for account in "principal", "stock_clearing", "entitlement":
        give(world, "X", 10, account)
    for source, target in ("principal", "stock_clearing"), ("stock_clearing", "principal"):
        assert (
            world.refused("A", "fx-transfer", stock="X", shares=1, source=source, target=target)["code"] == "restricted"
        )
    world.do(
        "operations",
        "approve",
        world.enter("A", "fx-transfer", stock="X", shares=10, source="entitlement", target="principal"),
    )
    assert stock_of(world) == {("X", "principal"): 20, ("X", "stock_clearing"): 10}


def test_releases_take_their_sessions_rate_and_settle_together(world):  # HKSCC 12A.6
    world.rule("fx-enrolment", holder="A")
    give(world, "X", 300)
    assert "Closing price of X on 2020-02-28" in world.refused("A", "fx-release", stock="X", shares=100)["detail"]
    world.load("fx-prices", "date,stock,price", "2020-02-28,X,10")
    world.enter("A", "fx-release", stock="X", shares=100)
    world.fire(NOON)
    world.enter("A", "fx-release", stock="X", shares=150)
    assert world.refused("A", "fx-release", stock="X", shares=51)["code"] == "insufficient_shares"
    Member.objects.update(second_user=True)
    purged, standing = world.enter("A", "fx-release", stock="X", shares=1), world.enter("A", "fx-standing")
    Member.objects.update(second_user=False)
    with pytest.raises(Missing, match="noon RMB buy rate"):
        world.clear()
    world.load("fx-rates", "date,session,buy,sell", "2020-03-02,noon,1.1,1.2", "2020-03-02,afternoon,1.12,1.2")
    to_settlement_day(world)
    assert (world.status(purged), standing.expires_on) == ("expired", date(2020, 3, 12))
    pay(world, "RMB", 2500, "release")
    assert (ledger_of(world), stock_of(world)) == (
        (0, 1100 + 1680, 0),
        {("X", "principal"): 50, ("X", "stock_clearing"): 250},
    )


def test_an_amendment_is_netted_until_the_report_is_published(world):  # HKSCC 12A.7
    trade(world, ("X", 1000, "1.17"))
    amendment = {
        "holder": "A",
        "day": "2020-03-02",
        "stock": "X",
        "amount": -100,
        "rate": "1.16",
        "fee": 0,
        "why": "Amended",
    }
    world.rule("fx-amendment", **amendment)
    world.clear()
    world.rule("fx-amendment", **amendment)
    assert finals(world) == {"afternoon": (900, -1054)}
    assert Obligation.objects.values_list("due", "hkd").get(window="amendment") == (date(2020, 3, 4), 116)
    world.verify()


def test_the_date_stops_when_only_hong_kong_is_open(open_on):
    world = open_on("2020-04-03")  # Bangkok is closed on Monday 6 April
    trade(world, ("X", 1000, "1.17"))
    world.trade("S50M20", 750, 2)
    world.clear(S50M20=760)
    assert world.today == date(2020, 4, 6)
    world.clear()
    assert (world.flows(), world.positions()["A-H", "S50M20"], Obligation.objects.get().due) == (
        {},
        (2, 0),
        date(2020, 4, 7),
    )
    world.clear(S50M20=761)
    assert world.flows()["A-H", "S50M20", "variation"] == 400
    world.verify()


@pytest.mark.parametrize("seed", range(2))
def test_shares_are_conserved(world, seed):
    random, held = Random(seed), dict.fromkeys("XY", 5000)
    world.rule("fx-enrolment", holder="A")
    for stock in held:
        give(world, stock, held[stock])
    for day in range(5):
        deals = [
            (random.choice("XY"), random.choice((-1, 1)) * random.randint(1, 300), "1.1637")
            for _each in range(4 * (day < 3))
        ]
        trade(world, *deals)
        for stock, shares, _rate in deals:
            held[stock] += shares
        world.clear()
    assert {stock: books.shares(world.user("A viewer").member_id, "principal", stock) for stock in held} == held
    world.verify()
