from dataclasses import replace
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from apps.defaults.claims import MEMBER, Party, allot, apportion, deposit_requirement, waterfall

amounts = st.integers(0, 10**8).map(lambda satang: Decimal(satang) / 100)


@st.composite
def chains(draw):
    keys = range(1, draw(st.integers(1, 8)) + 1)
    return {
        key: Party(
            draw(st.integers(0, key - 1)),
            draw(amounts) - draw(amounts),
            draw(amounts),
            draw(amounts),
            draw(amounts) / 100 // 1,
        )
        for key in keys
    }


def test_the_lesser_of_what_was_given_and_the_part_of_the_pool():  # JCCH 27.2
    margins = {1: Decimal(600_000), 2: Decimal(400_000)}
    assert apportion(Decimal(900_000), margins) == {1: 540_000, 2: 360_000}
    assert apportion(Decimal(2_000_000), margins) == margins


@given(chains(), amounts)
def test_claims_never_exceed_the_assets_and_everything_sums_exactly(parties, pool):
    result = allot(parties, pool)
    assert sum(result.claims.values()) + result.member_result == pool + sum(p.own + p.pool for p in parties.values())
    assert sum(result.claims.values()) <= pool + sum(max(p.own, 0) + p.pool for p in parties.values())
    top = [key for key, party in parties.items() if party.agent == MEMBER]
    assert sum(result.shares[key] for key in top) == min(pool, sum(parties[key].customer_margin for key in top))


@given(chains(), amounts, amounts)
def test_a_clients_assets_meet_no_loss_but_its_own(parties, pool, loss):
    parties = {key: replace(party, unpaid=Decimal(0)) for key, party in parties.items()}
    before = allot(parties, pool).claims
    for loser, party in parties.items():
        after = allot({**parties, loser: replace(party, own=party.own - loss)}, pool).claims
        assert after == {**before, loser: max(before[loser] - loss, 0)}


@given(amounts, amounts, amounts, amounts, st.dictionaries(st.integers(), amounts, max_size=5))
def test_each_layer_is_used_up_before_the_next(loss, margin, contribution, house, survivors):
    result = waterfall(loss * 4, margin, contribution, house, survivors)
    taken = [*result[:3], sum(result.survivors.values()), result.uncovered]
    assert sum(taken) == loss * 4
    for place, size in enumerate([margin, contribution, house, sum(survivors.values())]):
        assert taken[place] == size or not any(taken[place + 1 :])
    assert all(0 <= result.survivors[key] <= survivors[key] for key in survivors)


def test_a_loss_beyond_the_money_leaves_securities_whole():  # JCCH 7.2, 7.3
    assert deposit_requirement(Decimal(-30), Decimal(100), Decimal(500), overseas=False) == 100
    assert deposit_requirement(Decimal(30), Decimal(0), Decimal(500), overseas=True) == 500
