"""The steps of a default (JCCH 23 to 33). The caller holds the day alone, and restates the calls afterwards."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from operator import itemgetter
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import Account, Member, Request, Segregation
from apps.collateral import owners
from apps.collateral.models import Guarantee, MovementRequest
from apps.collateral.owners import Pot
from apps.collateral.requests.guarantees import demandable
from apps.collateral.selectors import holdings
from apps.contracts.models import Series
from apps.core import days
from apps.core.errors import Refusal
from apps.core.files.kinds import some_of
from apps.core.money import BAHT, ZERO, share_out, to_satang
from apps.defaults.claims import Party, Waterfall, waterfall
from apps.defaults.estate import MEMBER_POOL, Estate
from apps.defaults.models import Case, StatementLine
from apps.delivery import services as delivery
from apps.delivery.models import Delivery
from apps.ledger import services as ledger
from apps.ledger.models import Movement, Purpose
from apps.ledger.services import Book, Leg
from apps.margin import services as margin
from apps.margin.models import Requirement, Source
from apps.positions import moving
from apps.positions import selectors as positions
from apps.positions.models import Side
from apps.risk import fund


def note(case: Case, kind: str, text: str, amount: Decimal, **whose: Any) -> StatementLine:
    return StatementLine(
        **{"member": case.member, **whose}, case=case, date=days.today(), kind=kind, text=text, amount=amount
    )


@dataclass
class Posting:
    """What a step would do. Its preview and its execution are the same figures."""

    legs: list[Leg] = field(default_factory=list)
    lines: list[StatementLine] = field(default_factory=list)
    sides: list[Side] = field(default_factory=list)

    def save(self, request: Request) -> None:
        ledger.post(str(request), self.legs, request)
        StatementLine.objects.bulk_create(self.lines, batch_size=2000)
        Side.objects.bulk_create(self.sides, batch_size=2000)


def held(member: Member) -> QuerySet[Any]:
    return positions.holdings().filter(member=member).exclude(long=0, short=0).select_related("account", "series")


def conversion(case: Case, asset: str, price: Decimal, costs: Decimal, account: Account | None) -> Posting:
    """JCCH 28, 29: the member's own and every replacement deposit; or one client's own."""
    estate = Estate(case.member)
    found = {
        (estate.client, pot): each[asset]
        for pot, each in estate.pots.items()
        if (pot == (account.pk, False) if account else pot.is_pool)
    }
    if not account:
        found[estate.house, MEMBER_POOL] = ledger.balance(ledger.book_of(estate.house, asset=asset))
    units = {key: quantity for key, quantity in found.items() if quantity > 0}
    net, posting = to_satang(sum(units.values(), ZERO) * price) - costs, Posting()
    if not units or net <= 0:
        raise Refusal(_("There is none of that to convert, or the costs exceed its proceeds."), field="asset")
    for (owner, pot), proceeds in share_out(net, units).items():
        posting.legs += ledger.from_outside(*owners.leg(owner, pot, asset, -units[owner, pot]))
        posting.legs += ledger.from_outside(*owners.leg(owner, pot, BAHT, proceeds))
        text = _("{units:,} {asset} of the {side} account sold, less costs").format(
            units=units[owner, pot], asset=asset, side=owner.segregation
        )
        posting.lines.append(note(case, "converted", text, proceeds, account_id=pot.account))
    return posting


def _require_cash(estate: Estate, pots: Iterable[Pot]) -> None:
    if left := {asset for pot in pots for asset in estate.unconverted(pot)}:
        raise Refusal(_("Convert these first: {assets} (JCCH 28)."), assets=some_of(left), code="unconverted")


def porting(case: Case, account: Account, taker: Account | None, request: Request) -> Posting:
    """JCCH 25, 27. What backs a matched delivery stays with it (24)."""
    estate, posting, own, pool = Estate(case.member), Posting(), Pot(account.pk, False), Pot(account.pk, True)
    parties, allotment = estate.parties(), estate.allotment()
    if below := [
        estate.accounts[pk] for pk, party in parties.items() if party.agent == account.pk and party != Party(account.pk)
    ]:
        raise Refusal(_("Port its customers first: {below}."), below=some_of(below), field="account")
    share, withheld, agents_pool = (
        allotment.shares[account.pk],
        allotment.withheld[account.pk],
        Pot(account.agent_id, True),
    )
    chain_pools = [MEMBER_POOL, *(Pot(each.pk, True) for each in estate.agents(account))]
    _require_cash(estate, [pool, *(chain_pools if parties[account.pk].customer_margin else ())])
    pooled = estate.value(pool)
    creditor = (estate.client, Pot(account.agent_id, False)) if account.agent_id else (estate.house, MEMBER_POOL)
    posting.legs += [
        owners.leg(estate.client, agents_pool, BAHT, -share),
        owners.leg(estate.client, pool, BAHT, -pooled),
        owners.leg(*creditor, BAHT, withheld),
        owners.leg(estate.client, own, BAHT, share + pooled - withheld),
    ]
    moved = defaultdict(Decimal, estate.pots.get(own, {}))
    moved[BAHT] += share + pooled - withheld - estate.delivery_dues[account.pk]
    for asset, quantity in moved.items():
        posting.legs.append(owners.leg(estate.client, own, asset, -quantity))
        text = _("Ported to {}").format(request.counterparty)
        posting.lines.append(note(case, "ported", text, quantity, account=account, asset=asset))
        if taker:
            posting.legs.append(owners.leg(taker.margin_account, Pot(taker.pk, False), asset, quantity))
            posting.lines.append(
                note(
                    case,
                    "received",
                    _("Received by porting"),
                    quantity,
                    member=taker.member,
                    account=taker,
                    asset=asset,
                )
            )
    for each in held(case.member).filter(account=account):
        terms: Any = each.series, each.long, each.short, moving.transfer_price(each.series)
        details: Any = {"origin": Side.Origin.TRANSFER, "request": request}
        posting.sides += [
            *moving.take_off(account, *terms, **details),
            *(moving.shift(taker, *terms, **details) if taker else ()),
        ]
    return posting


def move_requirement(account: Account, taker: Account) -> None:
    """So that the collateral that came with the positions is not free to be withdrawn before the next run."""
    amount = sum(
        Requirement.objects.filter(date=days.current().previous, account=account).values_list("requirement", flat=True),
        ZERO,
    )
    lines, giver, receiver = (
        defaultdict(Decimal, margin.lines_from(Source.POSITIONS)),
        account.margin_account_id,
        taker.margin_account_id,
    )
    margin.set_lines(Source.POSITIONS, {giver: max(lines[giver] - amount, ZERO), receiver: lines[receiver] + amount})


def close_out(case: Case, prices: Mapping[Series, Decimal], taker: Account, request: Request) -> Posting:
    """Every account closes at one price, so each bears its own result. The taker gets the net position."""
    posting, nets, details = Posting(), Counter[Series](), {"origin": Side.Origin.CLOSE_OUT, "request": request}
    for each in held(case.member).filter(series__in=prices):
        posting.sides += moving.take_off(
            each.account, each.series, each.long, each.short, prices[each.series], **details
        )
        nets[each.series] += each.long - each.short
    for series, net in nets.items():
        posting.sides += moving.shift(taker, series, max(net, 0), max(-net, 0), prices[series], **details)
        text = _("Contracts closed out at {}").format(prices[series])
        posting.lines += [
            note(case, "closed", text, Decimal(net), asset=series.symbol, **whose)
            for whose in ({}, {"member": taker.member, "account": taker})
        ]
    return posting


def require_settled(case: Case) -> None:
    if symbols := {each.series for each in held(case.member)}:
        raise Refusal(_("Port or close out these first: {symbols}."), symbols=some_of(symbols), code="positions_left")
    if Side.objects.filter(member=case.member, date__gte=days.today()).exists():
        raise Refusal(_("Clear the day first, so that the result of every position is settled."), code="unsettled")
    if MovementRequest.objects.filter(member=case.member, guarantee__isnull=False, status__in=Request.OPEN).exists():
        raise Refusal(_("A guarantor's payment is still awaited. Confirm or reject it first."), code="unsettled")


def paid_deliveries(case: Case) -> QuerySet[Delivery]:
    return Delivery.objects.filter(buyer=case.member, status=Delivery.Status.PAID).select_related("buy_account")


def claims(case: Case, reclaim: bool) -> Posting:
    """JCCH 30 to 33-9. It can be repeated, for what a delivery's deposit kept back."""
    estate, posting = Estate(case.member), Posting()
    allotment = estate.allotment()
    _require_cash(estate, (pot for pot in estate.pots if pot.is_pool))
    for pk, account in estate.accounts.items():
        own, claim = Pot(pk, False), allotment.claims[pk]
        had = dict(estate.pots.get(own, {}))
        cash = claim - estate.securities(had)
        if cash < 0:
            raise Refusal(
                _("Convert the securities of {account} first: its losses need them."),
                account=account,
                code="unconverted",
            )
        posting.legs += (
            owners.leg(estate.client, own, BAHT, cash - had.get(BAHT, ZERO)),
            owners.leg(estate.client, Pot(pk, True), BAHT, -estate.value(Pot(pk, True))),
        )
        for kind, text, amount in (
            ("allotted", _("Share of its agent's replacement deposit"), allotment.shares[pk]),
            ("withheld", _("Kept for what it owes its agent"), allotment.withheld[pk]),
            ("loss", _("Loss beyond its assets, passed to the member"), allotment.losses[pk]),
        ):
            if amount or (kind == "allotted" and pk in estate.reports and pk not in estate.released):
                posting.lines.append(note(case, kind, text, amount, account=account))
        kept = estate.delivery_dues[pk]
        paid = {BAHT: max(cash - kept, ZERO)} if kept > cash else {**had, BAHT: cash - kept}
        is_overseas = account.party == Account.Party.OVERSEAS_CUSTOMER
        text = _("Claim paid through {}").format(estate.accounts[account.agent_id]) if is_overseas else _("Claim paid")
        for asset in filter(paid.__getitem__, paid):
            posting.legs += ledger.from_outside(*owners.leg(estate.client, own, asset, -paid[asset]))
            posting.lines.append(note(case, "paid", text, paid[asset], account=account, asset=asset))
    posting.legs.append(owners.leg(estate.client, MEMBER_POOL, BAHT, -estate.value(MEMBER_POOL)))
    posting.legs.append(owners.leg(estate.house, MEMBER_POOL, BAHT, allotment.member_result))
    posting.lines.append(
        note(case, "member", _("From the client account, after its clients' losses"), allotment.member_result)
    )
    for each in paid_deliveries(case).filter(buy_account__margin_account=estate.client) if reclaim else ():
        book = ledger.book_of(estate.client, Purpose.DELIVERY_PAYMENT)
        posting.legs += ledger.from_outside(book, -each.value, Movement.DELIVERY, each.buy_account_id)
        posting.lines.append(
            note(case, "paid", _("Payment for delivery {} returned").format(each), each.value, account=each.buy_account)
        )
    return posting


def return_payments(case: Case) -> None:
    """JCCH 33-2."""
    for each in paid_deliveries(case).filter(buy_account__margin_account__segregation=Segregation.CLIENT):
        delivery.note(each, "refund", "buy", _("The customer has claimed the payment back."), Delivery.Status.MATCHED)


def fall(member: Member, loss: Decimal, own_margin: Decimal) -> Waterfall:
    shares = fund.shares()
    active = Member.objects.filter(standing=Member.Standing.GOOD).exclude(pk=member.pk).values_list("pk", flat=True)
    survivors = {pk: shares[pk] for pk in active if shares.get(pk)}
    return waterfall(loss, own_margin, shares.get(member.pk, ZERO), shares.get(None, ZERO), survivors)


def closing(case: Case) -> Posting:
    """The defaulter's margin has met what it could. The rest falls on the default fund, in order."""
    estate, posting = Estate(case.member), Posting()
    if Delivery.objects.filter(Q(buyer=case.member) | Q(seller=case.member), status__in=Delivery.OPEN).exists():
        raise Refusal(_("Its matched deliveries must end first (JCCH 24)."), code="unsettled")
    if not case.allotted_on or any(
        any(each.values()) for pot, each in estate.pots.items() if not estate.delivery_dues[pot.account or 0]
    ):
        raise Refusal(_("Pay the clients' claims first."), code="unsettled")
    own = holdings([estate.house])[estate.house.pk]
    cash = own.pop(BAHT, ZERO)
    if cash < 0 and (own or any(map(demandable, Guarantee.objects.filter(margin_account=estate.house)))):
        raise Refusal(_("Convert the member's securities and call its guarantees first."), code="unconverted")
    result = fall(case.member, max(-cash, ZERO), ZERO)
    posting.lines.append(note(case, "margin", _("Left of the member's margin, after every loss"), cash))
    posting.legs.append(owners.leg(estate.house, MEMBER_POOL, BAHT, max(-cash, ZERO)))
    layers = [(case.member_id, result.contribution), (None, result.house), *result.survivors.items()]
    for pk, amount in filter(itemgetter(1), layers):
        posting.legs.append(Leg(fund.book(pk), -amount, Movement.DEFAULT))
        text = _("Taken from its default-fund contribution") if pk else _("Taken from the house's own share")
        posting.lines.append(note(case, "fund", text, amount, member=Member.objects.filter(pk=pk or 0).first()))
    posting.legs.append(Leg(Book(Purpose.OWN), -result.uncovered, Movement.DEFAULT))
    posting.lines.append(
        note(case, "uncovered", _("Beyond the default fund, borne by the house"), result.uncovered, member=None)
    )
    return posting
