from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _
from rest_framework.response import Response

from apps.accounts.models import Request
from apps.clearing import inputs, listings, progress, workings
from apps.clearing.models import CashFlow, Run
from apps.core import days, schema
from apps.core.access import EVERYONE, STAFF, allow
from apps.core.models import BusinessDay
from apps.core.tables.columns import Cell, Column
from apps.core.tables.pages import Table, excerpt
from apps.positions.listings import Trades
from apps.positions.models import Side


def _state() -> dict[str, Any]:
    day = days.current()
    run = Run.objects.order_by("pk").last()
    steps = progress.steps_of(run) if run else []
    return {
        "day": day,
        "run": run,
        "steps": steps,
        "missing": inputs.missing(day) if day.status == BusinessDay.Status.OPEN else [],
        "stuck": bool(run and progress.is_stuck(run)) or any(step["status"] == "failed" for step in steps),
    }


@allow(STAFF, _("End of day"))
def day_page(request: HttpRequest) -> HttpResponse:
    state = _state()
    context = {
        **state,
        "heading": _("End of day"),
        "progress": Table(progress.COLUMNS, state["steps"]),
        "trades": Side.objects.filter(date=state["day"].date, origin=Side.Origin.TRADE, quantity__gt=0).count(),
        "waiting": Request.objects.filter(status__in=Request.WAITING).count(),
        "timetable": excerpt(listings.Timetable(request.user), 20),
    }
    return render(request, "clearing/day.html", context)


DAY = (Column("date", "Business date", Cell.DATE), Column("status", "Status", choices=BusinessDay.Status.choices))
DAY_SCHEMA = schema.record(
    {
        **schema.properties(DAY),
        "missing": {**schema.array(schema.STRING), "description": "Prices and rates needed. For staff only."},
        "steps": {**schema.array(schema.record(schema.properties(progress.COLUMNS))), "description": "Staff only."},
    }
)


@schema.operation("get", "day", "The business day and its latest run", "", EVERYONE, responses={200: DAY_SCHEMA})
def day_data(self: Any, request: Any) -> Response:
    state: Any = {"day": days.current(), "missing": [], "steps": []} if request.user.member_id else _state()
    steps = [{column.key: column.data(step[column.key]) for column in progress.COLUMNS} for step in state["steps"]]
    day = {column.key: column.data(getattr(state["day"], column.key)) for column in DAY}
    return Response({**day, "missing": state["missing"], "steps": steps})


@allow(EVERYONE)
def cash_flow_page(request: HttpRequest, pk: int) -> HttpResponse:
    flow: CashFlow = get_object_or_404(CashFlow.objects.filter(date__lt=days.today()), pk=pk)
    trades = Trades(request.user, {"date": flow.date, "account": flow.account, "symbol": flow.series})
    trades.empty = _("This account did not trade the series on this day.")
    context = {
        "heading": f"{flow.get_kind_display()}: {flow.account}, {flow.series}",
        "flow": flow,
        "facts": workings.facts(flow),
        "trades": excerpt(trades, 50, without=("member", "segregation", "account", "symbol", "date")),
    }
    return render(request, "clearing/cash_flow.html", context)


@schema.operation("get", "cash-flow", "What a cash flow is made of", "", EVERYONE, responses={200: schema.FACTS})
def cash_flow_data(self: Any, request: Any, pk: int) -> Response:
    return Response(
        schema.facts(workings.facts(get_object_or_404(CashFlow.objects.filter(date__lt=days.today()), pk=pk)))
    )
