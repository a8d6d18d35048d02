from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.contracts import symbols
from apps.contracts.models import Product, Series
from apps.core.fields import LookupField


class SeriesField(LookupField):
    def __init__(self, **options: Any):
        super().__init__(**{"label": _("Series"), **options})

    def find(self, code: str) -> Series | None:
        return Series.objects.select_related("product").filter(symbol=symbols.canonical(code)).first()


class RootField(LookupField):
    """A future, by its root."""

    def __init__(self, **options: Any):
        super().__init__(**{"label": _("Product"), **options})

    def find(self, code: str) -> Product | None:
        return Product.objects.filter(code=code).order_by("kind").first()


def kind_field() -> forms.ChoiceField:
    return forms.ChoiceField(label=_("Kind"), choices=Product.Kind.choices, initial=Product.Kind.FUTURE)
