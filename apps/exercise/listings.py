from typing import Any

from django.db.models import Case, CharField, F, OuterRef, QuerySet, Subquery, Value, When
from django.utils.translation import gettext_lazy as _

from apps.accounts.listings import account_column, segregation_column
from apps.accounts.models import Request
from apps.contracts.listings import symbol_column
from apps.core import days, timetable
from apps.core.access import STAFF
from apps.core.db import ExactField
from apps.core.money import ZERO
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Links, Listing, Published, report
from apps.exercise import selectors
from apps.exercise.models import Assignment, ExerciseRequest
from apps.exercise.parameters import CUT_OFF
from apps.exercise.selectors import EXERCISE, REFUSAL

MONEYNESS = [("in", _("In the money")), ("at", _("At the money")), ("out", _("Out of the money"))]
IF_LEFT = [("exercised", _("Exercised")), ("lapses", _("Lapses")), ("stays", _("Stays open"))]


def _by_series(values: dict[int, Any], field: Any) -> Any:
    return Case(*(When(series=pk, then=Value(value)) for pk, value in values.items()), default=None, output_field=field)


def _instructed(kind: str) -> Any:
    found = ExerciseRequest.objects.filter(
        kind=kind, status__in=Request.OPEN, account=OuterRef("account"), series=OuterRef("series")
    )
    return Subquery(found.values("quantity")[:1])


class Expiry(Listing):
    route = "expiry"
    heading = _("Options to exercise")
    empty = _("Long options appear here on each day that they can be exercised.")
    buttons = ("exercise-requests", "exercise-refusal-requests", "reports/exercises", "assignments")
    for_ticked = ((_("Exercise"), "exercise-requests/bulk"), (_("Refuse exercise"), "exercise-refusal-requests/bulk"))
    ordering = ("account", "symbol")
    columns = (
        member_column(),
        account_column(),
        symbol_column(),
        Column("long", _("Long"), Cell.INTEGER, link=link("trades", account="account", symbol="symbol"), total=True),
        Column("underlying_price", _("Underlying"), Cell.NUMBER, on_page=False),
        Column("moneyness", _("Moneyness"), choices=MONEYNESS, filter=True),
        Column("value", _("Est. value"), Cell.MONEY, total=True),
        Column("if_left", _("If you do nothing"), choices=IF_LEFT, filter=True),
        Column(
            "requested", _("Exercise"), Cell.INTEGER, link=link("exercise-requests", account="account", symbol="symbol")
        ),
        Column(
            "refused",
            _("Refused"),
            Cell.INTEGER,
            link=link("exercise-refusal-requests", account="account", symbol="symbol"),
        ),
    )
    intro = _("Values are estimates, on the underlying's latest price.")

    def remark(self) -> str:
        return _("Cut-off: {}.").format(timetable.time_left(CUT_OFF))

    def source(self) -> QuerySet[Any]:
        options = selectors.exercisable(days.today())
        outlooks = selectors.outlooks(options.values()).items()
        sides = {pk: "in" if each.gain > 0 else "out" if each.gain else "at" for pk, each in outlooks}
        fates = {
            pk: "exercised" if o.is_automatic else "lapses" if o.series.expires_by(o.day) else "stays"
            for pk, o in outlooks
        }
        return selectors.longs(options).annotate(
            underlying_price=_by_series({pk: each.price for pk, each in outlooks}, ExactField()),
            value=F("long") * _by_series({pk: max(each.gain, ZERO) for pk, each in outlooks}, ExactField()),
            moneyness=_by_series(sides, CharField()),
            if_left=_by_series(fates, CharField()),
            requested=_instructed(EXERCISE),
            refused=_instructed(REFUSAL),
        )

    def free(self, row: Row) -> int:
        return max(row["long"] - (row["requested"] or 0) - (row["refused"] or 0), 0)

    def tick(self, row: Row) -> str | None:
        return f"{row['account']},{row['symbol']},{self.free(row)},no" if self.free(row) else None

    def links(self, row: Row) -> Links:
        position = {"account": row["account"], "symbol": row["symbol"], "quantity": self.free(row)}
        if self.free(row) and self.user.member_id:
            yield _("Exercise"), address("exercise-requests/new", **position)
            if row["if_left"] != "stays":
                yield _("Refuse"), address("exercise-refusal-requests/new", **position)


@report("exercises")
class Exercises(Published):
    route = "reports/exercises"
    heading = _("Exercises and assignments")
    intro = _("Options that are not listed here lapsed, or are still open.")
    empty = _("No option was exercised on this day.")
    ordering = ("account", "symbol")
    columns = (
        account_column(),
        symbol_column(),
        Column("exercised", _("Exercised"), Cell.INTEGER, source="long", total=True),
        Column("assigned", _("Assigned"), Cell.INTEGER, source="short", total=True),
        Column(
            "amount",
            _("Amount"),
            Cell.FLOW,
            link=link("reports/settlement", date="date", account="account", symbol="symbol"),
            total=True,
        ),
        Column("price", _("Underlying's price"), Cell.NUMBER),
        member_column(),
        segregation_column(),
        Column("date", _("Date"), Cell.DATE, on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        return selectors.results().filter(date=self.day)


class Assignments(Listing):
    route = "assignments"
    heading = _("Assignment draws")
    intro = _("Choose a draw to replay it from its stored seed.")
    empty = _("A draw appears here for each series that is exercised.")
    roles = STAFF
    ordering = ("-date", "symbol")
    columns = (
        Column("id", _("No."), Cell.INTEGER, link=link("assignment", "id")),
        Column("date", _("Business date"), Cell.DATE, filter=True),
        symbol_column(),
        Column("exercised", _("Exercised"), Cell.INTEGER),
    )

    def source(self) -> QuerySet[Any]:
        return Assignment.objects.filter(date__lt=days.today())
