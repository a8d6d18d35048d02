"""Requests that need another member's consent. That member sees their terms, and never the requests themselves."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit, lifecycle
from apps.accounts.fields import AccountField
from apps.accounts.kinds import KINDS, Kind
from apps.accounts.listings import REQUEST_STATUS, account_column
from apps.accounts.models import AcceptanceRequest, Request, User
from apps.core import days
from apps.core.access import MEMBER_CLERKS, all_members
from apps.core.actions import Action, Fact, Outcome
from apps.core.errors import Conflict, Refusal
from apps.core.tables.columns import Cell, Column, Row, address
from apps.core.tables.listing import Links, Listing


def offers_to(member_id: int | None) -> QuerySet[Request]:
    with all_members():
        offers = Request.objects.exclude(counterparty=None).exclude(status=Request.Status.ENTERED)
    return offers.filter(counterparty=member_id) if member_id else offers


def _require_waiting(offer: Request) -> None:
    if offer.status != Request.Status.OFFERED:
        status = offer.get_status_display().lower()
        raise Conflict(_("Offer {offer.pk} is {status}."), offer=offer, status=status, field="offer", code="status")


def _locked(pk: int) -> Any:
    with all_members():
        return lifecycle.in_full(Request.objects.select_for_update(no_key=True).get(pk=pk))


class AcceptanceForm(forms.Form):
    offer = forms.IntegerField(label=_("Offer number"), min_value=1, max_value=2**62)
    account = AccountField(required=False, help_text=_("For a trade or a position: your account that receives it."))


class Accept(Kind[AcceptanceRequest]):
    """A request of its own, so that the accepting member's second user has a say too."""

    name = "acceptance"
    label = _("Acceptance")
    heading = _("Accept an offer")
    model = AcceptanceRequest
    form = AcceptanceForm
    in_bulk = True
    columns = (
        Column("offer", _("Offer number"), Cell.INTEGER),
        Column("offered", _("Terms"), Cell.PROSE, source="offer__terms"),
        account_column(),
    )

    def build(self, user: User, data: dict[str, Any]) -> AcceptanceRequest:
        offer = offers_to(user.member_id).filter(pk=data["offer"]).first()
        if offer is None:
            raise Refusal(_("No such offer was made to you."), field="offer", code="not_found")
        return super().build(user, {**data, "offer": offer})

    def summary(self, request: AcceptanceRequest) -> str:
        return _("Accept: {terms}").format(terms=request.offer.terms)

    def lock(self, request: AcceptanceRequest) -> None:
        offer = _locked(request.offer_id)
        with all_members():
            KINDS[offer.kind].lock(offer)

    def offer(self, request: AcceptanceRequest) -> Any:
        """As it would be once accepted."""
        with all_members():
            offer = lifecycle.in_full(request.offer)
        offer.receiving_account = request.account
        return offer

    def check(self, request: AcceptanceRequest) -> None:
        offer = self.offer(request)
        _require_waiting(offer)
        if KINDS[offer.kind].received_in_account and not request.account:
            raise Refusal(_("Name the account that receives it."), field="account", code="required")
        try:
            with all_members():
                KINDS[offer.kind].check(offer)
        except Refusal as refusal:
            if refusal.field == "receiving_account":
                raise Refusal(refusal, field="account", code=refusal.code) from None
            # The cause may name the other member's accounts and positions.
            message = _("The offer can no longer be carried out. {member} can see why.")
            raise Conflict(
                message, member=offer.member or _("The clearing house"), field="offer", code="stale"
            ) from None

    def facts(self, request: AcceptanceRequest) -> Sequence[Fact]:
        offer = self.offer(request)
        return [Fact(_("Terms"), offer.terms, Cell.PROSE), *KINDS[offer.kind].facts_for_counterparty(offer)]

    def execute(self, request: AcceptanceRequest, by: User | None) -> None:
        lifecycle.consent(self.offer(request), request.account)


class Decline(Action):
    route = "offers/<int:pk>/decline"
    heading = button = _("Decline the offer")
    roles = MEMBER_CLERKS
    back = "offers"
    reason = forms.CharField(label=_("Reason"), max_length=500)

    def find(self, pk: int) -> Request:
        return get_object_or_404(offers_to(self.user.member_id), pk=pk)

    def background(self) -> Sequence[Fact]:
        return [Fact(_("Terms"), self.target.terms, Cell.PROSE)]

    @transaction.atomic
    def perform(self) -> Outcome:
        days.hold()
        offer = _locked(self.target.pk)
        _require_waiting(offer)
        note = _("Declined by {member}: {reason}").format(member=self.user.member, **self.cleaned_data)
        audit.record(self.user, "offer declined", f"{offer.terms}. {note}", self.user.member_id)
        lifecycle.conclude(offer, Request.Status.REJECTED, note)
        return Outcome(_("The offer is declined."), reverse("offers"))


class Offers(Listing):
    route = "offers"
    heading = _("Offers from members")
    intro = _("Give-ups, transfers, portings and alternative deliveries that need the other member's consent.")
    empty = _("What another member asks you to accept will appear here.")
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        Column("date", _("Business date"), Cell.DATE, filter=True),
        Column("from_member", _("From"), source="member__code", search=True, filter=True),
        Column("member", _("To"), source="counterparty__code", filter=True, staff_only=True),
        Column("terms", _("Terms"), Cell.PROSE, search=True),
        REQUEST_STATUS,
        Column("deadline", _("Needed by"), Cell.MOMENT),
    )

    def source(self) -> QuerySet[Any]:
        return offers_to(self.user.member_id)

    def links(self, row: Row) -> Links:
        if row["status"] == Request.Status.OFFERED and self.user.member_id:
            yield _("Accept"), address("acceptance-requests/new", offer=row["id"])
            yield _("Decline"), address("offers/decline", row["id"])
