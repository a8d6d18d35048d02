"""The end of day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.accounts import lifecycle, notices
from apps.accounts.models import Topic
from apps.clearing import seals, settlement
from apps.clearing.models import CashFlow, MemberSeal
from apps.collateral import calls
from apps.collateral import daily as collateral
from apps.contracts import services as contracts
from apps.core import days
from apps.core.tables.columns import address
from apps.defaults.requests import auctions
from apps.delivery import matches
from apps.delivery.models import Allotment, Delivery
from apps.exercise import assigning
from apps.exercise.models import Assignment
from apps.fx import confirming
from apps.margin import services as margin
from apps.margin.models import Requirement, RiskFile, Source
from apps.market import corporate, limits
from apps.market.models import LargePosition
from apps.positions.models import Closure, Position
from apps.risk import daily
from apps.risk import services as risk
from apps.risk.models import Exposure, Proposal, Scenario, Volume


@dataclass(frozen=True)
class Step:
    name: str
    label: StrOrPromise
    work: Callable[..., None]  # takes the date, and the member's id if it is `by_member`
    writes: Sequence[Any] = ()  # models whose rows of that date nobody sees until the last step
    by_member: bool = False
    beside_last: bool = False  # it does not wait for the step before it


def publish(day: date) -> None:
    """Everything that members can see changes here, in one transaction."""
    business_day = days.hold_alone()
    settlement.post(day)
    margins = margin.totals_on(day)
    margin.set_lines(Source.POSITIONS, margins, everyone=True)
    assigning.close_day(day)
    matches.close_day(day)
    risk.close_day(day)
    collateral.revalue(day)
    calls.close_day(day, margins)
    limits.warn(day)
    corporate.apply(day)
    confirming.close_day(day)
    auctions.lapse(day)
    lifecycle.expire(day)
    notices.send_all(
        _("The reports for {day} are published.").format(day=day), address("statement", date=day), Topic.REPORT
    )
    seals.seal_day(day)
    contracts.list_series(days.advance(business_day).date)
    collateral.pay_standing()


STEPS = (
    Step("parameters", _("Build the risk parameters"), margin.store_risk_file, [RiskFile]),
    Step("exercise", _("Exercise and assign"), assigning.run, [Closure, Assignment]),
    Step("delivery", _("Match tenders"), matches.run, [Delivery, Allotment]),
    Step("settlement", _("Settle positions"), settlement.settle_member, [CashFlow, Position], by_member=True),
    Step("margin", _("Margin each account"), margin.margin_member, [Requirement], by_member=True),
    Step("stress", _("Stress test and propose"), daily.assess, [Volume, Scenario, Exposure, Proposal]),
    Step("limits", _("Check position limits"), limits.record, [LargePosition], beside_last=True),
    Step("seal", _("Seal each member's records"), seals.seal_member, [MemberSeal], by_member=True, beside_last=True),
    Step("publish", _("Post, call and publish"), publish),
)
