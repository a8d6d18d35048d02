"""The specifications and holidays that a new installation starts with."""

import tomllib
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from apps.contracts.models import Product

HOLIDAY_YEARS = range(2000, 2051)


@cache
def _entries() -> list[dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"), parse_float=Decimal)["product"]


def _product(entry: dict[str, Any], code: str, name: str) -> Product:
    fields = {"underlying": code, "commodity": code, **entry, "rule": f"TFEX {entry['rule']}"}
    fields |= {key: Decimal(entry[key]) for key in ("multiplier", "tick")}
    return Product(code=code, name=name, **{key: fields[key] for key in fields.keys() - {"roots", "stocks"}})


def stock_future(root: str) -> Product:
    """TFEX 604.01-3: one specification serves every stock."""
    return _product(next(entry for entry in _entries() if "stocks" in entry), root, f"{root} Stock Futures")


def sector_future(root: str, multiplier: Decimal, tick: Decimal) -> Product:
    entry = next(entry for entry in _entries() if entry["rule"] == "604.01-12")
    return _product({**entry, "multiplier": multiplier, "tick": tick}, root, f"{root} Sector Futures")


def products() -> list[Product]:
    named = [_product(entry, *root) for entry in _entries() for root in entry.get("roots", {}).items()]
    return named + [stock_future(root) for entry in _entries() for root in entry.get("stocks", ())]


@cache
def holidays() -> dict[date, str]:
    """The exchange's own closures. Thai bank holidays differ from them."""
    from holidays import financial_holidays  # slow to import, and needed only before the database has its own

    closures = financial_holidays("XBKK", years=HOLIDAY_YEARS, language="en_US")
    return {day: name[:200] for day, name in closures.items() if day.weekday() < 5}
