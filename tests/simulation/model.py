"""A small, slow model of positions and cash, written from the rulebooks. It shares no code with the product."""

from collections import defaultdict
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction


def rounded(amount, step="0.01"):
    return Decimal(amount).quantize(Decimal(step), ROUND_HALF_UP)


class Model:
    def __init__(self, accounts, netted):
        self.accounts, self.netted = accounts, netted
        self.held = defaultdict(lambda: [0, 0])  # by account and symbol: long and short
        self.cash = defaultdict(Decimal)  # by account, or by member and side for money with no owner
        self.marks = {}

    def side_of(self, owner):
        return owner if isinstance(owner, tuple) else (owner[0], "house" if owner.endswith("-H") else "client")

    def balances(self):
        totals = defaultdict(Decimal)
        for owner, amount in self.cash.items():
            totals[self.side_of(owner)] += amount
        return totals

    def size(self, symbol, prices):
        return Decimal("3.2148") * prices["USDTHB"] if symbol[:2] == "GD" else 200 if symbol[:3] == "S50" else 1000

    def book(self):
        """Opening trades first, then closing ones, and what a close cannot find opens."""
        for account, symbol, quantity, _price, closes in sorted(self.deals, key=lambda deal: deal[4]):
            self.held[account, symbol][(quantity < 0) != closes] += -abs(quantity) if closes else abs(quantity)
        for (account, symbol), position in self.held.items():
            long, short = position
            self.unfound[account, symbol] = [max(-long, 0), max(-short, 0)]
            position[:] = max(long, 0) + max(-short, 0), max(short, 0) + max(-long, 0)
            if account in self.netted:
                position[:] = (each - min(position) for each in list(position))

    def open_day(self):
        self.carried = {key: long - short for key, (long, short) in self.held.items()}
        self.deals, self.moves, self.unfound = [], [], {}

    def move(self, giver, taker, symbol, long, short, price):
        self.held[giver, symbol][0] -= long
        self.held[giver, symbol][1] -= short
        taken = self.held[taker, symbol]
        # What arrives counts as opened, so the day's closes that found nothing now find it.
        waiting = self.unfound.get((taker, symbol), [0, 0])
        found = min(long, waiting[0]), min(short, waiting[1])
        self.unfound[taker, symbol] = [waiting[0] - found[0], waiting[1] - found[1]]
        gone = 0 if taker in self.netted else sum(found)
        taken[:] = taken[0] + long - gone, taken[1] + short - gone
        if taker in self.netted:
            taken[:] = (each - min(taken) for each in list(taken))
        self.moves += [(giver, symbol, short - long, price), (taker, symbol, long - short, price)]

    def settle(self, prices):
        for account, symbol in list(self.held):
            deals = [each[2:4] for each in self.deals + self.moves if tuple(each[:2]) == (account, symbol)]
            if len(symbol) > 7:
                gain = -sum(quantity * price for quantity, price in deals)
            else:
                deals.append((self.carried.get((account, symbol), 0), self.marks.get(symbol, 0)))
                gain = sum(quantity * (prices[symbol] - price) for quantity, price in deals if quantity)
            self.cash[account] += rounded(gain * self.size(symbol, prices))
        self.marks |= prices

    def expire(self, final, instructions, assigned):
        """`assigned` is the product's random draw."""
        exercised = defaultdict(int)
        for (account, symbol), (long, short) in list(self.held.items()):
            if symbol.startswith("S50H20") and len(symbol) > 7:
                gain = (final - int(symbol[7:])) * (1 if symbol[6] == "C" else -1)
                kind, asked = instructions.get((account, symbol), (None, 0))
                count = (
                    long - (asked if kind == "exercise-refusal" else 0) if gain > 0 else asked * (kind == "exercise")
                )
                drawn = assigned.get((account, symbol), 0)
                assert drawn <= short
                exercised[symbol] += count - drawn
                self.cash[account] += (count - drawn) * gain * 200
            if symbol.startswith("S50H20"):
                del self.held[account, symbol]
        assert not any(exercised.values())

    def match(self, symbol, tenders, prices):
        """One tender a side. The difference earns the deferred charge, from the holders on the lesser side."""
        sizes = [size for _account, size in tenders]
        for side, (account, _size) in enumerate(tenders):
            self.held[account, symbol][side] -= min(sizes)
        charge = rounded(abs(sizes[0] - sizes[1]) * prices[symbol] * self.size(symbol, prices) * Decimal("0.0002"))
        lesser = sizes.index(min(sizes))
        self.cash[tenders[1 - lesser][0]] += charge
        weights = {account: self.held[account, symbol][lesser] for account in self.accounts}
        exact = {
            account: Fraction(int(charge * 100) * weight, sum(weights.values()) or 1)
            for account, weight in weights.items()
        }
        odd = int(charge * 100) - sum(map(int, exact.values()))
        for place, account in enumerate(sorted(exact, key=lambda each: -(exact[each] % 1))):
            self.cash[account] -= Decimal(int(exact[account]) + (place < odd)) / 100

    def split(self, old, new, factor):
        for account, symbol in [key for key in self.held if key[1] == old]:
            self.held[account, new] = [count * factor for count in self.held.pop((account, symbol))]
        self.marks[new] = self.marks[old] / factor

    def wind_up(self, member):
        """Clients take what is theirs. The member gets the rest of the client account, and bears every deficit."""
        own = [owner for owner in self.cash if self.side_of(owner)[0] == member]
        is_client = {owner: isinstance(owner, str) and not owner.endswith("-H") for owner in own}
        left = sum(min(amount, 0) if is_client[owner] else amount for owner in own for amount in [self.cash.pop(owner)])
        self.cash[member, "house"] = max(left, 0)
