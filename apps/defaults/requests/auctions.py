"""Closing out by sealed bids. A bid is a request of its member's, so no other member sees it."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_scopes import get_scope

from apps.accounts import lifecycle, notices
from apps.accounts.fields import AccountField
from apps.accounts.kinds import Kind
from apps.accounts.listings import account_column
from apps.accounts.models import Member, Request, User
from apps.contracts.fields import SeriesField
from apps.contracts.listings import symbol_column
from apps.contracts.models import Series
from apps.core import days
from apps.core.actions import Fact
from apps.core.errors import Conflict, Refusal
from apps.core.fields import NumberField, RecordField
from apps.core.tables.columns import Cell, Column
from apps.defaults import handling
from apps.defaults.handling import Posting
from apps.defaults.models import Bid, CaseRequest, Lot
from apps.defaults.requests.steps import CaseForm, Step, require_survivor
from apps.risk.effects import on_margin


class LotForm(CaseForm):
    symbol = SeriesField(required=False, help_text=_("Leave blank for every series."))


def open_lots() -> QuerySet[Lot]:
    return Lot.objects.filter(date=days.today(), price=None)


def nets(request: CaseRequest) -> dict[Series, int]:
    totals = Counter[Series]()
    for each in handling.held(request.defaulter):
        totals[each.series] += each.long - each.short
    return {series: net for series, net in totals.items() if net and request.series in (None, series)}


class OpenAuction(Step):
    name = "default-auction"
    label = _("Auction")
    heading = _("Ask for sealed bids")
    intro = _("Each series' net position is a lot, open for today. Port whoever can be ported first.")
    form = LotForm

    def lots(self, request: CaseRequest) -> list[Lot]:
        case = self.case(request)
        offered = set(open_lots().filter(case=case).values_list("series", "net"))
        return [
            Lot(case=case, series=series, net=net, date=days.today())
            for series, net in nets(request).items()
            if (series.pk, net) not in offered
        ]

    def posting(self, request: CaseRequest) -> Posting:
        if not self.lots(request):
            raise Refusal(_("There is no net position that is not already on offer."), field="symbol")
        return Posting()

    def facts(self, request: CaseRequest) -> Sequence[Fact]:
        return [Fact(lot.series.symbol, lot.net, Cell.INTEGER) for lot in self.lots(request)]

    def conclude(self, request: CaseRequest) -> None:
        Lot.objects.bulk_create(self.lots(request))
        notices.send_all(
            _("The positions of {} are open for sealed bids today.").format(request.defaulter), reverse("auctions")
        )


class BidForm(forms.Form):
    lot = RecordField(lambda: Lot.objects, label=_("Lot number"))
    price = NumberField(label=_("Price at which you take all of it"), min_value=Decimal("0.0001"), max_value=10**7)
    account = AccountField()


class MakeBid(Kind[Bid]):
    name = "bid"
    label = _("Bid")
    heading = _("Bid for a lot")
    intro = _("No other member sees it. It binds you until you cancel it, or the day ends.")
    model = Bid
    form = BidForm
    stands = in_bulk = True
    columns = (Column("lot", _("Lot"), Cell.INTEGER), symbol_column("lot__series__symbol"), account_column())

    def summary(self, request: Bid) -> str:
        return _("Bid for lot {r.lot.pk}, {r.lot.series}").format(r=request)

    def last_day(self, request: Bid) -> date:
        return request.lot.date

    def check(self, request: Bid) -> None:
        require_survivor(request.account.member, "account")
        if not open_lots().filter(pk=request.lot_id).exists():
            raise Conflict(_("That lot is closed."), field="lot", code="too_late")

    def facts(self, request: Bid) -> Sequence[Fact]:
        if get_scope()["member"] != request.member_id:  # it is sealed from staff too, until they award the lot
            return ()
        net = request.lot.net
        return [
            Fact(_("Your price"), request.price, Cell.NUMBER),
            *on_margin([(request.account, request.lot.series, max(net, 0), max(-net, 0))]),
        ]


class Award(Step):
    name = "default-award"
    label = _("Award of lots")
    heading = _("Award the lots")
    intro = _("The best bid wins each lot, and of equal bids the first. A lot whose size has changed is left out.")
    form = LotForm

    def winners(self, request: CaseRequest) -> list[Bid]:
        sizes, best = nets(request), list[Bid]()
        for lot in open_lots().filter(case=self.case(request)).order_by("pk"):
            bids = Bid.objects.filter(lot=lot, status=Request.Status.ACCEPTED, member__standing=Member.Standing.GOOD)
            if sizes.get(lot.series) == lot.net:
                best += bids.order_by("-price" if lot.net > 0 else "price", "pk")[:1]
        return best

    def posting(self, request: CaseRequest) -> Posting:
        whole = Posting()
        for bid in self.winners(request):
            part = handling.close_out(self.case(request), {bid.lot.series: bid.price}, bid.account, request)
            whole.sides, whole.lines = whole.sides + part.sides, whole.lines + part.lines
        if not whole.sides:
            raise Refusal(_("No open lot has a bid."), field="symbol")
        return whole

    def execute(self, request: CaseRequest, by: User | None) -> None:
        winners = self.winners(request)
        super().execute(request, by)
        for winner in winners:
            Lot.objects.filter(pk=winner.lot_id).update(price=winner.price)
            for bid in Bid.objects.filter(lot=winner.lot, status__in=Request.OPEN).order_by("pk"):
                status = Request.Status.DONE if bid == winner else Request.Status.EXPIRED
                lifecycle.conclude(bid, status, _("The lot went at {}.").format(winner.price))


def lapse(day: date) -> None:
    for bid in Bid.objects.filter(status=Request.Status.ACCEPTED, expires_on__lte=day).order_by("pk"):
        lifecycle.conclude(bid, Request.Status.EXPIRED, _("The lot was not awarded."))
