from dataclasses import replace
from typing import Any

from django.db.models import F, OuterRef, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from apps.collateral.listings import ACCOUNT, OWNER
from apps.core.access import RISK, STAFF
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Listing
from apps.ledger.models import LedgerAccount, Purpose
from apps.risk.models import ADDITIONAL, Exposure, Imposition, IntradayResult, Proposal

IMPOSED = (
    Column("source", _("Kind"), choices=ADDITIONAL, filter=True),
    Column("amount", _("Amount"), Cell.MONEY),
    Column("basis", _("Why"), Cell.PROSE, search=True),
    Column("last_day", _("Ends with"), Cell.DATE),
)


def _impose(row: Row) -> str | None:
    chosen = {name: row[name] for name in ("segregation", "source", "amount", "last_day")}
    return address("additional-margin-requests/new", holder=row["member"], basis=row["basis"][:500], **chosen)


class Impositions(Listing):
    route = "additional-margin"
    heading = _("Additional margin")
    intro = _("In force now, on top of margin on positions (TCH 502.03).")
    empty = _("Super, concentration and uncovered-risk margin appear here when staff impose them.")
    buttons = ("additional-margin-proposals", "additional-margin-requests/new")
    ordering = ("member", "-segregation")
    columns = (*OWNER, IMPOSED[0], replace(IMPOSED[1], total=True), *IMPOSED[2:])

    def source(self) -> QuerySet[Any]:
        return Imposition.objects.all()


class Proposals(Listing):
    route = "additional-margin-proposals"
    heading = _("Proposed additional margin")
    intro = _("A proposal binds nobody until it is imposed. Risk staff choose an amount to impose it.")
    empty = _("This day's run proposed none.")
    roles = STAFF
    daily = True
    ordering = ("-amount",)
    columns = (
        *OWNER,
        IMPOSED[0],
        Column("amount", _("Proposed"), Cell.MONEY, link=_impose, link_roles=RISK, total=True),
        Column("imposed", _("Imposed now"), Cell.MONEY),
        *IMPOSED[2:],
    )

    def source(self) -> QuerySet[Any]:
        imposed = Imposition.objects.filter(margin_account=OuterRef("margin_account"), source=OuterRef("source"))
        return Proposal.objects.filter(date=self.day).annotate(imposed=Subquery(imposed.values("amount")))


class Exposures(Listing):
    route = "exposures"
    heading = _("Stress losses")
    intro = _("What closing a member out would cost, and how much of that its margin would not cover.")
    empty = _("Nothing was held on this day.")
    daily = True
    ordering = ("-exposure", "-loss")
    columns = (
        member_column(),
        Column("scenario", _("Scenario"), search=True),
        Column("loss", _("Loss"), Cell.MONEY),
        Column("exposure", _("Beyond margin"), Cell.MONEY),
    )

    def source(self) -> QuerySet[Any]:
        return Exposure.objects.filter(date=self.day)


class Fund(Listing):
    route = "default-fund"
    heading = _("Default fund")
    intro = _("What meets a defaulter's loss once its margin is used up.")
    empty = _("Contributions appear here once they are recorded.")
    buttons = ("exposures", "fund-requests/new")
    ordering = ("contributor",)
    columns = (
        Column("contributor", _("Contributor"), search=True),
        Column("member", _("Member"), source="member__code", on_page=False),
        Column("purpose", _("Held as"), on_page=False),
        Column("amount", _("Amount"), Cell.MONEY, link=link("ledger", member="member", purpose="purpose"), total=True),
    )

    def source(self) -> QuerySet[Any]:
        name = Coalesce("member__name", Value(str(_("The house's own share"))))
        return LedgerAccount.objects.filter(purpose=Purpose.DEFAULT_FUND).annotate(
            contributor=name, amount=F("balance")
        )


class Intraday(Listing):
    route = "intraday"
    heading = _("Intraday margin")
    intro = _("Margin now, with the day's losses so far, less overnight margin. The end of day replaces it.")
    empty = _("Each intraday run appears here.")
    buttons = ("intraday/run",)
    ordering = ("-at", "-called", "-added")
    columns = (
        Column("date", _("Business date"), Cell.DATE, filter=True),
        Column("at", _("Run at"), Cell.MOMENT),
        *OWNER,
        Column("margin", _("Margin now"), Cell.MONEY),
        Column("unsettled", _("Day so far"), Cell.FLOW),
        Column("overnight", _("Overnight margin"), Cell.MONEY),
        Column("added", _("Added"), Cell.MONEY),
        Column("called", _("Called"), Cell.MONEY, link=link("calls", **ACCOUNT)),
    )

    def source(self) -> QuerySet[Any]:
        return IntradayResult.objects.all()
