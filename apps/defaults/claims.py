"""Who can claim what (JCCH 6 to 8, 19, 20, 27 to 33), and who meets a default's loss.

The rulebook repeats each article for each kind of agent. Here it is one rule, applied along the chain.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from apps.core.money import ZERO, share_out

MEMBER = 0  # the top of every chain


@dataclass(frozen=True)
class Party:
    agent: int = MEMBER
    own: Decimal = ZERO  # its direct deposits, with its gains and losses
    pool: Decimal = ZERO  # the replacement deposit that it has made for its customers
    customer_margin: Decimal = ZERO  # what it gave its agent, who deposited something else instead
    unpaid: Decimal = ZERO  # what it owes its agent


@dataclass
class Allotment:
    shares: dict[int, Decimal]  # of its agent's replacement deposit
    withheld: dict[int, Decimal]  # for what it owes its agent
    claims: dict[int, Decimal]
    losses: dict[int, Decimal]  # that its own assets could not meet
    to_member: Decimal = ZERO  # what is left for the member, before those losses

    @property
    def member_result(self) -> Decimal:
        return self.to_member - sum(self.losses.values(), ZERO)


def apportion(pool: Decimal, margins: Mapping[int, Decimal]) -> dict[int, Decimal]:
    """JCCH 27.2: the lesser of what each gave, and its part of the pool."""
    return dict(margins) if pool >= sum(margins.values()) else share_out(max(pool, ZERO), margins)


def allot(parties: Mapping[int, Party], member_pool: Decimal) -> Allotment:
    """JCCH 20. Shares pass down the chain. What is owed, or left over, passes up it."""
    below = defaultdict(list)
    for key, party in parties.items():
        below[party.agent].append(key)
    result = Allotment({}, {}, {}, {})

    def settle(agent: int, pool: Decimal) -> Decimal:
        """What is left for the agent."""
        result.shares.update(apportion(pool, {key: parties[key].customer_margin for key in below[agent]}))
        left = pool - sum((result.shares[key] for key in below[agent]), ZERO)
        for key in below[agent]:
            party = parties[key]
            worth = party.own + settle(key, party.pool + result.shares[key])
            result.withheld[key] = min(party.unpaid, max(worth, ZERO))
            result.claims[key], result.losses[key] = max(worth, ZERO) - result.withheld[key], max(-worth, ZERO)
            left += result.withheld[key]
        return left

    result.to_member = settle(MEMBER, member_pool)
    return result


class Waterfall(NamedTuple):
    margin: Decimal
    contribution: Decimal
    house: Decimal
    survivors: dict[int, Decimal]
    uncovered: Decimal


def waterfall(
    loss: Decimal, margin: Decimal, contribution: Decimal, house: Decimal, survivors: Mapping[int, Decimal]
) -> Waterfall:
    taken: list[Decimal] = []
    for layer in margin, contribution, house, sum(survivors.values(), ZERO):
        taken.append(min(loss - sum(taken, ZERO), layer))
    return Waterfall(taken[0], taken[1], taken[2], share_out(taken[3], survivors), loss - sum(taken))


def deposit_requirement(money: Decimal, securities: Decimal, maintenance: Decimal, *, overseas: bool) -> Decimal:
    """JCCH 7. `money` is after gains, losses and what is owed. By 7.3 a loss beyond it leaves the securities whole."""
    amount = max(money, ZERO) + securities
    return max(amount, maintenance) if overseas else amount


def deposit_class(*, is_house: bool, is_pool: bool, party: str, is_under_non_clearing: bool) -> int:
    """JCCH 19.1. `party` is blank for the member itself."""
    if is_house or not party:
        return 1 if is_house else 4
    if party in ("non_clearing", "remote_broker"):
        return 8 if is_pool else 5 if party == "non_clearing" else 6
    return (3 if is_pool else 2) + (4 if is_under_non_clearing else 0)
