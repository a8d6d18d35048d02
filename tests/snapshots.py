"""Rows that many tests start from are made once, through the services, and then copied in."""

import os

import psycopg
from django.db import connection

KEPT = {}
FILLED = """
SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename NOT SIMILAR TO '(django|auth)\\_%'
AND pg_relation_size(format('%I.%I', schemaname, tablename)) > 0
"""


def once(key, build):
    with connection.cursor() as cursor:
        cursor.execute("SHOW is_superuser")
        if cursor.fetchone() != ("on",) or not connection.in_atomic_block:
            build()
        elif key in KEPT:
            _vacuum(KEPT[key])
            cursor.execute("SET LOCAL session_replication_role = replica")  # the triggers have already had their say
            for table, content in KEPT[key].items():
                with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                    copy.write(content)
            cursor.execute("SET LOCAL session_replication_role = origin")
        else:
            build()
            cursor.execute(FILLED)
            tables = {table: _content(cursor, table) for (table,) in cursor.fetchall()}
            KEPT[key] = {table: content for table, content in tables.items() if content}


def _content(cursor, table):
    with cursor.copy(f"COPY {table} TO STDOUT") as rows:
        return b"".join(rows)


def _vacuum(kept):
    """Or the rows of earlier tests, though rolled back, would slow each scan."""
    large = ", ".join(table for table, content in kept.items() if len(content) > 10_000)
    with psycopg.connect(os.environ["DATABASE_URL"], dbname=connection.settings_dict["NAME"], autocommit=True) as link:
        link.execute(f"VACUUM (SKIP_LOCKED) {large}")
