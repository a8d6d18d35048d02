"""The `novate` command: Django's commands, with the embedded servers around those that need them."""

import gc
import os
import signal
import sys
from argparse import ArgumentParser
from contextlib import nullcontext
from importlib import import_module

from apps.core import embedded
from apps.core.errors import Refusal
from config.home import find_home

NEED_NO_SERVERS = {"help", "version", "--version", "check", "spectacular", "collectstatic", "makemessages"}

# These have commands in Django too, for `help` and `call_command`, but starting it would take longer than their work.
STANDALONE = {"span": "apps.margin.span.command", "backtest": "apps.risk.backtest_command"}


def main() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    if command == "demo":
        os.environ.update(NOVATE_HOME=str(find_home() / "demo"), NOVATE_DEMO="1")
    for signum in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signum == signal.SIGINT or signal.getsignal(signum) != signal.SIG_IGN:  # nohup keeps its meaning
            signal.signal(signum, _interrupt)
    offline = command in STANDALONE or command in NEED_NO_SERVERS or not {"-h", "--help"}.isdisjoint(sys.argv)
    try:
        with nullcontext() if offline else embedded.servers(find_home()):
            _execute(command)
    except Refusal as refusal:
        sys.exit(str(refusal))
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # the reader of our output, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


def _execute(command: str) -> None:
    if command in STANDALONE:
        gc.disable()  # they end at once, and collecting would take a tenth of their time
        module = import_module(STANDALONE[command])
        parser = ArgumentParser(f"novate {command}", description=module.__doc__)
        module.add_arguments(parser)
        module.run(vars(parser.parse_args(sys.argv[2:])), sys.stdout, sys.stderr)
    else:
        from django.core.management import execute_from_command_line

        execute_from_command_line(sys.argv)


def _interrupt(signum: int, frame: object) -> None:
    """Unwind once. A second Ctrl-C must not cut short the stopping of servers and workers."""
    for other in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(other, signal.SIG_IGN)
    raise KeyboardInterrupt
