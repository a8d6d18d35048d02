"""Rows that many tests start from are made once, through the services, and then copied in."""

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
