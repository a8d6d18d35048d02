"""TCH 503.01. A is long 190: 950,000 of margin on 1,000,000, and each point costs it 38,000."""

import pytest

from apps.accounts.models import Notice
from apps.collateral.models import Call
from apps.core.errors import Missing
from apps.risk import intraday
from apps.risk.models import IntradayResult
from apps.risk.parameters import INTRADAY_DUE, INTRADAY_RUN


@pytest.fixture
def held(world):
    world.trade("S50H20", 900, 190)
    world.clear(S50H20=900)
    return world


def mark(world, price, symbol="S50H20"):
    world.load("marks", "date,symbol,price", f"{world.today},{symbol},{price}")


def test_a_fall_is_called_with_its_own_deadline_and_is_not_counted_twice(held):
    mark(held, 890)
    assert [held.api("risk").post("intraday/run").json()["called"] for _ in range(2)] == ["330000.00", "0.00"]
    assert held.api("viewer", "A").rows("calls")[0]["due"] == "2020-03-03T15:45:00+07:00"
    held.deposit(330_000)
    held.clear(S50H20=890)
    assert (held.cover().requirement, held.cover().cash, held.cover().call) == (950_000, 950_000, 0)
    held.verify()


def test_below_the_threshold_nothing_is_called_and_nothing_can_be_withdrawn(held):
    mark(held, 897)
    intraday.run(None)
    assert (held.cover().call, held.cover().excess) == (0, 0)


def test_new_trades_count_and_a_gain_releases_nothing(held):
    held.trade("S50H20", 905, 100, "A-C1", "C-H")
    mark(held, 901)
    intraday.run(None)
    assert (held.cover(side="client").requirement, held.cover().requirement) == (500_000 + 80_000, 950_000)


def test_an_option_with_no_current_price_follows_its_future(world):
    world.trade("S50H20C900", 20, 1)
    world.clear(S50H20=900, S50H20C900=20)
    mark(world, 1000)
    intraday.run(None)
    assert 100 * 200 < world.cover("B").requirement < 101 * 200 + 5000


def test_the_timetable_runs_it_and_an_unpaid_call_is_overdue(held):
    mark(held, 890)
    held.fire(INTRADAY_RUN)
    held.fire(INTRADAY_DUE)
    held.clear(S50H20=889)
    assert list(Call.objects.order_by("pk").values_list("outstanding", "status")) == [
        (330_000, "overdue"),
        (38_000, "open"),
    ]


def test_a_run_that_fires_after_its_own_deadline_lapses(held):
    mark(held, 890)
    held.clear(S50H20=890)
    assert not IntradayResult.objects.exists()


def test_a_missing_price_stops_it_by_name(held):
    mark(held, 890, "S50M20")
    with pytest.raises(Missing, match="Current price of S50H20"):
        intraday.run(None)
    held.fire(INTRADAY_RUN)
    assert Notice.objects.filter(member=None, text__contains="Current price of S50H20").exists()
