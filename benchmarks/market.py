"""A seeded market of any size, as files for `load`. At size 1 it is the benchmark day."""

from pathlib import Path

import numpy as np
import polars as pl

DAY = "2026-09-29"  # the September futures and options expire
MEMBERS = [f"M{number:02}" for number in range(1, 41)]
STOCKS = [
    "ADVANC",
    "AOT",
    "BANPU",
    "BBL",
    "BDMS",
    "BEM",
    "BH",
    "BTS",
    "CPALL",
    "CPF",
    "CPN",
    "DELTA",
    "GULF",
    "HMPRO",
    "IVL",
    "KBANK",
    "KTB",
    "LH",
    "MINT",
    "PTT",
]
MONTHS = ["U26", "V26", "X26", "Z26", "H27", "M27"]


def series() -> dict[str, float]:
    """1,000 symbols, with their prices."""
    prices = {f"S50{month}": 905.0 for month in MONTHS} | {
        f"{s}{m}": 50.0 for s in STOCKS for m in ("U26", "Z26", "H27", "M27")
    }
    for place in range(1000 - len(prices)):
        strike, month, right = 335 + place // 8 * 10, place % 8 // 2, "CP"[place % 2]
        gain = 905 - strike if right == "C" else strike - 905
        prices[f"S50{MONTHS[month]}{right}{strike}"] = round(
            max(gain, 0) + 0.1 + 14 * month * np.exp(-abs(gain) / 60), 1
        )
    return prices


def write(folder: Path, size: float) -> None:
    random, count, pairs = np.random.default_rng(2026), int(100_000 * size), int(250_000 * size)
    prices = series()
    symbols, closes = np.array(list(prices)), np.array(list(prices.values()))
    weights = np.array([40 if s.startswith("S50") and len(s) == 6 else 1 if s.startswith("S50") else 8 for s in prices])
    owners = np.where(np.arange(count) % 5 == 0, 0, random.integers(1, 40, count))  # the largest has a fifth
    owners[:80] = np.arange(80) % 40
    codes = np.array([f"{MEMBERS[owner]}-{number:06}" for number, owner in enumerate(owners)])

    def save(name: str, /, **columns: object) -> None:
        pl.DataFrame(columns).write_csv(folder / f"{name}.csv")

    def pick(rows: int) -> np.ndarray:
        return random.choice(len(symbols), rows, p=weights / weights.sum())

    save("members", member=MEMBERS, name=MEMBERS)
    kinds = ["house"] * 40 + ["omnibus"] * 40 + ["client"] * (count - 80)
    save(
        "accounts",
        account=codes,
        member=np.array(MEMBERS)[owners],
        kind=kinds,
        auto_offset=random.choice(["yes", "no"], count),
    )
    save(
        "balances",
        member=MEMBERS * 2,
        segregation=["house"] * 40 + ["client"] * 40,
        asset=["THB"] * 80,
        quantity=[10**8] * 80,
    )
    save(
        "rates",
        effective_date=[DAY] * 21,
        product=["S50", *STOCKS],
        outright=[6000] + [3000] * 20,
        spread=[1500] + [750] * 20,
    )
    save("prices", date=[DAY] * 1000, symbol=symbols, settlement_price=closes)

    held = np.sort(pick(pairs))  # a long and a short of the same size, in accounts that differ within each series
    holders = np.concatenate([random.choice(count, 2 * rows, replace=False) for rows in np.bincount(held) if rows])
    sizes, is_long = np.repeat(random.integers(1, 20, pairs), 2), np.arange(2 * pairs) % 2
    held = np.repeat(held, 2)
    save(
        "positions",
        account=codes[holders],
        symbol=symbols[held],
        long=sizes * is_long,
        short=sizes * (1 - is_long),
        price=np.round(closes[held] + 0.2, 1),
    )

    traded = pick(rows := 2 * pairs)
    buyers, sellers = (codes[random.integers(0, count, rows)] for _side in range(2))
    deal = {
        "symbol": symbols[traded],
        "price": np.round(closes[traded] + random.integers(0, 9, rows) / 10, 1),
        "quantity": random.integers(1, 20, rows),
    }
    effects = {name: random.choice(["open", "close"], rows, p=[0.7, 0.3]) for name in ("buy_effect", "sell_effect")}
    save(
        "trades",
        trade_id=[f"T{n:07}" for n in range(rows)],
        trade_date=[DAY] * rows,
        **deal,
        buy_account=buyers,
        sell_account=sellers,
        **effects,
    )
