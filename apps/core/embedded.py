"""PostgreSQL and a Redis-protocol server of our own, for when no DATABASE_URL or REDIS_URL is set.

The first command to need them starts them and the last to leave stops them. They listen only on Unix sockets in a
private folder. We run the programs ourselves because the wheels' launchers open that folder to every local user.
"""

import fcntl
import os
import pwd
import shutil
import socket
import stat
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from apps.core import programs
from apps.core.errors import Refusal

WAIT_SECONDS = 60


@contextmanager
def servers(home: Path) -> Iterator[None]:
    """Start or join the servers that the environment does not name, and name them there, for child processes too."""
    wanted = [name for name in ("DATABASE_URL", "REDIS_URL") if not os.environ.get(name)]
    if not wanted:
        yield
        return
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        users = (home / "servers.users").open("a")
    except OSError as error:
        raise Refusal(f"Cannot use {home} as NOVATE_HOME: {error.strerror}.") from None
    with users:
        try:
            with _turn(home):
                fcntl.flock(users, fcntl.LOCK_SH)  # the kernel drops it however this process ends
                sockets = _socket_folder(home)
                for name in wanted:
                    os.environ[name] = (_start_postgres if name == "DATABASE_URL" else _start_redis)(home, sockets)
            yield
        finally:
            with _turn(home), suppress(BlockingIOError):
                fcntl.flock(users, fcntl.LOCK_UN)
                fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
                _stop(home)
                fcntl.flock(users, fcntl.LOCK_UN)
            for name in wanted:
                os.environ.pop(name, None)


@contextmanager
def _turn(home: Path) -> Iterator[None]:
    with (home / "servers.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _socket_folder(home: Path) -> Path:
    """Outside `home`, because a socket's path may be no longer than about 100 bytes."""
    link = home / "sockets"
    if not link.exists() or link.stat().st_uid != _postgres_user().pw_uid:
        link.unlink(missing_ok=True)
        folder = tempfile.mkdtemp(prefix="novate-", dir="/tmp")
        _give_to_postgres(Path(folder))
        link.symlink_to(folder)
    return link.resolve()


def _postgres_user() -> Any:
    """PostgreSQL refuses to run as root."""
    return pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.struct_passwd(("", "", os.geteuid(), -1, "", "", ""))


def _give_to_postgres(path: Path) -> None:
    if os.geteuid() == 0:
        os.chown(path, _postgres_user().pw_uid, _postgres_user().pw_gid)


def _let_postgres_reach(path: Path) -> None:
    """As root: let other users pass through the folders above `path`, though not list them."""
    for folder in path.parents if os.geteuid() == 0 else ():
        mode = folder.stat().st_mode
        if not mode & stat.S_IXOTH:
            print(f"PostgreSQL cannot run as root, so {folder} now lets other users pass (o+x).", file=sys.stderr)
            folder.chmod(mode | stat.S_IXOTH)


def _postgres(program: str, data: Path, *arguments: object, check: bool = True) -> bool:
    folder = programs.postgres_server(data)
    _let_postgres_reach(data)
    _let_postgres_reach(folder)
    user = _postgres_user()
    identity: dict[str, Any] = {}
    if os.geteuid() == 0:
        identity = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
    result = subprocess.run(
        [str(folder / program), "-D", str(data), *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        cwd="/",
        env={name: value for name, value in os.environ.items() if not name.startswith("PG")},
        start_new_session=True,  # Ctrl-C must reach the servers last, through `_stop`
        **identity,
    )
    if check and result.returncode:
        raise Refusal(f"The embedded PostgreSQL failed: {program} {' '.join(map(str, arguments))}\n{result.stderr}")
    return result.returncode == 0


def _start_postgres(home: Path, sockets: Path) -> str:
    data = home / "postgres"
    if not _answers(sockets / ".s.PGSQL.5432"):
        if not data.exists():
            _create_cluster(data)
        _stop_postgres(data)  # one whose socket was cleaned away from under it
        options = f"-h '' -k {sockets} -c shared_buffers=256MB -c work_mem=64MB -c max_wal_size=4GB -c jit=off"
        _postgres("pg_ctl", data, "start", "-l", data / "server.log", "-o", options, "-t", WAIT_SECONDS)
    return f"postgresql://novate@/postgres?host={quote(str(sockets), safe='')}"


def _create_cluster(data: Path) -> None:
    """Under another name until it is whole, so that an interrupted first start leaves nothing to trip over."""
    draft = data.with_suffix(".new")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(mode=0o700)
    _give_to_postgres(draft)
    _postgres("initdb", draft, "-U", "novate", "--auth=trust", "--encoding=UTF8", "--locale=C")
    draft.rename(data)


def _start_redis(home: Path, sockets: Path) -> str:
    address = sockets / "redis"
    if not _answers(address):
        # Nothing is saved: PostgreSQL holds all state.
        options = ["--port", "0", "--unixsocket", str(address), "--unixsocketperm", "700", "--save", ""]
        with (home / "redis.log").open("w") as log:
            subprocess.run(
                [programs.redis_server(), *options, "--daemonize", "yes", "--pidfile", str(sockets / "redis.pid")],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=sockets,
                env={**os.environ, "LC_ALL": "C"},
                start_new_session=True,
            )
        if not _wait(lambda: _answers(address)):
            raise Refusal(f"The embedded Redis server did not start. See {home / 'redis.log'}.")
    return f"redis+socket://{address}"


def _stop_postgres(data: Path) -> None:
    if (data / "postmaster.pid").exists() and _postgres("pg_ctl", data, "status", check=False):
        _postgres("pg_ctl", data, "stop", "-m", "fast", "-t", WAIT_SECONDS)


def _stop(home: Path) -> None:
    link = home / "sockets"
    sockets = link.resolve()
    with suppress(OSError), socket.socket(socket.AF_UNIX) as redis:
        redis.settimeout(WAIT_SECONDS)
        redis.connect(str(sockets / "redis"))
        redis.sendall(b"SHUTDOWN NOSAVE\r\n")
        redis.recv(1)  # returns when the server has gone
    _stop_postgres(home / "postgres")
    if link.is_symlink():
        shutil.rmtree(sockets, ignore_errors=True)
        link.unlink()


def _answers(address: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(str(address)) == 0


def _wait(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + WAIT_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True
