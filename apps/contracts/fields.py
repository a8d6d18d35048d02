from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.contracts import symbols
from apps.contracts.models import Product, Series
from apps.core import days
from apps.core.fields import LookupField


class SeriesField(LookupField):
    def __init__(self, **options: Any):
        super().__init__(**{"label": _("Series"), **options})

    def find(self, code: str) -> Series | None:
        return Series.objects.select_related("product").filter(symbol=symbols.canonical(code)).first()

    def codes(self) -> Any:
        return Series.objects.filter(ends_on__gte=days.today()).order_by("symbol").values_list("symbol", flat=True)


class RootField(LookupField):
    """A future, by its root."""

    def __init__(self, **options: Any):
        super().__init__(**{"label": _("Product"), **options})

    def find(self, code: str) -> Product | None:
        return Product.objects.filter(code=code).order_by("kind").first()

    def codes(self) -> Any:
        return Product.objects.order_by("code").values_list("code", flat=True).distinct()


def kind_field() -> forms.ChoiceField:
    return forms.ChoiceField(label=_("Kind"), choices=Product.Kind.choices, initial=Product.Kind.FUTURE)
