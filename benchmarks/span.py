"""The SPAN engine and the `span` command beside marginism, in one run: `python -m benchmarks.span FILE.spn`.

The file's spreads should have period legs only, which is the part of SPAN that marginism implements.
"""

import argparse
import gc
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from marginism import Position, SpanCalculator

from apps.margin.span import reading
from apps.margin.span.engine import Engine

LINES = 5
ROOT = Path(__file__).parent.parent


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def draw(engine: Engine, random: np.random.Generator, count: int, one_commodity: bool) -> tuple[Any, Any]:
    """Contracts and quantities, a row for each portfolio."""
    commodity = engine.arrays.commodity
    around = commodity[random.integers(len(commodity), size=(count, 1 if one_commodity else LINES))]
    first, end = np.searchsorted(commodity, around), np.searchsorted(commodity, around, "right")
    quantities = random.integers(1, 21, (count, LINES)) * random.choice([-1, 1], (count, LINES))
    return random.integers(first, end, (count, LINES)), quantities


def theirs(engine: Engine, contracts: Any, quantities: Any) -> list[list[Position]]:
    named = [(each.commodity, each.type, each.period, each.strike or 0.0) for each in engine.contracts]
    return [
        [Position(*named[number][:2], quantity, *named[number][2:]) for number, quantity in zip(*row, strict=True)]
        for row in zip(contracts.tolist(), quantities.tolist(), strict=True)
    ]


def ours(engine: Engine, contracts: Any, quantities: Any) -> Any:
    return engine.margin(
        np.repeat(np.arange(len(contracts)), LINES), contracts.ravel(), quantities.ravel(), len(contracts)
    )


def require_agreement(engine: Engine, calculator: SpanCalculator, random: np.random.Generator) -> None:
    """marginism does not net a contract's lines before it counts short options, so portfolios here repeat none."""
    contracts, quantities = draw(engine, random, 20_000, one_commodity=True)
    distinct = np.array([len(set(row)) == LINES for row in contracts.tolist()])
    contracts, quantities = contracts[distinct], quantities[distinct]
    expected = [calculator.calculate(portfolio).span_margin for portfolio in theirs(engine, contracts, quantities)]
    gap = np.abs(ours(engine, contracts, quantities)[:, -1] - expected).max()
    print(f"Largest difference over {len(contracts):,} single-commodity portfolios: {gap:.6f}")
    if gap > 0.01:
        sys.exit("The two disagree, so their speeds are not compared.")


def command(engine: Engine, parameters: Path, contracts: Any, quantities: Any) -> float:
    names = [f"{c.product},{c.type},{c.period},{'' if c.strike is None else c.strike}" for c in engine.contracts]
    lines = zip(contracts.ravel().tolist(), quantities.ravel().tolist(), strict=True)
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as positions, tempfile.TemporaryFile() as output:
        positions.write("account,product,type,period,strike,quantity\n")
        positions.writelines(
            f"P{at // LINES:06},{names[number]},{quantity}\n" for at, (number, quantity) in enumerate(lines)
        )
        positions.flush()
        line = [sys.executable, str(ROOT / "manage.py"), "span", str(parameters), positions.name]
        return seconds(lambda: subprocess.run(line, stdout=output, check=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parameters", type=Path)
    parser.add_argument("--portfolios", type=int, default=200_000)
    parser.add_argument("--one-commodity", action="store_true", help="keep each portfolio within a commodity")
    options, random = parser.parse_args(), np.random.default_rng(1)
    with options.parameters.open("rb") as file:
        engine = Engine(reading.read(file))
    calculator, count = SpanCalculator.from_file(str(options.parameters)), options.portfolios
    require_agreement(engine, calculator, random)
    drawn = draw(engine, random, count, options.one_commodity)
    portfolios = theirs(engine, *drawn)
    gc.freeze()  # or marginism would pay for the collector walking its input
    slow = seconds(lambda: sum(calculator.calculate(each).span_margin for each in portfolios), 1)
    print(f"marginism: {slow:.2f} s, {count / slow:,.0f} portfolios a second")
    for name, fast in (
        ("Engine", seconds(lambda: ours(engine, *drawn))),
        ("Command", command(engine, options.parameters, *drawn)),
    ):
        print(f"{name}: {fast:.3f} s, {count / fast:,.0f} portfolios a second, {slow / fast:.1f} times as fast")


if __name__ == "__main__":
    main()
