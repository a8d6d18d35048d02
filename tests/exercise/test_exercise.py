import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.accounts.models import Notice, Request
from apps.clearing import runs
from apps.core.errors import Conflict, Missing, Refusal
from apps.exercise.models import Assignment, Draw, ExerciseRequest
from apps.exercise.parameters import CUT_OFF
from apps.positions.models import Closure
from tests.world import at_once

PUT, CALL, FAR = "S50H20P800", "S50H20C700", "S50H20C750"
FINAL = "731.35"


def expiring(open_on):
    world = open_on("2020-03-30")
    for symbol in PUT, CALL, FAR:
        world.trade(symbol, 10, 6, "A-C1", "B-C1")
        world.trade(symbol, 10, 4, "A-C1", "C-H")
    world.price(S50H20=FINAL)
    return world


@pytest.fixture
def world(open_on):
    return expiring(open_on)


def instruction(symbol, quantity, **more):
    return {"account": "A-C1", "symbol": symbol, "quantity": quantity, **more}


def results(world):
    rows = world.report("exercises")
    return {(r["account"], r["symbol"]): (int(r["exercised"]), int(r["assigned"]), r["amount"]) for r in rows}


def test_the_expiry_of_march_2020(world):  # TCH 405.04(2), 406.02
    world.clear()
    assert results(world) == {
        ("A-C1", PUT): (10, 0, "137300.00"),  # (800 - 731.35) x 200 x 10
        ("B-C1", PUT): (0, 6, "-82380.00"),
        ("C-H", PUT): (0, 4, "-54920.00"),
        ("A-C1", CALL): (10, 0, "62700.00"),
        ("B-C1", CALL): (0, 6, "-37620.00"),
        ("C-H", CALL): (0, 4, "-25080.00"),
    }
    assert world.flows()["A-C1", PUT, "exercise"] == 137_300
    assert world.positions() == {}
    assert {n.member.code for n in Notice.objects.filter(topic="assignment")} == {"A", "B", "C"}
    world.verify()


def test_the_expiry_page_says_what_will_happen(world):
    world.enter("A", "exercise-refusal", **instruction(PUT, 3, acknowledge=True))
    rows = {
        r["symbol"]: (r["moneyness"], r["value"], r["if_left"], r["refused"])
        for r in world.api("viewer", "A").rows("expiry")
    }
    assert rows == {
        PUT: ("in", "137300.00", "exercised", 3),
        CALL: ("in", "62700.00", "exercised", None),
        FAR: ("out", "0.00", "lapses", None),
    }


def test_a_partial_refusal_and_an_exercise_out_of_the_money(world):
    for kind, symbol in ("exercise-refusal", PUT), ("exercise", FAR):
        assert world.refused("A", kind, **instruction(symbol, 3))["code"] == "unacknowledged"
        world.enter("A", kind, **instruction(symbol, 3, acknowledge=True))
    world.clear()
    assert results(world)["A-C1", PUT] == (7, 0, "96110.00")
    assert results(world)["A-C1", FAR] == (3, 0, "-11190.00")  # (731.35 - 750) x 200 x 3
    world.verify()


def test_nothing_is_exercised_automatically_at_or_below_the_threshold(world):
    world.decree("parameter", key="exercise_threshold", value="6270", effective_date=world.today)
    world.clear()
    assert {symbol for _account, symbol in results(world)} == {PUT}


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (instruction(PUT, 11), "exceeds_position"),
        (instruction(CALL, 1), "duplicate"),
        (instruction("S50H20", 1), "invalid"),
        (instruction(PUT, 1, account="B-C1"), "not_found"),
        (instruction(PUT, 0), "min_value"),
    ],
)
def test_a_bad_request_gets_its_reason(world, body, code):
    world.enter("A", "exercise", **instruction(CALL, 2))
    assert world.refused("A", "exercise", **body)["code"] == code


def test_after_the_cut_off_nothing_is_entered_or_cancelled(world):
    early, kept = (world.enter("A", "exercise-refusal", **instruction(s, 10, acknowledge=True)) for s in (PUT, CALL))
    world.do("A operator", "cancel", early)
    assert not Draw.objects.exists()
    world.fire(CUT_OFF)
    assert (
        "cut-off for exercise was at 17:30 ICT" in world.refused("A", "exercise", 409, **instruction(PUT, 1))["detail"]
    )
    with pytest.raises(Conflict, match="too late"):
        world.do("A operator", "cancel", kept)
    world.clear()
    assert {symbol for _account, symbol in results(world)} == {PUT}
    assert (world.status(early), world.status(kept)) == ("cancelled", "done")


def test_staff_can_refuse_a_request(world):  # TCH 406.01
    request = world.enter("A", "exercise", **instruction(FAR, 5, acknowledge=True))
    world.do("operations", "reject", request, "Contrary to the client's order")
    world.clear()
    assert ("A-C1", FAR) not in results(world)


def test_a_position_that_shrinks_limits_the_request(world):
    request = world.enter("A", "exercise", **instruction(FAR, 10, acknowledge=True))
    world.trade(FAR, 1, 6, "B-C1", "A-C1", "close,close")
    world.clear()
    assert results(world)["A-C1", FAR][0] == results(world)["C-H", FAR][1] == 4
    assert "shrunk" in Request.objects.get(pk=request.pk).reason


def test_two_requests_at_once_cannot_exceed_the_position(committed):
    world = expiring(committed)
    data = {"account": world.account("A-C1"), "symbol": world.series(PUT), "quantity": 6, "acknowledge": True}
    world.user("A operator")
    outcomes = at_once(
        *(lambda kind=kind: world.ask("A operator", kind, **data) for kind in ("exercise", "exercise-refusal"))
    )
    assert sorted(isinstance(each, Refusal) for each in outcomes) == [False, True]


def test_a_rerun_makes_the_same_draw_and_an_auditor_can_replay_it(world):
    world.trade(PUT, 10, 10**6, "A-C1", "B-C1")
    world.trade(PUT, 10, 10**6, "A-C1", "C-H")
    world.enter("A", "exercise-refusal", **instruction(PUT, 10**6, acknowledge=True))
    runs.start(None, world.today)
    while not Closure.objects.exists():
        runs.perform(runs.ready()[0].pk)
    first = set(Closure.objects.values_list("account", "series", "short"))
    runs.abandon(None)
    assert not Closure.objects.exists()
    world.clear()
    assert set(Closure.objects.values_list("account", "series", "short")) == first
    replay = world.api("auditor").get(f"assignments/{Assignment.objects.get(series__symbol=PUT).pk}").json()
    assert replay["draw"]["agrees"] and sum(row["replayed"] for row in replay["accounts"]) == 10**6 + 10


def test_requests_in_bulk_are_entered_whole_or_not_at_all(world):
    rows = [instruction(PUT, 4), instruction(FAR, 2)]
    assert "Row 2, column acknowledge" in world.submit("A", "exercise-requests/bulk", 400, rows=rows)["detail"]
    assert not ExerciseRequest.objects.exists()
    content = f"Account;Series;Qty;Acknowledge\na-c1;{PUT};4;\nA-C1;{FAR};2;yes\n".encode("utf-16")
    for status in 302, 400:  # the second time it is a repeat
        response = world.browser("A operator").post(
            "/exercise-requests/bulk/", {"file": SimpleUploadedFile("e.csv", content)}
        )
        assert response.status_code == status
    assert sorted(ExerciseRequest.objects.values_list("quantity", flat=True)) == [2, 4]


def test_a_european_option_waits_for_its_last_day(open_on):
    world = open_on()
    world.trade(PUT, 10, 5, "A-C1", "B-C1")
    assert "2020-03-30" in world.refused("A", "exercise", **instruction(PUT, 1))["detail"]


def test_an_american_option_is_exercised_early_by_delivery(open_on):  # TCH 405.04(1)
    world, symbol = open_on(), "PTTM20C30"
    world.rule("option-product", product="PTT", style="american", settlement="physical", strike_step=1)
    world.trade(symbol, 5, 5, "A-C1", "B-C1")
    world.enter("A", "exercise", **instruction(symbol, 2))
    with pytest.raises(Missing, match="Price of PTT"):
        world.clear(PTTM20=35, **{symbol: 5})
    world.clear(PTT=35)
    assert results(world) == {("A-C1", symbol): (2, 0, "-60000.00"), ("B-C1", symbol): (0, 2, "60000.00")}
    assert world.positions() == {("A-C1", symbol): (3, 0), ("B-C1", symbol): (0, 3)}
    assert world.cover("B", "client").requirement == world.margin("B-C1") + 2000 * 35  # the shares that it owes
    shares = {"asset": "PTT", "quantity": 2000}
    assert world.refused("A", "goods-withdrawal", account="A-C1", **shares)["code"] == "insufficient_goods"
    world.do("operations", "approve", world.enter("B", "goods-deposit", account="B-C1", **shares))
    world.do("operations", "approve", world.enter("A", "goods-withdrawal", account="A-C1", **shares))
    assert world.cover("B", "client").requirement == world.margin("B-C1")
    world.verify()
