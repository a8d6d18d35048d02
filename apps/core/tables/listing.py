"""A list of rows that can be searched, filtered and sorted. Its page, exports and API endpoint all come from here."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property, partial
from typing import Any, ClassVar, TypeVar

from django.db.models import Count, F, Q, QuerySet, Sum
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.core import days
from apps.core.access import EVERYONE, Roles
from apps.core.charts import Chart
from apps.core.errors import Refusal
from apps.core.memory import remember
from apps.core.tables.columns import Cell, Column, Row

REPORTS: dict[str, type["Listing"]] = {}
Links = Iterable[tuple[StrOrPromise, str]]
L = TypeVar("L", bound=type["Listing"])


class Listing:
    route: ClassVar[str]  # its name, and its path on the site and under /api/v1/
    heading: ClassVar[StrOrPromise]
    intro: ClassVar[StrOrPromise] = ""
    empty: StrOrPromise  # what would appear here
    roles: ClassVar[Roles] = EVERYONE
    columns: ClassVar[Sequence[Column]]
    ordering: ClassVar[Sequence[str]] = ()  # column keys, with - for descending
    api_ordering: ClassVar[str] = "pk"
    buttons: ClassVar[Sequence[str]] = ()  # routes of related pages and actions
    for_ticked: ClassVar[Sequence[tuple[StrOrPromise, str]]] = ()  # buttons, and the routes that get the ticked rows
    daily: ClassVar[bool] = False  # it shows one cleared day, the latest unless `date` names another

    def __init__(self, user: Any = None, query: Mapping[str, Any] | None = None):
        self.user = user
        self._summed: Row | None = None
        self.query = {name: str(query[name]).strip() for name in query or () if query and query[name]}
        if any("\0" in value for value in self.query.values()):
            raise Refusal(_("A filter cannot contain a null character."))

    def source(self) -> QuerySet[Any] | list[Row]:
        """Every row in scope: a queryset, or for a short list that Python works out, the rows themselves."""
        raise NotImplementedError

    def is_changing(self) -> bool:
        """While it is, the page refreshes itself."""
        return False

    def remark(self) -> str:
        """What follows the introduction, as things stand."""
        return ""

    def links(self, row: Row) -> Links:
        """What can be done with a row. Each link shows to the roles that may open it."""
        return ()

    def tick(self, row: Row) -> str | None:
        """The line that a ticked row puts in the `rows` field of a form, or None if it cannot be ticked."""
        return str(row["pk"])

    def charts(self) -> Sequence[Chart]:
        return ()

    @cached_property
    def day(self) -> date:
        return self.report_date()

    def report_date(self) -> date:
        return days.require_cleared(self.asked_date("date"))

    def asked_date(self, name: str) -> date | None:
        try:
            return date.fromisoformat(self.query[name]) if name in self.query else None
        except ValueError:
            raise Refusal(_("Write the date as YYYY-MM-DD."), field=name, code="invalid") from None

    @classmethod
    def filter_names(cls) -> dict[str, tuple[Column, str]]:
        """Each query parameter that filters, with its column and ORM lookup."""
        names = {}
        for column in cls.columns:
            if column.filter:
                names[column.key] = column, "exact"
            if column.filter and column.cell is Cell.DATE:
                names |= {f"{column.key}_from": (column, "gte"), f"{column.key}_to": (column, "lte")}
        return names

    def _filters(self) -> Iterator[tuple[Column, str, Any]]:
        for name, (column, lookup) in self.filter_names().items():
            if name not in self.query:
                continue
            text = self.query[name]
            if column.cell is Cell.DATE:
                yield column, lookup, self.asked_date(name)
            elif not column.choices:
                yield column, lookup, text.upper()  # codes and symbols are kept in capitals
            elif text in dict(column.choices):
                yield column, lookup, text
            else:
                choices = ", ".join(dict(column.choices))
                raise Refusal(_("Choose one of: {choices}."), choices=choices, field=name, code="invalid_choice")

    @cached_property
    def matching(self) -> QuerySet[Any] | list[Row]:
        source, words = self.source(), self.query.get("q", "").lower().split()
        searched = [column for column in self.columns if column.search]
        if isinstance(source, list):
            for column, lookup, value in self._filters():
                source = [row for row in source if _passes(row[column.key], lookup, value)]
            return [row for row in source if all(any(w in str(row[c.key]).lower() for c in searched) for w in words)]
        for word in words:
            source = source.filter(Q(*(Q(**{f"{c.path}__icontains": word}) for c in searched), _connector=Q.OR))
        return source.filter(**{f"{column.path}__{lookup}": value for column, lookup, value in self._filters()})

    @property
    def sort(self) -> list[str]:
        asked = self.query.get("sort", "")
        known = asked.removeprefix("-") in {column.key for column in self.columns}
        return [asked, *self.ordering] if known else list(self.ordering)

    def records(self) -> Any:
        """The matching rows in order, not yet fetched. `row` turns each into a Row."""
        if isinstance(self.matching, list):
            rows = list(self.matching)
            for key in reversed(self.sort):
                rows.sort(key=_by(key), reverse=key.startswith("-"))
            return rows
        paths = {column.key: F(column.path) for column in self.columns}
        order = [
            paths[key[1:]].desc(nulls_last=key != "-id" or None) if key[0] == "-" else paths[key] for key in self.sort
        ]
        return self.matching.order_by(*order, "pk").values(*{"pk", self.api_ordering, *(c.path for c in self.columns)})

    def row(self, record: Mapping[str, Any]) -> Row:
        if isinstance(self.matching, list):
            return dict(record)
        return {"pk": record["pk"], **{column.key: record[column.path] for column in self.columns}}

    def rows(self, limit: int | None = None) -> Iterable[Row]:
        records = self.records()[:limit]
        return map(self.row, records if limit or isinstance(records, list) else records.iterator(5000))

    def data(self, row: Row) -> Row:
        return {column.key: column.data(row[column.key]) for column in self.columns}

    def totals(self) -> Row:
        summed = [column for column in self.columns if column.total]
        if isinstance(self.matching, list):
            return {column.key: sum(row[column.key] or 0 for row in self.matching) for column in summed}
        sums = self._sums()
        return {column.key: sums[f"sum_{column.key}"] for column in summed}

    def count(self) -> int:
        return len(self.matching) if isinstance(self.matching, list) else self._sums()["count_"]

    def version(self) -> object:
        """Something that changes whenever the rows could, so that a long list need not be counted for each page."""
        return None

    def _sums(self) -> Row:
        if self._summed is None:
            matching: Any = self.matching
            sums = {f"sum_{column.key}": Sum(column.path) for column in self.columns if column.total}
            work, version = partial(matching.aggregate, count_=Count("*"), **sums), self.version()
            self._summed = work() if version is None else remember((self.route, self.filters, version), work)
        return self._summed

    @property
    def filters(self) -> dict[str, str]:
        return {name: value for name, value in self.query.items() if name == "q" or name in self.filter_names()}

    def narrow(self, records: Any, rows: int, after: str | None = None) -> Any:
        """`records`, less any that cannot be among the first `rows`: by the API's order if `after` is its cursor."""
        return records


class Published(Listing):
    """A cleared day's rows, which never change."""

    daily = True
    api_ordering = "account_id"  # as the index has them

    def version(self) -> object:
        return self.day


def report(name: str) -> Any:
    """Make a daily listing a published report, which the `report` command prints by this name."""

    def register(listing: L) -> L:
        REPORTS[name] = listing
        return listing

    return register


def _by(key: str) -> Any:
    """Blanks come last, whichever way it is sorted."""
    name = key.removeprefix("-")
    return lambda row: ((row[name] is None) == (name == key), row[name])


def _passes(cell: Any, lookup: str, value: Any) -> bool:
    return cell is not None and {"exact": cell == value, "gte": cell >= value, "lte": cell <= value}[lookup]
