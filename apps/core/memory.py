"""Figures that are costly to work out, kept in each process while what they come from stays as it is."""

import hashlib
import threading
from collections.abc import Callable
from time import perf_counter
from typing import Any, TypeVar

from django.core.cache import cache
from django.db import connection
from django_scopes import get_scope

from apps.core import db

T = TypeVar("T")
COSTLY_SECONDS = 0.01
KEPT_SECONDS = 300
WRITERS = """
SELECT virtualtransaction FROM pg_locks WHERE relation = ANY(%s::regclass[]) AND mode = 'RowExclusiveLock' ORDER BY 1
"""
TURNS = [threading.RLock() for _each in range(64)]


def remember(key: object, work: Callable[[], T]) -> T:
    """`key` must change when the answer could. It is kept for the member whose scope this is."""
    name = hashlib.sha256(repr((get_scope()["member"], key)).encode()).hexdigest()
    with TURNS[hash(name) % len(TURNS)]:  # so that those who ask at once share one answer
        if (known := cache.get(name)) is not None:
            return known
        began, answer = perf_counter(), work()
        if perf_counter() - began > COSTLY_SECONDS and not connection.in_atomic_block:  # which may yet be rolled back
            cache.set(name, answer, KEPT_SECONDS)
        return answer


def newest(*models: Any) -> tuple[Any, ...]:
    """A key that changes when a row is added to any of these.

    It names those who are writing to them, because a row that commits late does not raise the highest id.
    """
    tables = [model._meta.db_table for model in models]
    highest = ", ".join(f"(SELECT max(id) FROM {table})" for table in tables)
    return db.fetch(f"SELECT {highest}, array({WRITERS})", tables)[0]
