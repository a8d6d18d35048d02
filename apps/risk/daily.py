"""The end of day's stress test and proposals of additional margin (TCH 502.03)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db.models import F, Sum

from apps.accounts.models import MarginAccount, Segregation
from apps.contracts.models import Series
from apps.core import days, db
from apps.core.models import BusinessDay
from apps.core.money import baht, from_risk, share_out
from apps.margin import portfolios
from apps.margin import services as margin
from apps.margin.market import Market
from apps.margin.models import Source
from apps.margin.portfolios import Lines, look_up
from apps.positions.models import Position, Side
from apps.risk import additional, fund, parameters, stress
from apps.risk.models import Exposure, Proposal, Scenario, Volume


def assess(day: date) -> None:
    db.allow_large_sums()
    traded = Side.objects.filter(date=day, origin=Side.Origin.TRADE, quantity__gt=0).values_list(
        "series__product__commodity"
    )
    volumes = traded.annotate(contracts=Sum(F("quantity") * F("series__product__scale")))
    Volume.objects.bulk_create(Volume(date=day, commodity=code, contracts=count) for code, count in volumes)
    lines = Lines.of(Position.objects.filter(date=day))
    if len(lines.account):
        book = Book(day, lines, lines.held(), Market.at_close(day), MarginAccount.objects.in_bulk())
        proposals = [*book.super_margin(), *book.concentration(), *book.stress_test()]
        Proposal.objects.bulk_create(proposal for proposal in proposals if proposal.amount)


@dataclass
class Book:
    day: date
    lines: Lines
    series: dict[int, Series]
    market: Market
    margin_accounts: dict[int, MarginAccount]

    def propose(self, source: str, amount: float, weights: dict[int, float], basis: str) -> Iterator[Proposal]:
        """A member's amount falls on its house and client accounts as each gave rise to it."""
        for pk, share in share_out(from_risk(amount), weights).items():
            yield Proposal(date=self.day, margin_account_id=pk, source=source, amount=share, basis=basis)

    def members(self, held: np.ndarray) -> list[list[int]]:
        """Each member's margin accounts, house first, as far as they hold anything."""
        groups = defaultdict(list)
        for pk in sorted(np.unique(held).tolist(), key=lambda pk: self.margin_accounts[pk].segregation, reverse=True):
            groups[self.margin_accounts[pk].member_id].append(pk)
        return list(groups.values())

    def super_margin(self) -> Iterator[Proposal]:
        closure = additional.closure_ahead(self.day, days.calendar(), parameters.SUPER_NOTICE.on(self.day))
        if closure is None:
            return
        closed, reopens = closure
        foreign = self.lines.in_series([pk for pk, each in self.series.items() if each.product.foreign])
        margins = portfolios.margin(margin.engine_on(self.day), foreign, self.series)
        for pk, scan in margins.by_margin_account("scan").items():
            basis = f"Closed for {closed} business days until {reopens}; foreign scan risk is {baht(scan)}"
            for proposal in self.propose(Source.SUPER, additional.super_margin(float(scan), closed), {pk: 1}, basis):
                proposal.last_day = reopens
                yield proposal

    def concentration(self) -> Iterator[Proposal]:
        past = BusinessDay.objects.filter(date__lte=self.day).order_by("-date").values_list("date", flat=True)
        dates, most = list(past[: parameters.VOLUME_DAYS.on(self.day)]), parameters.MOST_DAYS_TO_CLOSE.on(self.day)
        volumes = dict(Volume.objects.filter(date__in=dates).values_list("commodity").annotate(Sum("contracts")))
        engine, lines = margin.engine_on(self.day), self.lines
        contract = look_up(lines.series, {pk: engine.find(*portfolios.identity(s)) for pk, s in self.series.items()})
        deltas = np.zeros((max(self.margin_accounts) + 1, len(engine.commodities)))
        where = lines.margin_account, engine.arrays.commodity[contract]
        np.add.at(deltas, where, (lines.long - lines.short) * engine.arrays.delta[contract])
        outright: dict[str, float] = defaultdict(float)
        for product in {each.product for each in self.series.values()}:
            rate = float(self.market.rates[product.code].outright) / product.scale
            outright[product.commodity] = max(outright[product.commodity], rate)
        for pks in self.members(lines.margin_account):
            amounts, reasons = dict.fromkeys(pks, 0.0), []
            for commodity, held in zip(engine.commodities, deltas[pks].T, strict=True):
                code, net = commodity.code, round(float(held.sum()), 6)
                needed = additional.days_to_close(net, volumes.get(code, 0) / len(dates), most)
                if amount := additional.concentration_margin(net, outright[code], needed):
                    reasons.append(f"{code} {net:+,.0f} takes {needed:.1f} days")
                    same_way = np.maximum(held * np.sign(net), 0)
                    amounts = {
                        pk: amounts[pk] + amount * w for pk, w in zip(pks, same_way / same_way.sum(), strict=True)
                    }
            yield from self.propose(Source.CONCENTRATION, sum(amounts.values()), amounts, "; ".join(reasons))

    def stress_test(self) -> Iterator[Proposal]:
        shocks = stress.shocks_on(self.day)
        Scenario.objects.bulk_create(Scenario(date=self.day, name=s.name, kind=s.kind, moves=str(s)) for s in shocks)
        if not shocks:
            return
        margins = portfolios.margin(margin.engine_on(self.day), self.lines, self.series)
        losses = stress.losses(self.lines, self.series, self.market, shocks)
        resources, share = float(fund.resources()), float(parameters.RESOURCES_SHARE.on(self.day))
        exposures = []
        for pks in self.members(margins.margin_accounts):
            loss, beyond = np.zeros(len(shocks)), {}
            for pk in pks:
                own = margins.margin_accounts == pk
                lost, left = losses[own], losses[own] - margins.figure()[own, None] / 100
                # What is left of the house's margin can meet a client's loss. One client's never meets another's.
                if self.margin_accounts[pk].segregation == Segregation.CLIENT:
                    lost, left = np.maximum(lost, 0), np.maximum(left, 0)
                loss, beyond[pk] = loss + lost.sum(0), left.sum(0)
            exposure, member = np.maximum(np.sum(list(beyond.values()), 0), 0), self.margin_accounts[pks[0]].member_id
            exposures += [
                Exposure(date=self.day, member_id=member, scenario=s.name, loss=from_risk(a), exposure=from_risk(b))
                for s, a, b in zip(shocks, loss, exposure, strict=True)
            ]
            worst = int(exposure.argmax())
            amount = additional.uncovered_risk_margin(exposure[worst], resources, share)
            basis = f"{shocks[worst].name}: {baht(from_risk(exposure[worst]))} beyond margin"
            yield from self.propose(Source.UNCOVERED, amount, {pk: max(beyond[pk][worst], 0) for pk in pks}, basis)
        Exposure.objects.bulk_create(exposures)
