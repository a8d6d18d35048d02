"""An action whose input is rows: typed, pasted, sent as a list, or in a file."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.actions import Action
from apps.core.errors import Refusal
from apps.core.files import reader
from apps.core.files.reader import Field, Sheet, options_from

MOST_BYTES = 20 * 2**20


def spell(columns: Sequence[Field]) -> str:
    return ", ".join(f"[{column.name}]" if column.optional else column.name for column in columns)


class FileOptions(forms.Form):
    """What settles a file that can be read in two ways."""

    folded = ("dates", "decimal", "encoding")  # seldom needed, so the page hides them

    dates = forms.ChoiceField(
        label=_("Dates such as 02/03/2026"),
        required=False,
        choices=[("", _("Work it out")), ("dmy", _("Day first (dmy)")), ("mdy", _("Month first (mdy)"))],
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("Work it out")), ("point", _("Point")), ("comma", _("Comma"))],
    )
    encoding = forms.CharField(label=_("Encoding"), required=False, help_text=_("Only if it is not Unicode or Thai."))


class RowsAction(Action, FileOptions):
    """A subclass gives `rows`, a RowsField."""

    file = forms.FileField(label=_("Or a file"), required=False, help_text=_("CSV or XLSX, with a header."))
    field_order = ["rows", "file"]

    def sheet(self) -> Sheet:
        field: Any = self.fields["rows"]
        typed, file = self.cleaned_data["rows"], self.cleaned_data["file"]
        if typed and file:
            raise Refusal(_("Give rows or a file, not both."), field="file", code="invalid")
        if file and file.size > MOST_BYTES:
            raise Refusal(_("A file here can have at most 20 MB."), field="file", code="too_large")
        if not file and not typed:
            raise Refusal(_("Type the rows, or choose a file."), field="rows", code="required")
        return reader.read(file.read(), field.columns, options_from(self.cleaned_data)) if file else field.read(typed)
