"""Loading a file, whole or not at all."""

import hashlib
from collections.abc import Callable

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import UploadJob, User
from apps.core import days, db
from apps.core.errors import Forbidden, Refusal
from apps.core.files import reader
from apps.core.files.kinds import FILE_KINDS, Loaded


def load(
    by: User | None,
    name: str,
    filename: str,
    content: bytes,
    options: reader.Options | None = None,
    *,
    only_check: bool = False,
    when_read: Callable[[int], object] = int,
) -> tuple[str, Loaded]:
    """A sentence that says what happened, and the details.

    Only the command line may correct a stored value by file. In the portal that takes a request and a second user.
    """
    kind = FILE_KINDS[name]
    if by and by.role not in kind.roles:
        raise Forbidden(_("Your role cannot load this kind of file."), field="kind", code="permission_denied")
    sheet = kind.read(content) if kind.read else None
    sheet = reader.read(content, kind.fields, options) if sheet is None else sheet
    rows = len(sheet.numbers if isinstance(sheet, reader.Sheet) else sheet)
    when_read(rows)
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
        transaction.set_rollback(only_check)
    return summary, loaded


def run_job(pk: int) -> None:
    """Whoever holds its lock does it. If that process dies, the lock goes with it, and nothing has been saved."""
    with db.attempt_lock(f"upload {pk}") as is_mine:
        unfinished = UploadJob.objects.filter(pk=pk, status__in=UploadJob.UNFINISHED)
        if not is_mine or not (job := unfinished.first()):
            return
        unfinished.update(status=UploadJob.Status.READING)
        try:
            arguments = job.user, job.kind, job.name, bytes(job.content), reader.options_from(vars(job))
            summary, loaded = load(
                *arguments,
                only_check=job.only_check,
                when_read=lambda rows: unfinished.update(status=UploadJob.Status.SAVING, rows=rows),
            )
            unfinished.update(status=UploadJob.Status.DONE, result="\n".join([summary, *loaded.warnings]), content=b"")
        except Refusal as refusal:
            unfinished.update(status=UploadJob.Status.REFUSED, result=str(refusal), content=b"")
