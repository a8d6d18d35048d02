"""TCH 406.03: the random choice of the short contracts that meet an exercise."""

import hashlib
from collections.abc import Sequence

import numpy as np


def assign(shorts: Sequence[int], exercised: int, seed: str, symbol: str) -> list[int]:
    """How many of each account's short contracts are assigned. Every contract is equally likely.

    Each account in turn takes a hypergeometric share of what is left, which is a draw without replacement at the cost
    of one number an account. NumPy keeps the stream of `RandomState` fixed, so a draw replays in any later version.
    """
    pool = sum(shorts)
    if not 0 <= exercised <= pool:
        raise ValueError(f"{symbol}: {exercised} contracts are exercised, but {pool} are short.")
    random = np.random.RandomState(np.frombuffer(hashlib.sha256(f"{seed} {symbol}".encode()).digest(), "<u4"))
    assigned = []
    for short in shorts:
        if exercised == pool or not exercised or not short:
            share = short if exercised == pool else 0
        else:
            share = int(random.hypergeometric(short, pool - short, exercised))
        assigned.append(share)
        pool, exercised = pool - short, exercised - share
    return assigned
