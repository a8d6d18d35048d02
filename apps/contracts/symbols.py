"""Exchange symbols: root, month letter and year, then C or P and a strike, or an adjustment suffix."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from apps.core.money import plain

MONTH_LETTERS = "FGHJKMNQUVXZ"
_MONTH = rf"(?P<root>[A-Z0-9][A-Z0-9&.-]*?)(?P<letter>[{MONTH_LETTERS}])(?:20)?(?P<year>\d\d)"
# Both are anchored on the right, because roots overlap (GF and GF10) and X is both November and a suffix.
OPTION = re.compile(rf"{_MONTH}(?P<right>[CP])(?P<strike>\d{{1,9}}(?:\.\d{{1,4}})?)")
FUTURE = re.compile(rf"{_MONTH}(?P<suffix>[XYZ]?)")


@dataclass(frozen=True)
class Symbol:
    root: str
    month: date  # its first day
    right: str = ""  # C or P for an option
    strike: Decimal | None = None
    suffix: str = ""  # X, Y or Z after a corporate action

    def __str__(self) -> str:
        tail = self.suffix if self.strike is None else self.right + plain(self.strike)
        return f"{self.root}{MONTH_LETTERS[self.month.month - 1]}{self.month:%y}{tail}"

    @property
    def kind(self) -> str:
        return "option" if self.right else "future"


def parse(text: str) -> Symbol | None:
    match = OPTION.fullmatch(text.upper()) or FUTURE.fullmatch(text.upper())
    if match is None:
        return None
    parts = match.groupdict()
    month = date(2000 + int(parts["year"]), MONTH_LETTERS.index(parts["letter"]) + 1, 1)
    if "strike" not in parts:
        return Symbol(parts["root"], month, suffix=parts["suffix"])
    strike = Decimal(parts["strike"])
    return Symbol(parts["root"], month, parts["right"], strike) if strike else None


def canonical(text: str) -> str:
    """One spelling for each series. An underlying or a rate keeps its name."""
    return str(parse(text) or text.upper())
