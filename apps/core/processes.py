"""The web server, the worker and beat, as children that end with the command that started them."""

import logging
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection

from celery import current_app
from django.conf import settings
from redis import RedisError

from apps.core.errors import Refusal

logger = logging.getLogger(__name__)

STOP_SECONDS = 20
START_SECONDS = 90
RESTART_SECONDS = 10  # at least, between two starts of one child
WEB_PROCESSES = min(2 * (os.cpu_count() or 1), 8)
CELERY = ("celery", "--quiet", "--app", "config.celery")


class Process(subprocess.Popen[bytes]):
    is_told = False

    def terminate(self) -> None:
        """Once only: a second signal would cut its own tidying short."""
        if not self.is_told:
            self.is_told = True
            super().terminate()


@contextmanager
def child(*arguments: str, pass_fds: tuple[int, ...] = ()) -> Iterator[subprocess.Popen[bytes]]:
    process = Process(
        [sys.executable, "-m", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=sys.__stderr__,
        cwd=settings.ROOT,
        env={
            **os.environ,
            "NOVATE_HOME": str(settings.NOVATE_HOME),
            "C_FORCE_ROOT": "1",
            "PYTHONWARNINGS": "ignore:You're running the worker",
        },
        pass_fds=pass_fds,
        start_new_session=True,
    )
    try:
        yield process
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(STOP_SECONDS)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)  # whatever it forked and left
        process.wait()


def worker_arguments() -> tuple[str, ...]:
    name = f"novate-{os.getpid()}@%h"
    quiet = ("--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel", "ERROR")
    return (*CELERY, "worker", "--hostname", name, "--concurrency", str(settings.NOVATE_WORKERS), *quiet)


def worker_is_running() -> bool:
    """On a connection of its own: one from the pool may be to a Redis that has since been restarted."""
    with suppress(RedisError), current_app.connection_for_write() as link:
        return bool(current_app.control.ping(timeout=0.5, limit=1, connection=link))
    return False


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise Refusal(f"Cannot listen on {host} port {port}: {error}. Choose another with --port.") from None


def serve(listener: socket.socket, on_ready: Callable[[str], None], prepare: Callable[[], None] | None = None) -> None:
    """Run the three until Ctrl-C, or until the web server dies. `prepare` runs while the first two are starting."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    web = (
        "gunicorn",
        "config.wsgi",
        "--bind",
        f"fd://{listener.fileno()}",
        "--workers",
        str(WEB_PROCESSES),
        "--threads",
        "4",
    )
    # Connections are not kept open, so that each request goes to a process that is free.
    web_options = (
        "--keep-alive",
        "0",
        "--preload",
        "--timeout",
        "300",
        "--graceful-timeout",
        "3",
        "--no-control-socket",
    )
    beat = (*CELERY, "beat", "--scheduler", "celery.beat.Scheduler", "--max-interval", "1")
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        server = stack.enter_context(child(*web, *web_options, "--log-level", "warning", pass_fds=(listener.fileno(),)))
        helpers = [stack.enter_context(Helper("worker", worker_arguments()))]
        if prepare:
            prepare()
        helpers.append(stack.enter_context(Helper("beat scheduler", beat)))
        for terminate in server.terminate, *(helper.terminate for helper in helpers):
            stack.callback(terminate)  # all at once, before any is waited for
        deadline = time.monotonic() + START_SECONDS
        while not (_healthy(host, port) and worker_is_running()):
            _watch(server, helpers)
            if time.monotonic() > deadline:
                raise Refusal(f"Novate was not ready after {START_SECONDS} seconds. See the messages above.")
        on_ready(f"http://{f'[{host}]' if ':' in host else host}:{port}/")
        while True:
            _watch(server, helpers)


class Helper(ExitStack):
    """A child that is started again if it dies, as a worker can when Redis goes away. The portal stays up."""

    def __init__(self, name: str, arguments: tuple[str, ...]):
        super().__init__()
        self.name, self.arguments = name, arguments
        self.start()

    def start(self) -> None:
        self.process, self.started_at = self.enter_context(child(*self.arguments)), time.monotonic()

    def revive(self) -> None:
        if self.process.poll() is not None and time.monotonic() - self.started_at > RESTART_SECONDS:
            logger.error(
                "The %s stopped with status %s, and is being started again", self.name, self.process.returncode
            )
            self.close()
            self.start()

    def terminate(self) -> None:
        self.process.terminate()


def _watch(server: subprocess.Popen[bytes], helpers: list[Helper]) -> None:
    if server.poll() is not None:
        raise Refusal(f"The web server stopped with status {server.returncode}, so Novate has stopped.")
    for helper in helpers:
        helper.revive()
    time.sleep(0.2)


def _healthy(host: str, port: int) -> bool:
    connection = HTTPConnection(host, port, timeout=2)
    try:
        connection.request("GET", "/healthz", headers={"Host": "localhost"})
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
