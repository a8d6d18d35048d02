import pytest
from django.db import connection
from hypothesis import HealthCheck, settings

from apps.core.access import all_members
from tests.installation import installed
from tests.world import World

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def open_on(db):
    """Makes a world that opens on a given day."""
    with all_members():
        yield World


@pytest.fixture
def world(open_on):
    return open_on()


@pytest.fixture
def committed(transactional_db):
    """As `open_on`, for races: every change is committed, and the tables are emptied afterwards."""
    with all_members():
        yield World
    tables = connection.introspection.table_names()
    guards = [f'ALTER TABLE "{table}" {{0}} TRIGGER USER' for table in tables]
    emptying = ", ".join(f'"{table}"' for table in tables if table != "django_migrations")
    # Django's own flush follows, and would meet the guards against emptying a table.
    connection.ops.sql_flush = lambda *args, **options: [
        *(guard.format("DISABLE") for guard in guards),
        f"TRUNCATE {emptying}",
        *(guard.format("ENABLE") for guard in guards),
    ]


@pytest.fixture
def installation(tmp_path):
    with installed(tmp_path) as novate:
        yield novate
