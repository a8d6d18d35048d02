"""The web server, the worker and beat, as children that end with the command that started them."""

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

from apps.core.errors import Refusal

STOP_SECONDS = 20
START_SECONDS = 90
WEB_PROCESSES = min(2 * (os.cpu_count() or 1), 8)
CELERY = ("celery", "--quiet", "--app", "config.celery")


@contextmanager
def child(*arguments: str, pass_fds: tuple[int, ...] = ()) -> Iterator[subprocess.Popen[bytes]]:
    process = subprocess.Popen(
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
    return bool(current_app.control.ping(timeout=0.5, limit=1))


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise Refusal(f"Cannot listen on {host} port {port}: {error}. Choose another with --port.") from None


def serve(listener: socket.socket, on_ready: Callable[[str], None], prepare: Callable[[], None] | None = None) -> None:
    """Run the three until Ctrl-C, or until one of them dies. `prepare` runs while the first two are starting."""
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
        children = {
            "web server": stack.enter_context(
                child(*web, *web_options, "--log-level", "warning", pass_fds=(listener.fileno(),))
            ),
            "worker": stack.enter_context(child(*worker_arguments())),
        }
        if prepare:
            prepare()
        children["beat scheduler"] = stack.enter_context(child(*beat))
        for process in children.values():
            stack.callback(process.terminate)  # all at once, before any is waited for
        deadline = time.monotonic() + START_SECONDS
        while not (_healthy(host, port) and worker_is_running()):
            _require_alive(children)
            if time.monotonic() > deadline:
                raise Refusal(f"Novate was not ready after {START_SECONDS} seconds. See the messages above.")
            time.sleep(0.2)
        on_ready(f"http://{f'[{host}]' if ':' in host else host}:{port}/")
        while True:
            _require_alive(children)
            time.sleep(0.5)


def _require_alive(children: dict[str, subprocess.Popen[bytes]]) -> None:
    for name, process in children.items():
        if process.poll() is not None:
            raise Refusal(f"The {name} stopped with status {process.returncode}, so Novate has stopped.")


def _healthy(host: str, port: int) -> bool:
    connection = HTTPConnection(host, port, timeout=2)
    try:
        connection.request("GET", "/healthz", headers={"Host": "localhost"})
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
