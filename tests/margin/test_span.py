"""JCCH 4 to 6, through the `span` command."""

import io
import subprocess
import sys
import zipfile

import pytest
from django.core.management import CommandError

from tests.margin.spn import THIRDS, commodity, file, futures, options, spread
from tests.world import PUBLIC_DATA, ROOT, command, rows_of

HEADER = "account,product,type,period,strike,quantity"
MONTHS = {202702: 500, 202703: 500, 202704: 750}
FLAT = [0] * 16
ONE_FUTURE = file(futures("A", {202703: 100}), commodity("A"))


@pytest.fixture
def span(tmp_path):
    def run(parameters, *lines):
        (tmp_path / "f.spn").write_bytes(parameters if isinstance(parameters, bytes) else parameters.encode())
        (tmp_path / "p.csv").write_text("\n".join([HEADER, *(f"P,{line}" for line in lines)]))
        (row,) = rows_of(command("span", tmp_path / "f.spn", tmp_path / "p.csv"))
        return {name: float(amount) for name, amount in row.items() if name != "account"}

    return run


def test_cme_corn_against_soybeans(span):
    parameters = file(
        futures("C", {202703: 1750}) + futures("S", {202703: 2500}),
        commodity("C") + commodity("S"),
        spread(1, 0.55, ("C", 0, "A", 2), ("S", 0, "B", 1), method="W"),
    )
    found = span(parameters, "C,FUT,202703,,2", "S,FUT,202703,,-1")
    assert (found["scan"], found["inter_credit"], found["requirement"]) == (6000, 3300, 2700)
    assert span(parameters, "C,FUT,202703,,2", "S,FUT,202703,,1")["inter_credit"] == 0


@pytest.mark.parametrize(
    ("long", "short", "margin"), [(202702, 202703, 200), (202702, 202704, 300), (202703, 202704, 250)]
)
def test_cme_calendar_spreads(span, long, short, margin):
    charges = [(202702, 202703, 200), (202702, 202704, 50), (202703, 202704, 0)]
    spreads = (spread(n, rate, ("A", a, "A", 1), ("A", b, "B", 1)) for n, (a, b, rate) in enumerate(charges))
    parameters = file(futures("A", MONTHS), commodity("A", *spreads))
    assert span(parameters, f"A,FUT,{long},,1", f"A,FUT,{short},,-1")["requirement"] == margin


def test_jscc_futures(span):
    parameters = file(futures("NK", {202703: 570_000}), commodity("NK"))
    assert span(parameters, "NK,FUT,202703,,5", "NK,FUT,202703,,-2")["requirement"] == 1_710_000


def test_jscc_short_puts(span):
    put = "P", 20000, 3200, [-third * 570_100 for third in THIRDS], -1
    found = span(file(options("NK", 202703, put, cvf=1000), commodity("NK", minimum=29_400)), "NK,P,202703,20000,-10")
    assert (found["span"], found["option_value"], found["requirement"]) == (5_701_000, -32_000_000, 37_701_000)


def test_tier_legs_form_spreads_in_priority_order(span):
    spreads = spread(2, 10, ("A", 1, "A", 1), ("A", 2, "B", 1)), spread(1, 7, ("A", 1, "A", 1), ("A", 1, "B", 1))
    parameters = file(futures("A", MONTHS), commodity("A", *spreads, tiers=[(202702, 202703), (202704, 202704)]))
    assert span(parameters, "A,FUT,202702,,5", "A,FUT,202703,,-2", "A,FUT,202704,,-9")["intra"] == 2 * 7 + 3 * 10


def test_a_butterfly_has_three_legs(span):
    fly = spread(1, 30, ("A", 202702, "A", 1), ("A", 202703, "B", 2), ("A", 202704, "A", 1))
    parameters = file(futures("A", MONTHS), commodity("A", fly))
    assert span(parameters, "A,FUT,202702,,-4", "A,FUT,202703,,3", "A,FUT,202704,,-2")["intra"] == 1.5 * 30


def test_an_option_on_a_future_falls_in_that_futures_period(span):
    calls = options("A", 202702, ("C", 100, 0, FLAT, 0.5), family="oofPf", future=202703)
    parameters = file(
        futures("A", MONTHS) + calls, commodity("A", spread(1, 40, ("A", 202703, "A", 1), ("A", 202704, "B", 1)))
    )
    assert span(parameters, "A,C,202702,100,4", "A,FUT,202704,,-9")["intra"] == 4 * 0.5 * 40


def test_the_spot_charge_tells_spread_delta_from_outright(span):
    spot = "<spotRate><r>1</r><pe>202702</pe><sprd>3</sprd><outr>11</outr></spotRate>"
    parameters = file(futures("A", MONTHS), commodity("A", spread(1, 0, ("A", 0, "A", 1), ("A", 0, "B", 1)), spot))
    assert span(parameters, "A,FUT,202702,,5", "A,FUT,202703,,-2")["spot"] == 2 * 3 + 3 * 11


@pytest.mark.parametrize(("method", "minimum"), [("GROSS", 50), ("MAX", 30)])
def test_the_minimum_counts_net_short_options(span, method, minimum):
    both = options("A", 202703, ("C", 100, 0, FLAT, 0), ("P", 100, 0, FLAT, 0))
    parameters = file(both, commodity("A", f"<somMeth>{method}</somMeth>", minimum=10))
    assert span(parameters, "A,C,202703,100,10", "A,C,202703,100,-10")["span"] == 0
    assert span(parameters, "A,C,202703,100,-3", "A,P,202703,100,-2")["span"] == minimum


def test_an_array_is_neither_multiplied_by_cvf_nor_weighted_again(span):
    extreme = options("A", 202703, ("C", 100, 2, [*[0] * 14, -70, 0], 0), cvf=200)
    found = span(file(extreme, commodity("A")), "A,C,202703,100,-1")
    assert (found["scan"], found["option_value"]) == (70, -400)


def test_long_option_value_offsets_another_commodity_but_not_below_zero(span):
    families = futures("A", {202703: 100}) + options("B", 202703, ("C", 1, 250, FLAT, 0))
    parameters = file(families, commodity("A") + commodity("B"))
    assert [span(parameters, f"A,FUT,202703,,{n}", "B,C,202703,1,1")["requirement"] for n in (1, 3)] == [0, 50]


@pytest.mark.parametrize(
    ("parameters", "line", "cause"),
    [
        (ONE_FUTURE, "A,FUT,202706,,1", "Row 3, column product: A FUT 202706 is not in the risk parameters"),
        (ONE_FUTURE, "A,C,202703,,1", "an option needs a strike"),
        (ONE_FUTURE.replace("<a>0</a>", "", 1), "", "has 15 values"),
        (ONE_FUTURE.replace("<p>100", "<p>NaN"), "", "not a number"),
        (ONE_FUTURE[:-30], "", "not well-formed"),
        (f'<!DOCTYPE spanFile [<!ENTITY e "x">]>{ONE_FUTURE}', "", "declares entities"),
        (file(futures("A", MONTHS), commodity("A", spread(1, 1, ("A", 7, "A", 1), ("A", 7, "B", 1)))), "", "tier 7"),
        (
            file(futures("A", MONTHS) + futures("B", MONTHS), commodity("A") + commodity("B", currency="USD")),
            "B,FUT,202703,,1",
            "P has margin in THB and USD",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_margined_is_refused_by_name(span, parameters, line, cause):
    with pytest.raises(CommandError, match=cause):
        span(parameters, "A,FUT,202703,,1", *filter(None, [line]))


def test_a_zipped_file_with_a_placeholder_spread(span):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("day.spn", ONE_FUTURE.replace("</ccDef>", "<dSpread/></ccDef>"))
    assert span(content.getvalue(), "a,fut,2027-03,,-2")["requirement"] == 200


@pytest.mark.skipif(not PUBLIC_DATA.exists(), reason="the sample SPAN file is not beside the checkout")
def test_two_hundred_portfolios_against_an_independent_model_with_no_database():
    case = PUBLIC_DATA.parent / "cases" / "span"
    line = [
        sys.executable,
        ROOT / "manage.py",
        "span",
        PUBLIC_DATA / "span/synthetic-tiers.spn",
        case / "positions.csv",
    ]
    found = rows_of(subprocess.run(line, env={}, capture_output=True, text=True, check=True).stdout)
    for row, expected in zip(found, rows_of((case / "expected.csv").read_text()), strict=True):
        assert row.pop("account") == expected.pop("account")
        assert [float(row[name]) for name in expected] == pytest.approx(list(map(float, expected.values())), abs=0.02)
