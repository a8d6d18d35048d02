"""Limits on how often something may be tried, kept in PostgreSQL so that they hold across processes and machines."""

from datetime import timedelta
from math import ceil

from django.db import connection
from django.utils import timezone

from apps.core.models import Tally

COUNT = """
INSERT INTO core_tally AS t (key, since, count) VALUES (%(key)s, %(now)s, 1)
ON CONFLICT (key) DO UPDATE SET
    since = CASE WHEN t.since <= %(start)s THEN %(now)s ELSE t.since END,
    count = CASE WHEN t.since <= %(start)s THEN 1 ELSE t.count + 1 END
RETURNING since, count, set_config('synchronous_commit', 'off', true)
"""


def attempt(key: str, most: int, period: timedelta) -> int:
    """Count one. Gives the seconds to wait if that is too many, or else 0. Call it outside any transaction."""
    now = timezone.now()
    with connection.cursor() as cursor:
        cursor.execute(COUNT, {"key": key, "now": now, "start": now - period})
        since, count, _setting = cursor.fetchone()
    return max(ceil((since + period - now).total_seconds()), 1) if count > most else 0


def forgive(key: str) -> None:
    Tally.objects.filter(key=key).delete()
