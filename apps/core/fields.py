"""Form fields that read what clerks type."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from apps.core import days
from apps.core.errors import Refusal
from apps.core.files import values
from apps.core.files.reader import Field, Sheet, read

MOST_SUGGESTED = 2000


class NumberField(forms.DecimalField):
    """Takes 1,000,000.00 as well as 1000000, but not a comma in any other place."""

    def __init__(self, **options: Any):
        super().__init__(widget=forms.TextInput({"inputmode": "decimal", "class": "number"}), **options)

    def to_python(self, value: Any) -> Any:
        if value in self.empty_values:
            return None
        try:
            return values.number(str(value).strip(), values.Conventions())
        except ValueError:
            raise forms.ValidationError(_("Enter a number, such as 1,250.50."), code="invalid") from None


class MoneyField(NumberField):
    def __init__(self, min_value: Decimal | int = Decimal("0.01"), **options: Any):
        super().__init__(decimal_places=2, min_value=min_value, **options)


class CodeField(forms.CharField):
    def to_python(self, value: Any) -> str:
        text = super().to_python(value) or ""
        try:
            return text and values.code(text, values.Conventions())
        except ValueError:
            message = _("Use up to 40 letters, digits and - _ . & /, starting with a letter or digit.")
            raise forms.ValidationError(message, code="invalid") from None


class DayField(forms.DateField):
    def __init__(self, **options: Any):
        widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
        super().__init__(widget=widget, input_formats=["%Y-%m-%d"], **options)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not 1950 <= value.year <= 2099:
            raise forms.ValidationError(_("Enter a date between 1950 and 2099."), code="invalid")


class EffectiveDateField(DayField):
    def __init__(self, **options: Any):
        super().__init__(initial=days.today, **options)


class LookupField(CodeField):
    """A record named by its code, found in the user's scope."""

    def find(self, code: str) -> Any:
        raise NotImplementedError

    def codes(self) -> Any:
        """A query for the codes to suggest as the user types."""
        return ()

    def suggestions(self) -> list[str]:
        """Part of a long list would mislead, so it gives none."""
        codes = list(self.codes()[: MOST_SUGGESTED + 1])
        return codes if len(codes) <= MOST_SUGGESTED else []

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {**super().widget_attrs(widget), "list": self.kind, "autocomplete": "off"}

    @property
    def kind(self) -> str:
        return type(self).__name__

    def clean(self, value: Any) -> Any:
        code = super().clean(value)
        found = self.find(code) if code else None
        if code and found is None:
            message = _("There is no {label} {code}.").format(label=str(self.label).lower(), code=code)
            raise forms.ValidationError(message, code="not_found")
        return found


class RowsField(forms.CharField):
    """Rows typed or pasted with no header. By API they can be a list of objects."""

    def __init__(self, columns: Sequence[Field], example: str, **options: Any):
        super().__init__(widget=forms.Textarea({"rows": 6, "placeholder": example}), required=False, **options)
        self.columns = columns

    def from_objects(self, objects: list[Any]) -> str:
        names = [column.name for column in self.columns]
        if not all(isinstance(each, dict) and each.keys() <= set(names) for each in objects):
            raise Refusal(_("Each row is an object with: {names}."), names=", ".join(names), code="invalid")
        text = io.StringIO()
        csv.writer(text, delimiter="\t").writerows([each.get(name) for name in names] for each in objects)
        return text.getvalue()

    def read(self, text: str) -> Sheet:
        """Row 1 is the first one typed."""
        separator = next((mark for mark in "\t;," if mark in text), "")
        if not separator:
            text, separator = re.sub(r"(?<=\S) +(?=\S)", "\t", text), "\t"
        sheet = read(f"{separator.join(column.name for column in self.columns)}\n{text}".encode(), self.columns)
        return Sheet(sheet.numbers - 1, sheet.columns, [each._replace(row=each.row - 1) for each in sheet.problems])


class ContractsField(forms.IntegerField):
    def __init__(self, **options: Any):
        super().__init__(**{"label": _("Contracts"), "min_value": 1, "max_value": 1_000_000_000, **options})


class StoredChoiceField(forms.ChoiceField):
    """A choice among codes in the database, so the API's schema cannot list them."""

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").strip().upper()


class RecordField(forms.IntegerField):
    """A record by its number, found in the user's scope."""

    def __init__(self, records: Callable[[], Any], **options: Any):
        super().__init__(min_value=1, max_value=2**62, **options)
        self.records = records

    def clean(self, value: Any) -> Any:
        number = super().clean(value)
        found = number and self.records().filter(pk=number).first()
        if number and not found:
            raise forms.ValidationError(_("There is none with that number."), code="not_found")
        return found
