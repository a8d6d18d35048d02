"""Customer margin in normal times (JCCH 6 to 8, 11, 16, 21): the member's figures beside ours."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit, notices
from apps.accounts.models import Account, Member, Segregation
from apps.collateral.owners import Pot
from apps.core import days, db, timetable
from apps.core.errors import Refusal
from apps.core.files import values
from apps.core.files.reader import Field, Sheet
from apps.core.money import BAHT, ZERO
from apps.core.tables.columns import Row
from apps.defaults.claims import deposit_requirement
from apps.defaults.estate import MEMBER_POOL, Estate
from apps.defaults.models import CustomerReport
from apps.defaults.parameters import PASS_ON_DAYS, REPORT_DUE
from apps.margin.models import Requirement

MISSING, LATE, SHORT, OVERDUE = "missing", "warning", "short", "overdue"
STATES = [
    ("good", _("Agreed")),
    (MISSING, _("Not reported")),
    (LATE, _("Late")),
    (SHORT, _("Short")),
    (OVERDUE, _("Not passed on in time")),
]
AMOUNT = values.Number(least=0, places=2)
COLUMNS = (
    Field("account", values.code),
    Field("maintenance", AMOUNT),
    Field("deposit_requirement", AMOUNT),
    *(Field(name, AMOUNT, optional=True, default=ZERO) for name in ("customer_margin", "unpaid", "in_transit")),
    Field("placed_on", values.day, optional=True),
)


@transaction.atomic
def store_report(by: Any, sheet: Sheet) -> int:
    """For the last cleared day. A later row for an account replaces an earlier one."""
    day = days.hold()
    if by.member.standing != Member.Standing.GOOD:
        raise Refusal(
            _("The report that stood when the default was declared is the one that counts."), code="in_default"
        )
    accounts = dict(Account.objects.filter(margin_account__segregation=Segregation.CLIENT).values_list("code", "pk"))
    rows = list(sheet.distinct("account"))
    for row in rows:
        if row.account not in accounts:
            sheet.reject(row, "account", f"you have no client account {row.account}")
        elif bool(row.in_transit) != bool(row.placed_on) or (row.placed_on and row.placed_on > day.date):
            sheet.reject(row, "placed_on", "give the day, up to today, on which the amount in transit was placed")
    sheet.require_clean()
    is_late = timetable.has_fired(REPORT_DUE, day.date)
    columns = ["date", "member_id", "is_late", "account_id", *(column.name for column in COLUMNS[1:])]
    db.copy_rows(
        CustomerReport,
        columns,
        ((day.previous, by.member_id, is_late, accounts[row.account], *row[2:]) for row in rows),
    )
    audit.record(by, "customer margin reported", f"{len(rows):,} accounts for {day.previous}", by.member_id)
    return len(rows)


def chase_reports(day: date) -> None:
    """A member is expected to report from the day of its first report."""
    eve = days.current().previous
    for member in Member.objects.filter(standing=Member.Standing.GOOD).order_by("code"):
        last = CustomerReport.objects.filter(member=member).aggregate(day=Max("date"))["day"]
        if last and last < eve:
            text = _("{member} has not reported customer margin for {day} (JCCH 21).").format(member=member, day=eve)
            notices.send_each([member.pk, notices.STAFF], text, reverse("client-protection"))


def customers(estate: Estate) -> Iterator[Row]:
    day = days.current()
    margins: dict[int, Decimal] = dict(
        Requirement.objects.filter(date=day.previous, member=estate.member).values_list("account", "requirement")
    )
    oldest = days.calendar().shift(day.date, -PASS_ON_DAYS.on(day.date))
    for pk, account in estate.accounts.items():
        report, held = estate.reports.get(pk), estate.pots.get(Pot(pk, False), {})
        maintenance = margins.get(pk, ZERO) + estate.delivery_dues[pk]
        if not (report or maintenance or any(held.values())):
            continue
        given = report.customer_margin + report.in_transit if report else ZERO
        money, securities = held.get(BAHT, ZERO) + given - (report.unpaid if report else ZERO), estate.securities(held)
        required = deposit_requirement(
            money, securities, maintenance, overseas=account.party == Account.Party.REMOTE_BROKER
        )
        if report is None or report.date != day.previous:
            status = MISSING
        elif report.placed_on and report.placed_on < oldest:
            status = OVERDUE
        elif report.maintenance < maintenance or report.deposit_requirement < required:
            status = SHORT
        else:
            status = LATE if report.is_late else "good"
        yield {
            "member": estate.member.code,
            "account": account.code,
            "maintenance": maintenance,
            "their_maintenance": report and report.maintenance,
            "deposit_requirement": required,
            "their_requirement": report and report.deposit_requirement,
            "top_up": max(maintenance - money - securities, ZERO),  # JCCH 11.5
            "replaced": ZERO if account.agent_id else given,  # JCCH 11.2 and 11.3
            "status": status,
        }


def summary(estate: Estate) -> Row:
    rows = list(customers(estate))
    totals = {
        key: sum((row[key] for row in rows), ZERO)
        for key in ("maintenance", "deposit_requirement", "top_up", "replaced")
    }
    pool, found = estate.value(MEMBER_POOL), {row["status"] for row in rows}
    short = max(totals["top_up"] + totals["replaced"] - pool, ZERO)
    status = next((each for each in (OVERDUE, MISSING, SHORT, LATE) if each in found), SHORT if short else "good")
    return {**totals, "member": estate.member.code, "pool": pool, "short": short, "status": status}
