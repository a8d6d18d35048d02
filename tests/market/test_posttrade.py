from decimal import Decimal
from random import Random

import pytest
from django.db import transaction

from apps.market.parameters import AMENDMENTS_CLOSE
from apps.positions import selectors
from apps.positions.models import Trade

S = "S50H20"


def held(world):
    rows = selectors.holdings().exclude(long=0, short=0).values_list("account__code", "long", "short")
    return {account: (long, short) for account, long, short in rows}


def with_fee(world):
    world.decree(
        "fee", product=world.product("S50"), product_kind="future", amount=Decimal(5), effective_date=world.today
    )


def test_offset_by_hand_and_its_reversal(world):  # TCH 403.03(4)
    world.trade(S, 900, 5, "A-C1", "B-H")
    world.trade(S, 901, 3, "B-H", "A-C1")
    assert world.refused("A", "offset", account="A-C1", symbol=S, quantity=4)["code"] == "exceeds_position"
    world.enter("A", "offset", account="A-C1", symbol=S, quantity=1)
    everything = world.enter("A", "offset")
    world.clear(S50H20=900)
    assert (world.positions()["A-C1", S], world.flows()["A-C1", S, "variation"]) == ((2, 0), 600)
    world.do("operations", "approve", world.enter("A", "offset-reversal", offset=everything.pk, why="Two clients"))
    world.clear(S50H20=900)
    assert (world.positions()["A-C1", S], world.flows()) == ((4, 2), {})


def test_positions_that_closing_trades_opened_can_be_offset(world):
    world.trade(S, 900, 5, "A-C1", "B-H", "close,")
    world.trade(S, 900, 3, "B-H", "A-C1", ",close")
    world.enter("A", "offset", account="A-C1", symbol=S, quantity=2)
    assert held(world)["A-C1"] == (3, 1)


def test_a_trade_is_split_at_once_in_the_window_and_needs_staff_after_it(world):  # TCH 408
    world.trade(S, 900, 10, "A-C1", "B-H")
    part = {"trade_id": "T1", "side": "buy", "account": "A-C1", "quantity": 3}
    assert world.enter("A", "amendment", **part, to_account="A-C2").status == "done"
    assert world.refused("B", "amendment", trade_id="T1", side="buy", effect="close")["code"] == "not_found"
    assert world.enter("B", "amendment", trade_id="T1", side="sell", to_account="B-C1").status == "pending"
    world.fire(AMENDMENTS_CLOSE)
    assert world.enter("A", "amendment", **part, to_account="A-OMNI").status == "pending"
    assert held(world) == {"A-C1": (7, 0), "A-C2": (3, 0), "B-H": (0, 10)}


def test_a_correction_to_a_cleared_day_posts_today(world):  # TCH 404.02
    with_fee(world)
    world.trade(S, 900, 2, "A-C1", "B-H")
    world.clear(S50H20=910)
    published = world.flows()
    world.do("operations", "approve", world.enter("A", "amendment", trade_id="T1", side="buy", to_account="A-C2"))
    world.rule("trade-correction", trade_id="T1", price=901, why="Misreported")
    world.clear(S50H20=910)
    assert world.flows() == {
        ("A-C1", S, "variation"): -4000,
        ("A-C1", S, "fee"): 10,
        ("A-C2", S, "variation"): 3600,
        ("A-C2", S, "fee"): -10,
        ("B-H", S, "variation"): 400,
    }
    assert world.flows("--date", "2020-03-02") == published
    world.verify()


def test_a_cancelled_trade_goes_on_both_sides_and_its_fee_stays(world):  # TCH 409
    with_fee(world)
    world.trade(S, 900, 2)
    world.rule("trade-cancellation", trade_id="T1", why="TFEX letter 12")
    assert world.refused("operations", "trade-cancellation", trade_id="T1", why="Again")["code"] == "duplicate"
    world.clear(S50H20=950)
    assert (world.positions(), world.flows()) == ({}, {("A-H", S, "fee"): -10, ("B-H", S, "fee"): -10})


def test_a_give_up_is_the_givers_until_it_is_accepted(world):  # TCH 401
    world.price(S50H20=905)
    world.trade(S, 900, 4, "A-C1", "C-H")
    offer = world.enter("A", "give-up", trade_id="T1", side="buy", to_member="B")
    assert held(world)["A-C1"] == (4, 0)
    preview = world.api("operator", "B").post("acceptance-requests", "?preview=true", offer=offer.pk, account="B-C1")
    assert {"label": "B-C1: margin after", "value": "20000.00", "warning": False} in preview.json()["facts"]
    assert b"A-C1" not in preview.content
    world.enter("B", "acceptance", offer=offer.pk, account="B-C1")
    assert b"B-C1" not in world.browser("A viewer").get(offer.get_absolute_url()).content
    world.clear()
    assert world.flows() == {("B-C1", S, "variation"): 4000, ("C-H", S, "variation"): -4000}


def test_a_transfer_needs_consent_and_staff_and_an_error_never_reaches_a_client(world):  # TCH 407
    world.trade(S, 900, 4, "A-H", "C-H")
    world.clear(S50H20=910)
    position = {"account": "A-H", "symbol": S, "long": 3, "ground": "error"}
    assert world.refused("A", "transfer", **position, to_account="A-C1")["code"] == "segregation"
    offer = world.enter("A", "transfer", **position, to_member="B")
    assert world.refused("A", "transfer", **position, to_member="C")["code"] == "exceeds_position"
    assert world.refused("B", "acceptance", offer=offer.pk, account="B-C1")["code"] == "segregation"
    world.enter("B", "acceptance", offer=offer.pk, account="B-H")
    world.do("operations", "approve", offer)
    world.clear(S50H20=911)
    assert world.flows() == {("A-H", S, "variation"): 200, ("B-H", S, "variation"): 600, ("C-H", S, "variation"): -800}
    world.verify()


def test_an_unknown_account_goes_to_suspense_and_is_margined_gross(world):  # TCH 403.03
    header = "trade_id,trade_date,symbol,price,quantity,buy_account,sell_account,buy_member,sell_member"
    rows = f"U1,2020-03-02,{S},900,2,A-NEW,B-H,A,", f"U2,2020-03-02,{S},900,2,B-H,A-NEW,,A"
    assert [world.load("trades", header, *rows).added for _time in range(2)] == [2, 0]
    world.clear(S50H20=900)
    assert world.margin("A-SUSPENSE") == world.cover().requirement == 20_000
    assert world.enter("A", "amendment", trade_id="U1", side="buy", to_account="A-C1").status == "done"


def test_an_account_is_closed_out_by_order(world):  # TCH 403.03(6)
    world.trade(S, 900, 4, "A-C1", "C-H")
    order = {"account": "A-C1", "receiving_account": "A-H", "why": "Civil Court 12/2563"}
    assert "Settlement price of S50H20" in world.refused("operations", "close-out", **order)["detail"]
    world.price(S50H20=905)
    world.rule("close-out", **order)
    world.clear()
    assert world.positions() == {("A-H", S): (4, 0), ("C-H", S): (0, 4)}
    assert world.flows()["A-C1", S, "variation"] == 4000


def test_reconciliation_gives_the_breaks(world):
    for account in "A-C1", "A-C2", "A-H":
        world.trade(S, 900, 4, account, "C-H")
    answer = world.submit("A", "position-reconciliation", 200, rows=f"A-C1,{S},4,0\nA-C2,{S},5,0\nC-H,{S},0,12")
    assert [(r["account"], r["your_long"], r["our_long"], r["our_short"]) for r in answer["breaks"]] == [
        ("A-C2", 5, 4, 0),
        ("A-H", 0, 4, 0),
        ("C-H", 0, 0, 0),
    ]


CLIENTS = ["A-C1", "A-C2", "A-OMNI"]


def play(open_on, seed, direct):
    """Random trades, each either booked where it belongs or amended there; then other operations."""
    random, results = Random(seed), []
    with transaction.atomic():
        world = open_on()
        with_fee(world)
        for _day in range(2):
            for _trade in range(6):
                first, last, size = *random.sample(CLIENTS, 2), random.randint(1, 5)
                effect, wrong = random.choices(["open", "close"], k=2)
                side = random.choice(["buy", "sell"])
                account, flag = (last, effect) if direct else (first, wrong)
                parties = (account, "B-C1", f"{flag},") if side == "buy" else ("B-C1", account, f",{flag}")
                world.trade(S, random.randint(890, 910), size, *parties)
                trade = Trade.objects.latest("pk").trade_id
                if not direct:
                    world.enter("A", "amendment", trade_id=trade, side=side, to_account=last, effect=effect)
                operate(world, random, trade, side, last)
            world.clear(S50H20=random.randint(890, 910))
            flows, positions = world.flows(), world.positions()
            assert sum(amount for key, amount in flows.items() if key[2] != "fee") == 0
            assert sum(long - short for long, short in positions.values()) == 0
            results.append((flows, positions))
        world.verify()
        transaction.set_rollback(True)
    return results


def operate(world, random, trade, side, account):
    choice, (long, short) = random.randrange(6), held(world).get(account, (0, 0))
    if choice == 0 and long and short:
        world.enter("A", "offset", account=account)
    elif choice == 1 and long + short:
        request = world.enter(
            "A", "transfer", account=account, symbol=S, long=long, short=short, ground="related", to_account="A-OVS"
        )
        world.do("operations", "approve", request)
        assert account not in held(world)
    elif choice == 2:
        world.enter(
            "C",
            "acceptance",
            offer=world.enter("A", "give-up", trade_id=trade, side=side, to_member="C", quantity=1).pk,
            account="C-H",
        )
    elif choice == 3:
        world.rule("trade-cancellation", trade_id=trade, why="Asked")


@pytest.mark.parametrize("seed", range(2))
def test_any_sequence_stays_matched_and_an_amended_trade_ends_as_if_booked_there(open_on, seed):
    assert play(open_on, seed, direct=False) == play(open_on, seed, direct=True)
