import pytest

from apps.core.errors import Refusal
from apps.core.files.reader import BadFile
from apps.positions.models import Side, Trade

HEADER = "trade_id,trade_date,symbol,price,quantity,buy_account,sell_account,buy_member"
GOOD = "X1,2020-03-02,S50H20,900,1,A-H,B-H,"
OPENING = "account,symbol,long,short,price"


def test_long_and_short_stay_apart_unless_the_account_offsets(world):  # TCH 403.03(2/1), (4.2)
    for account in "A-C1", "A-H":
        world.trade("S50H20", 900, 5, account, "B-C1")
        world.trade("S50H20", 900, 2, "B-C1", account)
    world.clear(S50H20=900)
    assert world.positions() == {("A-C1", "S50H20"): (5, 2), ("A-H", "S50H20"): (3, 0), ("B-C1", "S50H20"): (4, 10)}


def test_opening_trades_apply_before_closing_ones_whatever_their_order(world):
    world.trade("S50H20", 900, 7, "B-H", "A-C1", effects=",close")
    world.trade("S50H20", 900, 5, "A-C1", "B-H")
    live = world.api("viewer", "A").rows("positions")
    world.clear(S50H20=900)
    assert world.positions()["A-C1", "S50H20"] == (live[0]["long"], live[0]["short"]) == (0, 2)


def test_a_night_trade_waits_for_the_next_day(world):  # TCH 404.01
    world.trade("GOH20", 1600, 1, time="19:30")
    world.clear()
    assert world.positions() == {}
    world.clear(GOH20=1601)
    assert world.flows()["A-H", "GOH20", "variation"] == 300


def test_a_waiting_trade_follows_a_new_holiday(world):
    world.trade("GOH20", 1600, 1, time="19:30")
    world.decree("holiday", change="declare", day=world.today.replace(day=3))
    assert {side.date.day for side in Side.objects.all()} == {4}
    world.trade("GOH20", 1600, 1, day="2020-03-05")
    with pytest.raises(Refusal, match="already booked"):
        world.decree("holiday", change="declare", day=world.today.replace(day=5))


def test_a_repeated_trade_is_ignored_and_a_changed_one_refused(world):
    assert world.load("trades", HEADER, GOOD, GOOD).added == 1
    assert world.load("trades", HEADER, GOOD.replace("900", "900.00")).added == 0
    with pytest.raises(BadFile, match="Row 2, column price: trade X1 is already booked, with price 900"):
        world.load("trades", HEADER, GOOD.replace("900", "901"))
    with pytest.raises(BadFile, match="Row 3, column trade_id"):
        world.load("trades", HEADER, GOOD.replace("X1", "X2"), GOOD.replace("X1", "X2").replace("900", "901"))


def test_a_bad_file_names_every_error_and_books_nothing(world):
    bad = {
        "X2,2020-03-02,ZZZH20,900,1,A-H,B-H,": ("symbol", "not of a listed product"),
        "X3,2020-03-02,S50G20,900,1,A-H,B-H,": ("symbol", "last trades on 2020-02-27"),
        "X4,2020-03-02,GFH20,900,1,A-H,B-H,": ("symbol", "no March contract"),
        "X5,2020-03-07,S50H20,900,1,A-H,B-H,": ("trade_date", "not a business day"),
        "X6,2020-02-28,S50H20,900,1,A-H,B-H,": ("trade_date", "before the business date"),
        "X7,2020-03-02,S50H20,900,1.5,A-H,B-H,": ("quantity", "not a whole number"),
        "X8,2020-03-02,S50H20,900,1,A-H,NOBODY,": ("sell_account", "no account NOBODY"),
        "X9,2020-03-02,S50H20,900,1,A-H,B-H,B": ("buy_member", "an account of A"),
        "X0,2020-03-02,PTTH20X,40,1,A-H,B-H,": ("symbol", "adjusted series"),
    }
    with pytest.raises(BadFile) as refused:
        world.load("trades", HEADER, GOOD, *bad)
    for row, (problem, (column, cause)) in enumerate(zip(refused.value.problems, bad.values(), strict=True), 3):
        assert (problem.row, problem.column) == (row, column) and cause in problem.cause
    assert not Trade.objects.exists()


def test_a_member_sees_only_its_own_side(world):  # TCH 401
    world.trade("S50H20", 900, 1)
    (side,) = world.api("viewer", "B").rows("trades")
    assert (side["account"], side["side"], side["quantity"]) == ("B-H", "sell", 1) and "A-H" not in str(side)


def test_opening_positions_are_marked_from_their_last_price(world):
    world.load("positions", OPENING, "A-C1,S50H20,5,1,890", "B-H,S50H20,0,4,890")
    world.clear(S50H20=900)
    assert world.flows()["A-C1", "S50H20", "variation"] == 4 * 10 * 200
    assert world.load("positions", OPENING, "A-C1,S50H20,5,1,890").added == 0
    world.verify()


@pytest.mark.parametrize(
    ("other", "cause"), [("B-H,S50H20,0,3,890", "2 more long"), ("B-H,S50H20,0,5,891", "one settlement price")]
)
def test_opening_positions_must_be_a_matched_book(world, other, cause):
    with pytest.raises(BadFile, match=cause):
        world.load("positions", OPENING, "A-H,S50H20,5,0,890", other)
