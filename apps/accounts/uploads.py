"""Loading files in the portal and by API."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import imports, tasks
from apps.accounts.kinds import KINDS
from apps.accounts.models import UploadJob
from apps.accounts.request_forms import columns_of
from apps.core.access import STAFF
from apps.core.actions import Action, Fact, Outcome
from apps.core.errors import Refusal
from apps.core.fields import CodeField
from apps.core.files.decoding import MAX_BYTES
from apps.core.files.kinds import FILE_KINDS, Loaded
from apps.core.files.reader import options_from
from apps.core.rows import FileOptions, spell
from apps.core.tables.columns import Cell, Column, address
from apps.core.tables.listing import Links, Listing

LARGE = 2 * 2**20  # a larger file goes to a worker


class Upload(Action, FileOptions):
    route = "uploads"
    heading = _("Load a file")
    intro = _("CSV or XLSX. A file is loaded whole or not at all, and loading it again changes nothing.")
    button = _("Load the file")
    roles = frozenset().union(*(kind.roles for kind in FILE_KINDS.values()))
    back = "upload-jobs"
    previews = True
    field_order = ["kind", "file", "symbol"]
    returns = (
        Column("added", _("New rows"), Cell.INTEGER),
        Column("warnings", _("Warnings")),
        Column("job", _("For a large file, its number under upload-jobs"), Cell.INTEGER),
    )

    kind = forms.ChoiceField(label=_("Kind"), choices=[(k.name, k.label) for k in FILE_KINDS.values() if k.roles])
    file = forms.FileField(label=_("File"))
    symbol = CodeField(label=_("Symbol"), required=False, help_text=_("For a price file with no symbol column."))

    def prepare(self) -> None:
        field: Any = self.fields["kind"]
        field.choices = [(kind.name, kind.label) for kind in FILE_KINDS.values() if self.user.role in kind.roles]

    def background(self) -> Sequence[Fact]:
        return [
            Fact(kind.label, spell(kind.fields) or "XML", Cell.PROSE)
            for kind in FILE_KINDS.values()
            if self.user.role in kind.roles
        ]

    def templates(self) -> Links:
        return [
            (kind.label, address("file-template", kind=name))
            for name, kind in FILE_KINDS.items()
            if kind.fields and self.user.role in kind.roles
        ]

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > MAX_BYTES:
            raise forms.ValidationError(
                _("A file can have at most {} MB.").format(MAX_BYTES // 2**20), code="too_large"
            )
        return self.cleaned_data["file"]

    def load(self, *, only_check: bool) -> tuple[str, Loaded]:
        data = self.cleaned_data
        return imports.load(
            self.user, data["kind"], data["file"].name, data["file"].read(), options_from(data), only_check=only_check
        )

    def queue(self, *, only_check: bool) -> UploadJob | None:
        data = dict(self.cleaned_data)
        if (file := data.pop("file")).size <= LARGE:
            return None
        job = UploadJob.objects.create(
            user=self.user, name=file.name, content=file.read(), only_check=only_check, **data
        )
        transaction.on_commit(lambda: tasks.send_upload(job.pk))
        return job

    def preview(self) -> Sequence[Fact]:
        if job := self.queue(only_check=True):
            return [Fact(_("Being checked"), _("Follow number {} under Large files.").format(job.pk), Cell.PROSE)]
        summary, loaded = self.load(only_check=True)
        warnings = [Fact(_("Warning"), text, Cell.PROSE, warning=True) for text in loaded.warnings]
        return [Fact(_("No errors"), summary, Cell.PROSE), *warnings]

    def perform(self) -> Outcome:
        if job := self.queue(only_check=False):
            return Outcome(
                _("A worker is loading the file."),
                reverse("upload-jobs"),
                {"added": None, "warnings": "", "job": job.pk},
            )
        summary, loaded = self.load(only_check=False)
        data = {"added": loaded.added, "warnings": "\n".join(loaded.warnings), "job": None}
        return Outcome(f"{summary}.", reverse("uploads"), data, warnings=loaded.warnings)


class Jobs(Listing):
    route = "upload-jobs"
    heading = _("Large files")
    intro = _("A file of more than 2 MB is checked or loaded by a worker.")
    empty = _("Large files appear here with their progress.")
    roles = STAFF
    buttons = ("uploads",)
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        Column("at", _("Sent"), Cell.MOMENT),
        Column("name", _("File"), search=True),
        Column("only_check", _("Check only"), Cell.FLAG),
        Column("status", _("Status"), Cell.STATUS, choices=UploadJob.Status.choices, filter=True),
        Column("rows", _("Rows"), Cell.INTEGER),
        Column("result", _("Result"), Cell.PROSE, search=True),
    )

    def source(self) -> QuerySet[Any]:
        return UploadJob.objects.all()

    def is_changing(self) -> bool:
        return UploadJob.objects.filter(status__in=UploadJob.UNFINISHED).exists()


def template(user: Any, query: Any) -> tuple[str, bytes]:
    """The header of a kind of file, or of a kind of request that is entered in bulk."""
    known = {name: kind.fields for name, kind in FILE_KINDS.items() if kind.fields}
    known |= {name: columns_of(kind) for name, kind in KINDS.items() if kind.in_bulk}
    if (name := query.get("kind", "trades")) not in known:
        raise Refusal(_("Choose one of: {kinds}."), kinds=", ".join(known), field="kind", code="invalid_choice")
    return f"{name}.csv", (",".join(column.name for column in known[name]) + "\r\n").encode("utf-8-sig")
