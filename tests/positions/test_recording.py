from datetime import date, time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core.calendar import Calendar
from apps.positions import recording

COUNTS = st.integers(0, 50)


@pytest.mark.parametrize(
    ("long", "short", "bought_to_close", "sold_to_close", "after"),
    [(10, 0, 0, 4, (6, 0)), (10, 3, 3, 0, (10, 0)), (10, 0, 0, 14, (0, 4)), (0, 0, 2, 5, (2, 5))],
)
def test_a_close_beyond_the_position_opens_the_rest(
    long, short, bought_to_close, sold_to_close, after
):  # TCH 403.03(2)
    assert recording.record(long, short, bought_to_close, sold_to_close) == after


@given(COUNTS, COUNTS, COUNTS, COUNTS)
def test_the_net_position_is_always_purchases_less_sales(long, short, bought, sold):
    after = recording.record(long, short, bought, sold)
    assert min(after) >= 0 and after[0] - after[1] == long - short + bought - sold
    assert recording.offset(*after) == recording.offset(long + bought, short + sold)


@pytest.mark.parametrize(
    ("day", "clock", "cleared"),
    [
        (3, time(16, 55), 3),
        (3, None, 3),
        (3, time(18, 50), 7),
        (4, time(2, 59), 7),
        (2, time(1), 2),
        (4, None, None),
        (5, time(1), None),
    ],
)
def test_a_night_session_belongs_to_the_next_business_day(day, clock, cleared):  # TCH 404.01
    calendar = Calendar(frozenset({date(2020, 4, 6)}))  # the 3rd is a Friday
    assert recording.clearing_day(date(2020, 4, day), clock, calendar) == (cleared and date(2020, 4, cleared))
