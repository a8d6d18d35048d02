import re
from collections.abc import Iterator

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account, Request
from apps.contracts import symbols
from apps.contracts.models import Series
from apps.core.details import Detail
from apps.core.tables.columns import Cell, Column, address
from apps.core.tables.sections import Content, Section
from apps.positions.models import Side, Trade

MOST = 20
KINDS = [("account", _("Account")), ("series", _("Series")), ("trade", _("Trade")), ("request", _("Request"))]


class Search(Detail):
    route = "search"
    heading = _("Search")
    intro = _("An account by code or name, a series, a trade by its id, or a request by its number or words.")
    q = forms.CharField(label=_("Find"), max_length=200, required=False)
    sections = (
        Section(
            "results",
            _("Results"),
            (
                Column("kind", _("Kind"), choices=KINDS),
                Column("name", _("Found"), link=lambda row: row["url"]),
                Column("about", _("About"), Cell.PROSE),
                Column("url", _("Its page"), on_page=False),
            ),
            _("Nothing of yours matches that."),
        ),
    )

    def content(self) -> Content:
        keys = [column.key for column in self.sections[0].columns]
        return {
            "results": [dict(zip(keys, found, strict=True)) for found in self.matches(q)]
            if (q := self.cleaned_data["q"])
            else None
        }

    def matches(self, q: str) -> Iterator[tuple[str, str, str, str]]:
        for account in Account.objects.filter(Q(code__icontains=q) | Q(name__icontains=q)).order_by("code")[:MOST]:
            yield "account", account.code, account.name, address("positions", account=account.code)
        listed = Series.objects.filter(symbol__startswith=symbols.canonical(q.upper())).select_related("product")
        for series in listed.order_by("right", "-last_trading_day", "strike")[:MOST]:
            yield "series", series.symbol, series.product.name, address("positions", symbol=series.symbol)
        trades = [*Trade.objects.filter(trade_id__in={q, q.upper()}).values_list("pk", flat=True)]
        for name, day, symbol in (
            Side.objects.filter(trade__in=trades).values_list("trade__trade_id", "date", "series__symbol").distinct()
        ):
            yield "trade", name, f"{symbol}, {day}", address("trades", q=name, date=day)
        number = re.fullmatch(r"(?:NV)?R?([0-9]{1,15})", q.upper())
        for request in Request.objects.filter(Q(pk=number[1]) if number else Q(summary__icontains=q)).order_by("-pk")[
            :MOST
        ]:
            yield "request", str(request), request.summary, request.get_absolute_url()
