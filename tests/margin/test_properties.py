import io
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.margin.span import reading
from apps.margin.span.engine import Engine
from apps.margin.span.scenarios import Option, Scenarios, option_losses
from tests.margin.spn import commodity, file, futures, options, spread


def market():
    draw, families, commodities = random.Random(1), "", ""
    for code in "ABC":
        contracts = [
            (o, k, draw.randint(1, 90), [draw.randint(-99, 99) for _ in range(16)], draw.uniform(-1, 1))
            for o in "CP"
            for k in (1, 2)
        ]
        families += futures(code, {202702: 100, 202703: 100, 202704: 120}) + options(code, 202703, *contracts)
        spot = "<spotRate><r>1</r><pe>202702</pe><sprd>5</sprd><outr>9</outr></spotRate>"
        commodities += commodity(code, spread(1, 25, (code, 0, "A", 1), (code, 0, "B", 1)), spot, minimum=15)
    credits = [spread(n, 0.6, ("A", 0, "A", 1), (other, 0, "B", 1.5), method="W") for n, other in enumerate("BC")]
    return Engine(reading.read(io.BytesIO(file(families, commodities, "".join(credits)).encode())))


ENGINE = market()
EVERY = range(len(ENGINE.contracts))
FUTURES = [number for number, contract in enumerate(ENGINE.contracts) if contract.strike is None]


def portfolios(contracts=EVERY):
    return st.lists(st.tuples(st.sampled_from(contracts), st.integers(-50, 50)), min_size=1, max_size=14)


def margin(lines, method=ENGINE.margin):
    return method([0] * len(lines), *zip(*lines, strict=True), 1)[0].tolist()


@given(portfolios())
def test_margin_is_never_negative(lines):
    *charges, _value, requirement = margin(lines)
    assert min(*charges, requirement) >= 0


@given(portfolios(), st.integers(2, 1000))
def test_margin_scales_with_the_portfolio(lines, factor):
    scaled = margin([(contract, quantity * factor) for contract, quantity in lines])
    assert scaled == pytest.approx([figure * factor for figure in margin(lines)], abs=1e-4)


@given(portfolios(), st.randoms())
def test_the_order_of_lines_does_not_matter(lines, draw):
    assert margin(draw.sample(lines, len(lines))) == margin(lines)


@given(portfolios(FUTURES))
def test_for_futures_gross_is_never_below_net(lines):
    assert margin(lines, ENGINE.gross_margin)[-1] >= margin(lines)[-1] - 1e-6


@given(st.lists(portfolios(), min_size=2, max_size=5))
def test_portfolios_in_one_call_do_not_touch_each_other(several):
    lines = [(number, *line) for number, portfolio in enumerate(several) for line in portfolio]
    assert ENGINE.margin(*zip(*lines[::-1], strict=True), len(several)).tolist() == list(map(margin, several))


def test_black_76_and_its_implied_volatility():
    # At the money, the value is F(2N(σ√T / 2) - 1), and N(0.05) is 0.519939.
    call = Option(True, 900, 0.25)
    assert call.value(900, 0.2) == pytest.approx(900 * 0.039878, abs=0.001)
    assert call.value(950, 0.2) - Option(False, 900, 0.25).value(950, 0.2) == pytest.approx(50)
    assert call.implied_volatility(900, 35.89) == pytest.approx(0.2, abs=1e-4)
    assert call.implied_volatility(950, 49) is None


def test_on_the_eve_of_expiry_an_option_is_worth_its_intrinsic_value_in_each_scenario():
    losses = option_losses(Option(True, 900, 0), 5, 900, 0.2, 30, 200, Scenarios(0.2, 2, 0.35))
    assert losses[10:] == ((5 - 30) * 200, -5000, 1000, 1000, (5 - 60) * 70, 350)
