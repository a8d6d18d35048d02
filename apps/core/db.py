"""What the apps ask of PostgreSQL beyond the ORM: exact columns, guards, locks and COPY."""

import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import islice
from typing import Any

import numpy as np
import pgtrigger
from django.core.exceptions import EmptyResultSet
from django.db import connection, models
from django.db.transaction import TransactionManagementError
from numpy.typing import NDArray

# For tables that take a million rows a day. A foreign-key trigger for each row would cost more than the COPY itself;
# instead, the rows pointed at are `undeletable`.
BULK_KEY: dict[str, Any] = {
    "on_delete": models.DO_NOTHING,
    "db_constraint": False,
    "db_index": False,
    "related_name": "+",
}
ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
MANY_ROWS = 20_000
KNOWN_DAY = "SELECT FROM pg_stats WHERE tablename = %s AND attname = 'date' AND strpos(most_common_vals::text, %s) > 0"
MONEY: dict[str, Any] = {"max_digits": 20, "decimal_places": 2}


class ExactField(models.DecimalField):
    """NUMERIC with no fixed scale: a price is kept with exactly the digits that it came with."""

    def db_type(self, connection: Any) -> str:
        return "numeric"

    def check(self, **kwargs: Any) -> list[Any]:
        return models.Field.check(self, **kwargs)


@models.ForeignObject.register_lookup
@models.Field.register_lookup
class AnyOf(models.Lookup):
    """`field__any=values`: like `in`, but as one array, for lists of any length."""

    lookup_name = "any"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, parameters = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s)", [*parameters, list(self.rhs)]


def _refuse(name: str, operation: Any, reason: str, unless: str = "false", **options: Any) -> pgtrigger.Trigger:
    func = f"IF {unless} THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% {reason}', TG_TABLE_NAME;"
    return pgtrigger.Trigger(name=name, operation=operation, func=func, **{"when": pgtrigger.Before, **options})


def _never_emptied() -> pgtrigger.Trigger:
    return _refuse("never_emptied", pgtrigger.Truncate, "cannot be emptied", level=pgtrigger.Statement)


def undeletable() -> list[pgtrigger.Trigger]:
    return [_refuse("undeletable", pgtrigger.Delete, "rows cannot be deleted"), _never_emptied()]


def append_only() -> list[pgtrigger.Trigger]:
    return [_refuse("append_only", pgtrigger.Update | pgtrigger.Delete, "is append-only"), _never_emptied()]


def fixed_once_published() -> list[pgtrigger.Trigger]:
    """TCH 404.02, for a table with a `date`: rows of a cleared day are never added, changed or removed."""
    cleared = "SELECT date FROM core_businessday WHERE status = 'cleared'"
    reason = "is published for that date"
    return [
        _refuse(
            "published_rows_stay",
            pgtrigger.Update | pgtrigger.Delete,
            reason,
            unless=f"NOT EXISTS ({cleared} AND date IN (OLD.date, NEW.date))",
        ),
        _refuse(
            "published_days_closed",
            pgtrigger.Insert,
            reason,
            unless=f"NOT EXISTS ({cleared} AND date IN (SELECT DISTINCT date FROM added))",
            when=pgtrigger.After,
            level=pgtrigger.Statement,
            referencing=pgtrigger.Referencing(new="added"),
        ),
        _never_emptied(),
    ]


def fetch(sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
    """For the few lookups that nearly everything makes: building a query in the ORM takes longer than running it."""
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return cursor.fetchall()


def lock(name: str, *, shared: bool = False) -> None:
    """Hold a named lock until the transaction ends."""
    if not connection.in_atomic_block:
        raise TransactionManagementError(f"The lock '{name}' needs a transaction.")
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s)", [zlib.crc32(name.encode())])


@contextmanager
def attempt_lock(name: str) -> Iterator[bool]:
    """Hold a named lock across transactions, unless another connection has it."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [key := zlib.crc32(name.encode())])
        is_held = cursor.fetchone()[0]
        try:
            yield is_held
        finally:
            if is_held:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


@contextmanager
def turn(name: str) -> Iterator[None]:
    """Wait for a named lock, outside any transaction. Its numbers are apart from those of `lock`."""
    fetch("SELECT pg_advisory_lock(1, hashtext(%s))", name)
    try:
        yield
    finally:
        fetch("SELECT pg_advisory_unlock(1, hashtext(%s))", name)


def copy_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert `rows` in one statement. They must not query the database while they are being read."""
    quote = connection.ops.quote_name
    statement = f"COPY {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) FROM STDIN"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


def copy_columns(model: type[models.Model], columns: Mapping[str, Sequence[str]]) -> None:
    """As `copy_rows`, and several times as fast, for values that are already `as_text`."""
    lines = map("\t".join, zip(*columns.values(), strict=True))
    statement = f"COPY {model._meta.db_table} ({', '.join(map(connection.ops.quote_name, columns))}) FROM STDIN"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(statement) as copy:
        while piece := list(islice(lines, 20_000)):
            copy.write("\n".join(piece) + "\n")


def as_text(value: Any) -> str:
    return "\\N" if value is None else str(value).translate(ESCAPES)


def allow_large_sums() -> None:
    """For the rest of the transaction, so that a day's rows are grouped in memory."""
    connection.cursor().execute("SET LOCAL work_mem = '256MB'; SET LOCAL jit = off")


def note_new_rows(model: type[models.Model], day: date, count: int) -> None:
    """A new day is not in the planner's statistics, which would take it for one row."""
    table = model._meta.db_table
    if count > MANY_ROWS and not fetch(KNOWN_DAY, table, str(day)):
        connection.cursor().execute(f"ANALYZE (SKIP_LOCKED) {table} (date, member_id, account_id, series_id)")


def reserve_ids(model: type[models.Model], count: int) -> list[int]:
    """Primary keys for rows about to be copied in, so that other rows can point at them."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_get_serial_sequence(%s, 'id')", [model._meta.db_table])
        cursor.execute(
            "SELECT array(SELECT nextval(%s::regclass) FROM generate_series(1, %s))", [cursor.fetchone()[0], count]
        )
        return cursor.fetchone()[0]


def integers(queryset: models.QuerySet[Any], *fields: Any) -> list[NDArray[np.int64]]:
    """Whole-number columns as arrays. Each comes as one value, so Python never handles a row."""
    names = [f"c{number}" for number in range(len(fields))]
    packed = ", ".join(f"coalesce(string_agg(int8send({name}::int8), ''), '')" for name in names)
    try:
        sql, parameters = queryset.values_list(*fields).query.sql_with_params()
    except EmptyResultSet:
        return [np.zeros(0, np.int64) for _ in fields]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {packed} FROM ({sql}) AS rows ({', '.join(names)})", parameters)
        return [np.frombuffer(column, ">i8").astype(np.int64) for column in cursor.fetchone()]


class Sql(str):
    """SQL that takes part in arithmetic, so that a rule written for numbers can run in the database."""

    def __add__(self, other: object) -> "Sql":
        return Sql(f"({self} + {other})")

    def __sub__(self, other: object) -> "Sql":
        return Sql(f"({self} - {other})")

    def __mul__(self, other: object) -> "Sql":
        return Sql(f"({self} * {other})")

    def __neg__(self) -> "Sql":
        return Sql(f"(-{self})")
