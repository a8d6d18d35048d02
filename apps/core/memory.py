"""What is costly to work out, kept while what it comes from stays as it is."""

import hashlib
from collections.abc import Callable, Sequence
from functools import lru_cache
from time import perf_counter
from typing import Any, TypeVar

from django.core.cache import cache
from django.db import connection
from django.db.models import QuerySet
from django_scopes import get_scope

from apps.core import db

T = TypeVar("T")
Query = QuerySet[Any, Any]
COSTLY_SECONDS = 0.01
KEPT_SECONDS = 300
WRITERS = """
SELECT virtualtransaction FROM pg_locks WHERE relation = ANY(%s::regclass[]) AND mode = 'RowExclusiveLock' ORDER BY 1
"""


def remember(key: object, work: Callable[[], T]) -> T:
    """`key` must change when the answer could. It is kept for the member whose scope this is."""
    name = hashlib.sha256(repr((get_scope()["member"], key)).encode()).hexdigest()
    if connection.in_atomic_block:  # which may yet be rolled back
        return work()
    if (known := cache.get(name)) is not None:
        return known
    with db.turn(name):  # so that those who ask at once share one answer
        if (known := cache.get(name)) is not None:
            return known
        began, answer = perf_counter(), work()
        if perf_counter() - began > COSTLY_SECONDS:
            cache.set(name, answer, KEPT_SECONDS)
        return answer


def prepared(build: Callable[..., Query]) -> Callable[..., list[Any]]:
    """For a `values_list` that most pages ask for: the ORM takes longer to write its SQL than PostgreSQL to run it.

    The SQL is kept for each scope and set of arguments, so it must depend on nothing else. The rows are always fresh.
    """
    return _runner(lambda *args: build(*args).query.sql_with_params())


def prepared_counts(build: Callable[..., Sequence[Query]]) -> Callable[..., tuple[int, ...]]:
    """As `prepared`, for the number of rows in each of several queries."""

    def write(*args: Any) -> tuple[str, Sequence[Any]]:
        parts = [each.values("pk").query.sql_with_params() for each in build(*args)]
        counts = ", ".join(f"(SELECT count(*) FROM ({sql}) AS rows)" for sql, _values in parts)
        return f"SELECT {counts}", [value for _sql, values in parts for value in values]

    run = _runner(write)
    return lambda *args: run(*args)[0]


def _runner(write: Callable[..., tuple[str, Sequence[Any]]]) -> Callable[..., Any]:
    written = lru_cache(maxsize=2000)(lambda _scope, *args: write(*args))

    def run(*args: Any) -> list[Any]:
        sql, values = written(tuple(get_scope().items()), *args)
        return db.fetch(sql, *values)

    return run


def newest(*models: Any) -> tuple[Any, ...]:
    """A key that changes when a row is added to any of these.

    It names those who are writing to them, because a row that commits late does not raise the highest id.
    """
    tables = [model._meta.db_table for model in models]
    highest = ", ".join(f"(SELECT max(id) FROM {table})" for table in tables)
    return db.fetch(f"SELECT {highest}, array({WRITERS})", tables)[0]
