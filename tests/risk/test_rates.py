"""TCH 502.01."""

from datetime import date, timedelta
from decimal import Decimal as D
from itertools import pairwise

import numpy as np
import pytest
from django.core.management import CommandError

from apps.risk import backtest, volatility
from tests.world import PUBLIC_DATA, command, rows_of

FILES = ["set50_index_2006_2023", "xauusd_daily", "stock_AOT_BK", "stock_KBANK_BK", "stock_PTT_BK"]


def ranges(path):
    rows = rows_of(command("backtest", path))
    return (np.array([float(row[name]) for row in rows]) for name in ("price", "scan_range"))


def coverage(prices, scan):
    moves = np.diff(prices)
    return min((moves <= scan[:-1]).mean(), (-moves <= scan[:-1]).mean())


def write(path, prices):
    path.write_text(
        "Date,Close\n" + "".join(f"{date(2000, 1, 1) + timedelta(n)},{p:.6f}\n" for n, p in enumerate(prices))
    )
    return path


def wild(seed, count=4000):
    """Clustered volatility and fat tails, unlike anything that the defaults were chosen on."""
    variance, returns = 4e-4, []
    for shock in np.random.default_rng(seed).standard_t(4, count) / 2**0.5:
        returns.append(max(variance**0.5 * shock, -0.3))
        variance = 8e-6 + 0.1 * returns[-1] ** 2 + 0.88 * variance
    return 100 * np.cumprod(1 + np.array(returns))


@pytest.mark.skipif(not PUBLIC_DATA.exists(), reason="the public market data is not beside the checkout")
def test_real_histories_are_covered_at_99_per_cent_for_a_fair_price():
    ratios = []
    for name in FILES:
        prices, scan = ranges(PUBLIC_DATA / "market" / f"{name}.csv")
        assert coverage(prices, scan) >= 0.99, name
        variance, textbook = np.mean((prices[1:21] / prices[:20] - 1) ** 2), []
        for before, price in pairwise(prices):
            variance = 0.94 * variance + 0.06 * (price / before - 1) ** 2
            textbook.append(2.326 * variance**0.5 * price)
        ratios.append(scan[1:].mean() / np.mean(textbook))
    assert np.mean(ratios) <= 1.45


@pytest.mark.parametrize("seed", range(5))
def test_invented_histories_are_covered_too(tmp_path, seed):
    assert coverage(*ranges(write(tmp_path / "p.csv", wild(seed)))) >= 0.99


def test_a_range_never_looks_ahead(tmp_path):
    whole, part = (list(ranges(write(tmp_path / "p.csv", wild(1)[:count])))[1] for count in (900, 400))
    assert part.tolist() == whole[: len(part)].tolist()


def test_too_short_a_history_is_refused(tmp_path):
    with pytest.raises(CommandError, match="at least 22 prices"):
        command("backtest", write(tmp_path / "p.csv", [1, 2]))


def test_volatility_decays_to_its_floor():
    assert volatility.ewma(np.array([0.03, 0.04]), 0.5)[1] == pytest.approx(((0.5 * 9e-4 + 16e-4) / 1.5) ** 0.5)
    calm = np.array([0.02] * 300 + [0] * 300)
    assert volatility.Model().volatilities(calm)[-1] == pytest.approx(0.7 * 0.02 / 2**0.5)


def test_kupiec():
    # -2 ln(0.99^242 x 0.01^8 / (0.968^242 x 0.032^8)) = 7.734, which chi-squared exceeds 0.54% of the time.
    assert backtest.kupiec(8, 250) == pytest.approx(0.0054, abs=1e-4)
    assert backtest.kupiec(10, 1000) == pytest.approx(1)


def test_a_credit_needs_one_sign_and_significance():  # TCH 502.01(4)
    first, noise = np.random.default_rng(3).normal(size=(2, 250))
    close = volatility.correlation(first, -first + 0.3 * noise, 0.99)
    assert close.lowest == max(close.by_window) < -0.9 and 0.75 < close.credit < 0.9
    turned = volatility.correlation(first, np.concatenate([first[:-20], -first[-20:]]), 0.99)
    assert not turned.consistent and turned.credit == 0
    weak = volatility.correlation(first, 0.25 * first + noise, 0.99)
    assert weak.consistent and not weak.significant and weak.credit == 0


def history(world, symbol, count, move, last):
    """Prices that alternate up and down by the same share, so that their volatility is that share."""
    price, rows = last, []
    for back in range(count):
        rows.append(f"{world.today - timedelta(back)},{symbol},{price:.8f}")
        price /= 1 + move * (-1) ** back
    world.load("prices", "date,symbol,settlement_price", *rows)


def test_rates_are_proposed_with_the_rules_fallbacks(world):
    history(world, "SET50", 300, 0.01, 901)
    history(world, "PTT", 60, 0.02, 41)
    history(world, "AOT", 5, 0.02, 61)
    rows = {row["product"]: row for row in world.api("risk").rows("rate-proposals")}
    assert [(rows[root]["basis"], D(rows[root]["outright"])) for root in ("S50", "PTT", "AOT")] == [
        ("full", 5050),  # 2.8 x 1% x 901 x 200 = 5,045.60
        ("short", 2870),  # 3.5 x 2% x 41 x 1,000
        ("index", 3420),  # 2 x 2.8% x 61 x 1,000 = 3,416
    ]
    assert (rows["S50"]["spread"], rows["S50"]["change"], rows["GF"]["basis"]) == ("1270.00", "0.0100", "none")
    assert "/rate-requests/new/?product=S50&amp;outright=5050.00" in world.browser("risk").get("/rate-proposals/").text
    assert world.api("risk").get("backtest").json()["falls"]["coverage"] == "1.0000"


def test_spread_and_spot_rates_come_from_the_futures_own_prices(open_on):
    world = open_on("2020-03-27")
    history(world, "S50H20", 60, 0.01, 1000)
    history(world, "S50M20", 60, -0.01, 1000)
    row = world.api("risk").rows("rate-proposals", product="S50")[0]
    assert float(row["spread"]) == pytest.approx(3.5 * 0.02 * 200_000, rel=0.02) and float(row["spot"]) <= 10


def test_a_credit_is_proposed_at_equal_risk(world):
    history(world, "SET50", 300, 0.01, 900)
    history(world, "PTT", 300, 0.02, 40)
    (row,) = world.api("risk").rows("credit-proposals")
    assert (row["first"], row["second"], row["second_ratio"], row["rate"]) == ("PTT", "S50", "0.4000", "0.80")
