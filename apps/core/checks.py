"""The invariants that `verify` recomputes from the records."""

from collections.abc import Callable, Iterable

Check = Callable[[], Iterable[str]]
CHECKS: dict[str, Check] = {}


def invariant(statement: str) -> Callable[[Check], Check]:
    """Register a function that yields one line for each place where `statement` is untrue."""

    def register(check: Check) -> Check:
        CHECKS[statement] = check
        return check

    return register
