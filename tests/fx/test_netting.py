"""The rulebook's worked examples, as calculations."""

from decimal import ROUND_HALF_UP, Decimal

from hypothesis import given
from hypothesis import strategies as st

from apps.fx.netting import Money, early_part, evening_part, final_positions, position, taken_up, transaction

D = Decimal


def finals_of(positions, cns):
    return final_positions((fx, evening_part(fx, cns.get(stock, 0))) for stock, fx in positions.items())


def money(rmb, hkd):
    return Money(D(rmb), D(hkd))


def test_netting_by_stock():  # HKSCC 12A.3.3
    x = [transaction(D(rmb), D(rate)) for rmb, rate in ((100, "1.17"), (400, "1.19"), (-200, "1.16"))]
    y = [transaction(D(rmb), D(rate)) for rmb, rate in ((300, "1.17"), (-800, "1.16"))]
    assert (position(x), position(y)) == (money(300, -361), money(-500, 577))


def test_afternoon_and_evening():  # HKSCC 12A.3.6
    amounts = [(100, -117), (200, -234), (300, -351), (-400, 464), (-500, 580), (-600, 696)]
    cns = dict(zip("UVWXYZ", map(D, (-200, -100, 100, -100, 200, 700)), strict=True))
    finals = finals_of({stock: money(*each) for stock, each in zip(cns, amounts, strict=True)}, cns)
    assert finals == {"afternoon": money(-100, 110), "evening": money(-800, 928)}


def test_early_rmb():  # HKSCC 12A.4.3
    final = finals_of({"Y": money(-400, 468), "Z": money(800, -928)}, {})["afternoon"]
    assert (early_part(final, D(-100)), final - early_part(final, D(-100))) == (money(100, -115), money(300, -345))


def test_the_part_paid_on_t_plus_3():  # HKSCC 12A.4.6
    finals = finals_of({"Y": money(-200, 232), "Z": money(-900, 1044)}, {"N": D(-300), "Y": D(-200), "Z": D(300)})
    assert finals == {"afternoon": money(-800, 928), "evening": money(-300, 348)}
    assert [taken_up(finals["evening"], D(available)) for available in (-200, 100, 999)] == [
        Money(),
        money(-100, 116),
        money(-300, 348),
    ]


cents = st.integers(-(10**9), 10**9).map(lambda each: D(each) / 100)


@given(
    st.lists(st.tuples(st.sampled_from("ABC"), cents, st.decimals("1.05", "1.25", places=4))),
    st.dictionaries(st.sampled_from("ABC"), cents),
)
def test_afternoon_plus_evening_equals_the_transactions(trades, cns):
    positions = {stock: position(transaction(*each[1:]) for each in trades if each[0] == stock) for stock in "ABC"}
    afternoon, evening = finals_of(positions, cns).values()
    assert afternoon.rmb + evening.rmb == sum(rmb for _stock, rmb, _rate in trades)
    assert afternoon.hkd + evening.hkd == -sum(
        (rmb * rate).quantize(D("0.01"), ROUND_HALF_UP) for _stock, rmb, rate in trades
    )
    assert -sum(max(each, 0) for each in cns.values()) <= evening.rmb <= 0 <= evening.hkd
