import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib import import_module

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


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """The tables come from the models. `test_migrations` compares them with migrated ones."""
    with django_db_blocker.unblock():
        connection.cursor().execute(import_module("apps.positions.migrations.0002_holding_view").VIEW)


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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly fixture stay on one worker: a file's, and all that need the browser.

    `make test` has the main journey in the browser, and `make tour` the others.
    """
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group("tour 0" if item.path.parent.name == "browser" else item.path.stem))
        if item.path.parent.name == "browser" and not item.name.startswith("test_a_member_meets_a_call"):
            item.add_marker(pytest.mark.tour)


@pytest.fixture
def receiver():
    """Our own server on loopback. It answers with the statuses that it is given, and then 200."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            status = server.statuses.pop(0) if server.statuses else 200
            server.got.append((status, self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
            self.send_response(status)
            self.send_header("Location", server.url + "elsewhere")
            self.end_headers()

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.statuses, server.got, server.url = [], [], f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()
