"""Whatever a rulebook leaves "as prescribed": a default in code, and dated values that staff approve."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal, InvalidOperation
from typing import Any, Generic, TypeVar

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.core import db

T = TypeVar("T")
IN_EFFECT = """
SELECT text FROM core_parametervalue WHERE key = %s AND effective_date <= %s
ORDER BY effective_date DESC, id DESC LIMIT 1
"""
PARAMETERS: dict[str, "Parameter[Any]"] = {}


@dataclass(frozen=True)
class Parameter(Generic[T]):
    key: str
    label: StrOrPromise
    default: str
    parse: Callable[[str], T]  # raises ValueError with what it expected
    rule: str

    def __post_init__(self) -> None:
        PARAMETERS[self.key] = self

    def text_on(self, day: date) -> str:
        return next((text for (text,) in db.fetch(IN_EFFECT, self.key, day)), self.default)

    def on(self, day: date) -> T:
        return self.parse(self.text_on(day))


def clock(text: str) -> time:
    try:
        hour, minute = text.split(":")
        return time(int(hour), int(minute))
    except ValueError:
        raise ValueError(_("Enter a time of day, such as 16:30.")) from None


def number(low: str, high: str) -> Callable[[str], Decimal]:
    def parse(text: str) -> Decimal:
        try:
            if Decimal(low) <= Decimal(text) <= Decimal(high):
                return Decimal(text)
        except InvalidOperation:
            pass
        raise ValueError(_("Enter a number from {low} to {high}.").format(low=low, high=high))

    return parse


def whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if text.isdecimal() and low <= int(text) <= high:
            return int(text)
        raise ValueError(_("Enter a whole number from {low} to {high}.").format(low=low, high=high))

    return parse
