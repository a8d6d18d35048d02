"""The product's settings, on servers of the test run's own unless DATABASE_URL and REDIS_URL name others."""

import atexit
import os
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from apps.core import embedded

_stack = ExitStack()
atexit.register(_stack.close)
os.environ["NOVATE_HOME"] = tempfile.mkdtemp(prefix="novate-test-")
_stack.callback(shutil.rmtree, os.environ["NOVATE_HOME"])
_stack.enter_context(embedded.servers(Path(os.environ["NOVATE_HOME"])))

from config.settings import *  # noqa: E402, F403

NOVATE_TWO_FACTOR = False
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_BROKER_TRANSPORT_OPTIONS = {"global_keyprefix": f"test-{os.getpid()}:"}
