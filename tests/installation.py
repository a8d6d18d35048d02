"""Novate as its users run it: separate processes, with a real worker and broker, on a database of their own."""

import os
import re
import secrets
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

ROOT = Path(__file__).parent.parent


SMALL_DEMO = """
from django.db import connection
from apps.core import access, installing
from apps.demo import story
installing.migrate()
with access.all_members():
    story.build(cleared_days=5, clients=3)
connection.cursor().execute("ANALYZE")
"""


def administer(statement):
    with psycopg.connect(os.environ["DATABASE_URL"], autocommit=True) as server:
        server.execute(statement)


class Installation:
    program, folder = (sys.executable, ROOT / "manage.py"), None

    def __init__(self, home, database=None):
        """With no database, it starts embedded servers of its own."""
        dropped = ("DJANGO_SETTINGS_MODULE", *(() if database else ("DATABASE_URL", "REDIS_URL")))
        self.database = database
        self.env = {name: value for name, value in os.environ.items() if name not in dropped}
        self.env["NOVATE_HOME"] = str(home)
        if database:
            self.env["DATABASE_URL"] = urlsplit(self.env["DATABASE_URL"])._replace(path=f"/{database}").geturl()

    def start(self, *arguments, **options):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        line = [*self.program, *map(str, arguments)]
        return subprocess.Popen(line, env=self.env, cwd=self.folder, text=True, stdin=subprocess.DEVNULL, **streams)

    def attempt(self, *arguments):
        process = self.start(*arguments)
        output, errors = process.communicate(timeout=300)
        return subprocess.CompletedProcess(arguments, process.returncode, output, errors)

    def run(self, *arguments):
        result = self.attempt(*arguments)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def build_small_demo(self):
        """`demo` then resumes it. `make wheel` builds the whole one."""
        self.run("shell", "-c", SMALL_DEMO)
        return self

    @contextmanager
    def serving(self, command="demo"):
        """The address, until the block ends with a Ctrl-C."""
        with self.start(command, "--port", 0, stderr=subprocess.STDOUT) as process:
            try:
                said = []
                for line in process.stdout:
                    said.append(line)
                    if ready := re.search(r"ready at (\S+)/", line):
                        break
                assert ready, "".join(said)
                self.said, self.process = "".join(said), process
                threading.Thread(target=sys.stderr.writelines, args=[process.stdout], daemon=True).start()
                yield ready[1]
            finally:
                process.send_signal(signal.SIGINT)
                process.wait(90)


@contextmanager
def installed(home, like=None):
    name = f"novate_test_{secrets.token_hex(6)}"
    administer(f"CREATE DATABASE {name}" + (f" TEMPLATE {like.database}" if like else ""))
    try:
        yield Installation(home, name)
    finally:
        administer(f"DROP DATABASE {name} WITH (FORCE)")
