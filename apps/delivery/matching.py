"""Pairing tenders (TCH 410.02), the deferred charge (TFEX 604.01-15), and what a default costs (TCH 410.06)."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from apps.core.money import ZERO, share_out, to_satang


class Offer(NamedTuple):
    account: int
    contracts: int  # in whole delivery units
    request: int | None = None  # none for a deemed tender
    equalizes: bool = False


class Pair(NamedTuple):
    buy: Offer
    sell: Offer
    contracts: int


def whole_units(contracts: int, unit: int) -> int:
    return max(contracts, 0) // unit * unit


def total(offers: Iterable[Offer]) -> int:
    return sum(offer.contracts for offer in offers)


def pair(buys: Sequence[Offer], sells: Sequence[Offer]) -> list[Pair]:
    """As many contracts as the lesser side has, each side taken in the order given."""
    pairs, waiting = [], deque((sell, sell.contracts) for sell in sells if sell.contracts)
    for buy in buys:
        wanted = buy.contracts
        while wanted and waiting:
            sell, offered = waiting.popleft()
            pairs.append(Pair(buy, sell, matched := min(wanted, offered)))
            wanted -= matched
            if offered > matched:
                waiting.appendleft((sell, offered - matched))
    return pairs


def deferred_charges(receivers: Mapping[int, int], payers: Mapping[int, int], charge: Decimal) -> dict[int, Decimal]:
    """By account, summing to zero. Each receiver gets `charge` a contract, and the payers share that by contracts."""
    amounts = {account: to_satang(contracts * charge) for account, contracts in receivers.items()}
    for account, share in share_out(-sum(amounts.values(), ZERO), payers).items():
        amounts[account] = amounts.get(account, ZERO) + share
    return amounts


def enforce(deposit: Decimal, damages: Decimal, charges: Decimal) -> tuple[Decimal, Decimal]:
    """What the deposit pays of the damages, and then of the house's fee and fine. The rest is a debt."""
    return min(deposit, damages), min(max(deposit - damages, ZERO), charges)
