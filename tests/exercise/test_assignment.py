import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.exercise.assignment import assign

SHORTS = [1, 9, 40, 150, 800]


def test_assignment_is_proportional_to_short_positions():  # TCH 406.03
    draws = np.array([assign(SHORTS, 300, str(seed), "S50H20P800") for seed in range(4000)])
    share = np.array(SHORTS) / 1000
    variance = 300 * share * (1 - share) * 700 / 999  # of a draw without replacement
    assert (draws.sum(axis=1) == 300).all()
    assert (abs(draws.mean(axis=0) - 300 * share) < 4 * np.sqrt(variance / 4000)).all()
    assert (abs(draws.var(axis=0) / variance - 1) < 0.1).all()


@given(st.lists(st.integers(0, 10**9), min_size=1, max_size=20), st.floats(0, 1), st.text(max_size=8))
def test_exercised_equals_assigned_and_nobody_gets_more_than_they_are_short(shorts, part, seed):
    exercised = int(sum(shorts) * part)
    assigned = assign(shorts, exercised, seed, "X")
    assert sum(assigned) == exercised
    assert all(0 <= got <= short for got, short in zip(assigned, shorts, strict=True))
    assert assigned == assign(shorts, exercised, seed, "X")


def test_more_exercised_than_short_is_an_error():
    with pytest.raises(ValueError, match="3 contracts are exercised, but 2 are short"):
        assign([1, 1], 3, "seed", "X")
