from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from django import forms
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.accounts.kinds import KINDS
from apps.accounts.listings import REQUEST_STATUS
from apps.accounts.models import Member
from apps.collateral import selectors as collateral
from apps.collateral.models import Guarantee
from apps.collateral.requests.guarantees import demandable
from apps.core import days
from apps.core.access import STAFF
from apps.core.details import Detail
from apps.core.errors import Refusal
from apps.core.fields import StoredChoiceField
from apps.core.files.kinds import some_of
from apps.core.money import BAHT, ZERO, from_risk
from apps.core.tables.columns import Cell, Column, Row, address
from apps.core.tables.sections import Content, Section
from apps.defaults import handling
from apps.defaults.claims import allot
from apps.defaults.estate import MEMBER_POOL, Estate
from apps.defaults.listings import CLAIM_COLUMNS, LINE_COLUMNS, Statements, claim_rows
from apps.defaults.models import Case, CaseRequest
from apps.margin.market import Market
from apps.margin.portfolios import Lines
from apps.positions.models import Position, Side
from apps.risk import stress

STAGES = [("done", _("Done")), ("pending", _("To do")), ("later", _("Later"))]


def _step_link(row: Row) -> str:
    return address("request", row["id"])


class CasePage(Detail):
    route = "defaults/<int:pk>"
    known_as = "default"
    heading = _("Default")
    roles = STAFF
    sections = (
        Section(
            "stages",
            _("Where it stands"),
            (
                Column("stage", _("Step")),
                Column("status", _("Status"), Cell.STATUS, choices=STAGES),
                Column("left", _("Left"), Cell.PROSE),
            ),
            "–",
        ),
        Section(
            "timeline",
            _("Timeline"),
            (
                Column("date", _("Business date"), Cell.DATE),
                Column("summary", _("Step"), Cell.PROSE, link=_step_link),
                REQUEST_STATUS,
                Column("id", _("No."), Cell.INTEGER),
            ),
            "–",
        ),
        Section("claims", _("Claims, as things stand"), CLAIM_COLUMNS, "–"),
        Section(
            "statement",
            _("Statement"),
            [replace(each, source="") for each in LINE_COLUMNS],
            _("Nothing has been posted yet."),
        ),
    )

    def find(self, pk: int) -> Case:
        return get_object_or_404(Case, pk=pk)

    def content(self) -> Content:
        case, estate = self.target, Estate(self.target.member)
        self.title, self.remark = _("Default of {m.code}, {m.name}").format(m=case.member), case.why
        lines = Statements(self.user, {"defaulter": case.member.code})
        return {
            "stages": list(self.stages(estate)),
            "timeline": list(CaseRequest.objects.filter(defaulter=case.member).order_by("pk").values()),
            "claims": None if case.closed_on else claim_rows(estate, estate.parties(), estate.value(MEMBER_POOL)),
            "statement": list(lines.rows()),
        }

    def stages(self, estate: Estate) -> Iterator[Row]:
        case, held = self.target, list(handling.held(self.target.member))
        pledged = {
            *collateral.holdings([estate.house])[estate.house.pk],
            *(a for pot in estate.pots if pot.is_pool for a in estate.unconverted(pot)),
        }
        guarantees = [each for each in Guarantee.objects.filter(margin_account__member=case.member) if demandable(each)]
        clients = {each.account for each in held if each.account_id in estate.accounts}
        is_settled = not held and not Side.objects.filter(member=case.member, date__gte=days.today()).exists()
        stages: list[tuple[StrOrPromise, Any, bool, Sequence[str]]] = [
            (_("1 Declare"), (), True, ()),
            (_("2 Convert securities"), pledged - {BAHT}, True, ["default-conversion"]),
            (_("2 Call guarantees"), guarantees, True, ["default-guarantee"]),
            (_("3 Port clients"), clients, True, ["porting"]),
            (
                _("4 Close out the rest"),
                {each.series for each in held},
                True,
                ["default-close-out", "default-auction", "default-award"],
            ),
            (_("4 Clear the day"), [] if is_settled else [_("The results are not settled")], not held, ()),
            (_("5 Pay claims"), [] if case.allotted_on else [_("Every client")], is_settled, ["default-claim"]),
            (
                _("6 Meet the loss"),
                [] if case.closed_on else [_("The case is open")],
                bool(case.allotted_on),
                ["default-closing", "default-claim"],
            ),
        ]
        for label, left, is_ready, kinds in stages:
            status = "done" if not left or case.closed_on else "pending" if is_ready else "later"
            for kind in (KINDS[name] for name in kinds if status == "pending"):
                self.links.append((kind.heading, address(f"{kind.route}/new", defaulter=case.member.code)))
            yield {"stage": label, "status": status, "left": some_of(left) if status != "done" else None}


def shocks() -> dict[str, stress.Shock]:
    return {each.name.upper(): each for each in stress.shocks_on(days.current().previous)}


class Drill(Detail):
    route = "drill"
    heading = _("Default drill")
    intro = _(
        "If this member failed in this scenario, with its last cleared positions closed out and no client ported. "
        "Securities fetch their value after haircut, and guarantees pay. Nothing is posted."
    )
    roles = STAFF
    member = forms.ModelChoiceField(
        Member._base_manager.order_by("code"),
        to_field_name="code",
        label=_("Member"),
        required=False,
        blank=True,
        empty_label=None,
    )
    scenario = StoredChoiceField(
        label=_("Scenario"), required=False, choices=lambda: [(key, each.name) for key, each in shocks().items()]
    )
    sections = (
        Section(
            "waterfall",
            _("Who meets the loss"),
            (
                Column("member", _("Member")),
                Column("scenario", _("Scenario")),
                Column("loss", _("The house's loss"), Cell.MONEY),
                Column("margin", _("The defaulter's margin"), Cell.MONEY),
                Column("contribution", _("Its contribution"), Cell.MONEY),
                Column("house", _("The house's share"), Cell.MONEY),
                Column("survivors", _("Survivors"), Cell.MONEY),
                Column("uncovered", _("Beyond the fund"), Cell.MONEY),
            ),
        ),
        Section(
            "survivors",
            _("Survivors"),
            (Column("member", _("Member")), Column("amount", _("Pays"), Cell.MONEY, total=True)),
            _("No survivor pays."),
        ),
        Section("claims", _("Claims"), CLAIM_COLUMNS, "–"),
    )

    def content(self) -> Content:
        member, known = self.cleaned_data["member"] or Member.objects.order_by("code").first(), shocks()
        if member is None or not known:
            raise Refusal(_("A drill needs a member and a stress scenario."))
        shock = known.get(self.cleaned_data["scenario"]) or next(iter(known.values()))
        estate, lost = Estate(member), self.losses(member, shock)
        parties, pool = estate.parties(), estate.value(MEMBER_POOL)
        own = estate.worth(collateral.holdings([estate.house])[estate.house.pk]) - sum(
            lost[pk] for pk in lost.keys() - parties.keys()
        )
        for each in Guarantee.objects.filter(margin_account__member=member):
            if each.margin_account == estate.house:
                own += demandable(each)
            elif each.account_id:
                lost[each.account_id] = lost.get(each.account_id, ZERO) - demandable(each)
            else:
                pool += demandable(each)
        parties = {pk: replace(party, own=party.own - lost.get(pk, ZERO)) for pk, party in parties.items()}
        allotment = allot(parties, pool)
        results = own, allotment.to_member, -sum(allotment.losses.values(), ZERO)
        loss = -sum(min(each, ZERO) for each in results) + ZERO
        result, codes = handling.fall(member, loss, loss + sum(results)), dict(Member.objects.values_list("pk", "code"))
        totals = {**result._asdict(), "survivors": sum(result.survivors.values(), ZERO)}
        return {
            "waterfall": {**totals, "member": member.code, "scenario": shock.name, "loss": loss},
            "survivors": [{"member": codes[pk], "amount": amount} for pk, amount in result.survivors.items() if amount],
            "claims": claim_rows(estate, parties, pool),
        }

    def losses(self, member: Member, shock: stress.Shock) -> dict[int, Decimal]:
        day = days.current().previous
        lines = Lines.of(Position.objects.filter(date=day, member=member))
        if len(lines.account):
            days.require_cleared(day)
        amounts = stress.losses(lines, lines.held(), Market.at_close(day), [shock])[:, 0] if len(lines.account) else ()
        return dict(zip(np.unique(lines.account).tolist(), map(from_risk, amounts), strict=True))
