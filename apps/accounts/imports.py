"""Loading a file, whole or not at all."""

import hashlib

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.core import days, db
from apps.core.errors import Forbidden
from apps.core.files import reader
from apps.core.files.kinds import FILE_KINDS, Loaded


def load(
    by: User | None, name: str, filename: str, content: bytes, options: reader.Options | None = None
) -> tuple[str, Loaded]:
    """A sentence that says what happened, and the details.

    Only the command line may correct a stored value by file. In the portal that takes a request and a second user.
    """
    kind = FILE_KINDS[name]
    if by and by.role not in kind.roles:
        raise Forbidden(_("Your role cannot load this kind of file."), field="kind", code="permission_denied")
    sheet = kind.read(content) if kind.read else reader.read(content, kind.fields, options)
    rows = len(sheet.numbers if isinstance(sheet, reader.Sheet) else sheet)
    with transaction.atomic():
        days.hold()
        db.lock("load")
        loaded = kind.load(sheet, by is None)
        corrected = len(loaded.corrections)
        counts = _("{added:,} new, {corrected:,} corrected, {known:,} already known").format(
            added=loaded.added, corrected=corrected, known=rows - loaded.added - corrected
        )
        summary = f"{kind.label}: {counts}"
        if loaded.added or corrected:
            source = f"{filename}, SHA-256 {hashlib.sha256(content).hexdigest()}"
            audit.record(
                by, "file loaded", "\n".join([summary, source, *loaded.corrections]), by.member_id if by else None
            )
    return summary, loaded
