from collections.abc import Iterable
from html import escape
from typing import Any

from django import template
from django.utils.html import format_html_join
from django.utils.safestring import mark_safe

from apps.core.access import is_hidden
from apps.core.fields import LookupField
from apps.core.tables import columns

register = template.Library()
register.simple_tag(columns.address, name="address")


@register.filter
def shown(value: Any, cell: str) -> str:
    """Write a value as a table would: `{{ call.amount|shown:"money" }}`."""
    return columns.display(value, columns.Cell[cell.upper()])


@register.filter
def open_to(routes: str | Iterable[str], user: Any) -> list[dict[str, Any]]:
    """The address and heading of each route that the user's role may open."""
    urls = [columns.address(route) for route in (routes.split() if isinstance(routes, str) else routes)]
    views = [columns.view_at(url) for url in urls]
    return [
        {"url": url, "heading": view.heading}
        for url, view in zip(urls, views, strict=True)
        if user.role in view.roles and not is_hidden(user, url)
    ]


@register.simple_tag
def suggestions(form: Any) -> str:
    """One list for each kind of code that the form asks for."""
    fields = {field.kind: field for field in form.fields.values() if isinstance(field, LookupField)}
    lists = (
        (kind, mark_safe("".join(f'<option value="{escape(code)}">' for code in field.suggestions())))
        for kind, field in fields.items()
    )
    return format_html_join("", '<datalist id="{}">{}</datalist>', lists)
