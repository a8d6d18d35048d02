"""The demonstration market's members and trading days. Everything goes through the product's own services."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import ROUND_UP, Decimal
from random import Random
from typing import Any

from django.contrib.auth.hashers import make_password

from apps.accounts import imports, lifecycle, users
from apps.accounts.models import Account, Member, User
from apps.clearing import runs
from apps.collateral import selectors
from apps.contracts import services as contracts
from apps.contracts.directory import Directory
from apps.contracts.models import Product, Series
from apps.contracts.symbols import Symbol
from apps.core import days
from apps.core.access import Role, as_member
from apps.core.files.kinds import FILE_KINDS
from apps.demo import prices, roles

SEED = 20260929
OPENS_ON = date(2026, 9, 29)  # the last trading day of the September contracts
HISTORY_DAYS = 420
FALL_DAYS_AGO = 4
MEMBERS = {
    "M01": "Andaman Securities",
    "M02": "Basalt Futures",
    "M03": "Cassia Brokerage",
    "M04": "Delta River Capital",
    "M05": "Emerald Bullion",
    "M06": "Frangipani Commodities",
    "M07": "Gulf Monsoon Trading",
    "M08": "Hornbill Markets",
}
# Root: outright, spread, short option minimum, spot month; and how often it trades.
PRODUCTS = {
    "S50": (6000, 1500, 400, 0, 12),
    "BANK": (17000, 4250, 0, 0, 1),
    "ADVANC": (12000, 3000, 0, 0, 1),
    "AOT": (3000, 750, 0, 0, 1),
    "KBANK": (8000, 2000, 0, 0, 1),
    "PTT": (1600, 400, 0, 0, 1),
    "GF": (60000, 15000, 0, 0, 0.3),
    "GF10": (12000, 3000, 0, 0, 1),
    "GO": (24000, 6000, 0, 0, 1),
    "GD": (8500, 2100, 0, 1000, 1),
    "USD": (320, 80, 0, 0, 2),
    "RSS3": (13000, 3250, 0, 2000, 0.3),
    "RSS3D": (13000, 3250, 0, 2000, 0.3),
}
SCRIPTED = ("C001", "C002", "C003")  # these clients trade only as the story has them
STRIKES = range(860, 1000, 20)


def load(kind: str, rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows([[field.name for field in FILE_KINDS[kind].fields], *rows])
    imports.load(None, kind, f"{kind}.csv", text.getvalue().encode())


def user(name: str) -> User:
    return User.objects.get(username=name)


def account(code: str) -> Account:
    return Account.objects.get(code=code)


def series(symbol: str) -> Series:
    return Series.objects.get(symbol=symbol)


def future(root: str) -> Product:
    return Product.objects.get(code=root, kind=Product.Kind.FUTURE)


def ask(name: str, kind: str, /, **data: Any) -> Any:
    """Enter a request as a user would, in their member's scope."""
    by = user(name)
    with as_member(by.member_id):
        return lifecycle.enter(by, kind, **data)


def decree(kind: str, /, **data: Any) -> Any:
    """A staff change, entered by one user and approved by another."""
    return lifecycle.approve(user("risk-2"), ask("risk", kind, **data).pk)


class Market:
    def __init__(self, cleared_days: int, clients: int):
        self.random = Random(SEED)
        calendar = Directory.shipped().calendar
        dates = [OPENS_ON]
        while len(dates) <= HISTORY_DAYS:
            dates.insert(0, calendar.shift(dates[0], -1))
        self.history, self.dates = dates[: -cleared_days - 1], dates[-cleared_days - 1 :]
        self.fall_on = dates[-FALL_DAYS_AGO]
        self.underlyings = prices.underlyings(dates, self.fall_on, self.random)
        self.accounts = [row for member in MEMBERS for row in _accounts(member, clients)]
        self.booked = 0

    def open(self) -> None:
        contracts.initialise(self.dates[0])
        load("members", MEMBERS.items())
        load("accounts", self.accounts)
        load("rates", [(self.dates[0], root, *terms[:4]) for root, terms in PRODUCTS.items()])
        load(
            "balances",
            [(m, side, "THB", baht) for m in MEMBERS for side, baht in (("house", 10**6), ("client", 4 * 10**6))],
        )
        load("prices", [(day, *price) for day in self.history for price in self.underlyings[day].items()])
        members = Member.objects.in_bulk(field_name="code")
        everyone: dict[str, Any] = {f"{code.lower()}-operator": (code, Role.OPERATOR) for code in MEMBERS}
        for name, (code, role, *_about) in {**everyone, **roles.ROLES}.items():
            users.add_user(None, name, f"Demonstration {role.label.lower()}", role, members.get(code))
        User.objects.update(password=make_password(roles.PASSWORD))  # hashed once: each takes a third of a second

    def listed(self, day: date) -> list[Series]:
        directory = Directory.stored()
        symbols = []
        for root in PRODUCTS:
            months = directory.products[root, "future"].cycle.listed(day, directory.calendar)
            symbols += [Symbol(root, month) for month in months]
            if root == "S50":
                symbols += [Symbol(root, m, right, Decimal(k)) for m in months[:2] for right in "CP" for k in STRIKES]
        adjusted = [each for each in directory.known.values() if each.adjusted]
        return [*(directory.find(str(symbol)) for symbol in symbols), *adjusted]

    def trade(self, day: date) -> dict[str, Decimal]:
        """Load the day's prices and trades."""
        listed, levels = self.listed(day), self.underlyings[day]
        closes = {
            each.symbol: prices.settlement_price(each, day, levels[each.product.underlying], day >= self.fall_on)
            for each in listed
        }
        load("prices", [(day, *price) for price in (levels | closes).items()])
        weights = [
            PRODUCTS[s.product.code][4] / (10 if s.right else 1) / (20 + (s.month - day).days // 3) for s in listed
        ]
        codes = [account[0] for account in self.accounts]
        activity = [
            6 if kind != "client" else int(code[-4:] not in SCRIPTED) for code, _member, kind, *_ in self.accounts
        ]
        trades = []
        for each in self.random.choices(listed, weights, k=len(codes) // 3):
            buyer, seller = self.random.choices(codes, activity, k=2)
            price = prices.on_tick(float(closes[each.symbol]) * self.random.gauss(1, 0.003), each)
            if buyer != seller:
                trades.append((each.symbol, price, self.random.choice((1, 1, 2, 2, 3, 5, 10)), buyer, seller))
        self.book(day, trades)
        return closes

    def book(self, day: date, trades: Sequence[Sequence[Any]]) -> None:
        minutes = sorted(self.random.randrange(9 * 60 + 45, 16 * 60 + 30) for _ in trades)
        rows = [
            (f"T{number:06}", day, *trade, "", "", f"{minute // 60}:{minute % 60:02}")
            for number, (trade, minute) in enumerate(zip(trades, minutes, strict=True), self.booked + 1)
        ]
        self.booked += len(rows)
        load("trades", rows)

    def meet_calls(self) -> None:
        for account, cover in selectors.covers(selectors.margin_accounts()).items():
            if cover.call and account.member.code in MEMBERS:
                amount = (cover.call + cover.requirement / 5).quantize(Decimal("1E5"), ROUND_UP)
                by = f"{account.member.code.lower()}-operator"
                request = ask(by, "deposit", segregation=account.segregation, amount=Decimal(int(amount)))
                lifecycle.approve(user("collateral"), request.pk)

    def clear(self) -> None:
        runs.start(None, days.today())
        runs.finish_here()
        if days.today() not in self.dates:  # only Hong Kong is open
            self.clear()


def _accounts(member: str, clients: int) -> list[tuple[str, ...]]:
    return [
        (f"{member}-H", member, "house", "yes", "Own trading"),
        (f"{member}-OMNI", member, "omnibus", "no", "Retail clients"),
        (f"{member}-OVS", member, "overseas", "yes", "Remote broker"),
        *(
            (f"{member}-C{n:03}", member, "client", "yes" if n % 3 else "no", f"Client {n}")
            for n in range(1, clients + 1)
        ),
    ]
