"""A seeded market of eight days, driven through the services and compared with the model after each.

NOVATE_SEEDS=100 runs that many seeds. A failure's name has its seed.
"""

import os
from decimal import Decimal
from random import Random

import pytest

from apps.delivery.models import Delivery
from apps.delivery.parameters import TENDER_OPENS
from apps.positions.models import Trade
from tests.delivery.desk import stock, tender, with_vault
from tests.simulation.model import Model

ACCOUNTS = ["A-H", "A-C1", "A-C2", "A-OMNI", "A-OVS", "B-H", "B-C1", "C-H", "C-C1"]
GOLD, OPTIONS = "GDM20", ["S50H20C740", "S50H20P760"]
SPLIT_DAY, EXPIRY_DAY, DEFAULT_DAY = 2, 5, 6


class Simulation:
    def __init__(self, world, seed):
        self.world, self.random, self.model = world, Random(seed), Model(ACCOUNTS, {"A-H", "B-H", "C-H"})
        world.load("accounts", "account,member,kind", "C-C1,C,client")
        self.model.cash.update({(member, side): Decimal(10**6) for member in "ABC" for side in ("house", "client")})
        self.prices = {
            "S50H20": 750,
            "S50M20": 745,
            GOLD: 1600,
            "PTTM20": 300,
            "USDTHB": 32,
            **dict.fromkeys(OPTIONS, 20),
        }
        with_vault(world)
        for account in "B-H", "B-C1":
            stock(world, account, 3)
        world.rule("corporate-action", product="PTT", action="par", ex_date="2020-03-26", held=1, new=10)

    def day(self, number):
        world, model, random = self.world, self.model, self.random
        self.active = [each for each in ACCOUNTS if number < DEFAULT_DAY or each[0] != "C"]
        self.prices = {
            name: (Decimal(price) * random.randint(97, 103) / 100).quantize(Decimal("0.1"))
            for name, price in self.prices.items()
        }
        world.price(**self.prices)
        model.open_day()
        for delivery in Delivery.objects.filter(status="matched"):
            world.enter("B", "acceptance", offer=world.enter("A", "delivery-alternative", delivery=delivery.pk).pk)
        self.trade()
        model.book()
        self.transfer()
        self.move_cash()
        if number >= DEFAULT_DAY:
            self.default(number)
        tenders, instructions = self.tender(), self.instruct() if number == EXPIRY_DAY else {}
        world.clear()
        model.settle(self.prices)
        if tenders:
            model.match(GOLD, tenders, self.prices)
        if number == EXPIRY_DAY:
            model.expire(
                self.prices["S50H20"],
                instructions,
                {(r["account"], r["symbol"]): int(r["assigned"]) for r in world.report("exercises")},
            )
            self.prices = {name: price for name, price in self.prices.items() if not name.startswith("S50H20")}
        assert world.positions() == {key: tuple(position) for key, position in model.held.items() if any(position)}
        assert {key: world.cover(*key).cash for key in model.balances()} == model.balances()
        if number == SPLIT_DAY:
            model.split("PTTM20", "PTTM20X", 10)
            self.prices["PTTM20X"] = self.prices.pop("PTTM20") / 10

    def trade(self):
        random, symbols = self.random, [name for name in self.prices if name != "USDTHB"]
        for symbol in [*symbols, *random.choices(symbols, k=3)]:
            parties, closes = random.sample(self.active, 2), [random.random() < 0.3 for _side in range(2)]
            size, price = random.randint(1, 30), self.prices[symbol] + Decimal(random.randint(-9, 9)) / 10
            self.world.trade(symbol, price, size, *parties, ",".join("close" if each else "open" for each in closes))
            if parties[0][0] == "A" and random.random() < 0.5:
                parties[0], closes[0] = (
                    random.choice([each for each in ACCOUNTS[1:5] if each != parties[0]]),
                    not closes[0],
                )
                change = {"to_account": parties[0], "effect": "close" if closes[0] else "open"}
                request = self.world.enter(
                    "A", "amendment", trade_id=Trade.objects.latest("pk").trade_id, side="buy", **change
                )
                if request.status == "pending":
                    self.world.do("operations", "approve", request)
            self.model.deals += [
                (parties[0], symbol, size, price, closes[0]),
                (parties[1], symbol, -size, price, closes[1]),
            ]

    def transfer(self):
        model = self.model
        if held := [
            key
            for key, position in model.held.items()
            if key[0][0] == "A" and any(position) and key[1] in model.marks and model.carried.get(key)
        ]:
            account, symbol = self.random.choice(held)
            long, short = (self.random.randint(bool(count), count) for count in model.held[account, symbol])
            offer = self.world.enter(
                "A", "transfer", account=account, symbol=symbol, long=long, short=short, ground="law", to_member="B"
            )
            self.world.enter("B", "acceptance", offer=offer.pk, account=(taker := self.random.choice(["B-H", "B-C1"])))
            self.world.do("operations", "approve", offer)
            model.move(account, taker, symbol, long, short, 0 if symbol in OPTIONS else model.marks[symbol])

    def move_cash(self):
        member, side, amount = (
            self.random.choice("AB"),
            self.random.choice(["house", "client"]),
            self.random.randint(1, 10**5),
        )
        kind = (
            "withdrawal"
            if self.random.random() < 0.5 and self.world.cover(member, side).free_cash >= amount
            else "deposit"
        )
        self.world.do("collateral", "approve", self.world.move(kind, amount, member, side))
        self.model.cash[member, side] += amount if kind == "deposit" else -amount

    def tender(self):
        self.world.fire(TENDER_OPENS)
        tenders = []
        for side, accounts in enumerate((ACCOUNTS[:5], ["B-H", "B-C1"])):
            account = max(accounts, key=lambda each: self.model.held[each, GOLD][side])
            size = self.random.randint(0, min(self.model.held[account, GOLD][side] // 10, 3)) * 10
            if size:
                tender(self.world, account, ("buy", "sell")[side], size, GOLD)
            tenders.append((account, size))
        return tenders

    def instruct(self):
        given = {}
        for (account, symbol), (long, _short) in list(self.model.held.items()):
            if symbol in OPTIONS and long and self.random.random() < 0.6:
                given[account, symbol] = kind, size = (
                    self.random.choice(["exercise", "exercise-refusal"]),
                    self.random.randint(1, long),
                )
                self.world.enter(account[0], kind, account=account, symbol=symbol, quantity=size, acknowledge=True)
        return given

    def default(self, number):
        if number > DEFAULT_DAY:
            for kind in "default-claim", "default-closing":
                self.world.rule(kind, "risk", defaulter="C")
            return self.model.wind_up("C")
        self.world.rule("default", "risk", defaulter="C", why="Simulated")
        held = [(key, position) for key, position in self.model.held.items() if key[0][0] == "C" and any(position)]
        if held:
            self.world.rule("default-close-out", "risk", defaulter="C", receiving_account="B-H")
        for (account, symbol), position in held:
            self.model.move(account, "B-H", symbol, *position, self.prices[symbol])
        return None


@pytest.mark.parametrize("seed", range(int(os.environ.get("NOVATE_SEEDS", 1))))
def test_the_product_agrees_with_the_model(open_on, seed):
    simulation = Simulation(open_on("2020-03-23"), seed)
    for number in range(8):
        simulation.day(number)
    simulation.world.verify()
