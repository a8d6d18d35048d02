"""Where an installation keeps its embedded data, secret key and files."""

import os
import secrets
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
IN_CHECKOUT = (ROOT / "manage.py").exists()


def find_home() -> Path:
    default = (ROOT if IN_CHECKOUT else Path.home()) / ".novate"
    return Path(os.environ.get("NOVATE_HOME") or default).expanduser().resolve()


def secret_key(home: Path) -> str:
    """The installation's own key, made on first use."""
    path = home / "secret-key"
    if not path.exists():
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Linking a finished file means that two first commands agree on one key and neither reads half of it.
        with tempfile.NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            try:
                os.link(draft.name, path)
            except FileExistsError:
                return path.read_text()
    return path.read_text()
