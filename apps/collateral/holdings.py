"""The pages of what is accepted, what is pledged, and what waits for staff."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from apps.accounts import lifecycle
from apps.accounts.kinds import KINDS
from apps.accounts.listings import REQUEST_ID, Queue
from apps.collateral import assets, selectors
from apps.collateral.listings import ACCOUNT, OWNER
from apps.collateral.models import Asset, Guarantee, Investment, MovementRequest, SecurityEvent, Valuation
from apps.collateral.requests.eligibility import AnnounceEvent
from apps.collateral.requests.guarantees import Apply
from apps.collateral.requests.investments import Invest
from apps.collateral.requests.movements import evidence
from apps.core import days
from apps.core.access import COLLATERAL, STAFF
from apps.core.errors import Refusal
from apps.core.money import SATANG, ZERO
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Links, Listing

QUALITY = Column("quality", _("Price is"), Cell.STATUS, choices=Valuation.Quality.choices, filter=True)
HAIRCUT = Column("haircut", _("Haircut"), Cell.SHARE)


class Assets(Listing):
    route = "assets"
    heading = _("Eligible assets")
    intro = _("Besides baht. They cover margin, and never a baht debit. The limit is for each margin account.")
    empty = _("Assets appear here once staff accept them.")
    buttons = ("asset-requests/new", "security-events")
    ordering = ("kind", "asset")
    columns = (
        Column("asset", _("Asset"), search=True, link=link("price-history", symbol="symbol")),
        Column("name", _("Name"), Cell.PROSE, search=True),
        Column("kind", _("Kind"), choices=Asset.Kind.choices, filter=True),
        Column("price", _("Price"), Cell.NUMBER),
        QUALITY,
        HAIRCUT,
        Column("limit", _("Limit"), Cell.MONEY),
        Column("review", _("Review by"), Cell.DATE),
        Column("symbol", _("Symbol of its price"), on_page=False),
        Column("priced_on", _("Date of its price"), Cell.DATE, on_page=False),
    )

    def source(self) -> list[Row]:
        terms = assets.terms_on(date.max)
        return [
            {
                **vars(each),
                **vars(each.asset),
                "asset": code,
                "symbol": each.asset.symbol,
                "review": assets.review_due(terms[code]),
            }
            for code, each in assets.valuations().items()
        ]

    def links(self, row: Row) -> Links:
        terms = {name: row[name] for name in ("name", "haircut", "limit")}
        yield _("Review"), address("asset-requests/new", code=row["asset"], asset_kind=row["kind"], **terms)
        if self.user.member_id:
            yield _("Deposit"), address("deposit-requests/new", asset=row["asset"])


class Pledged(Listing):
    route = "collateral"
    heading = _("Collateral held")
    intro = _("Valued at the last run. What is over a concentration limit, or has no usable price, counts for nothing.")
    empty = _("What is deposited appears here.")
    buttons = ("deposit-requests/new", "assets", "guarantees", "investments")
    ordering = ("member", "-segregation")
    columns = (
        *OWNER,
        Column("asset", _("Asset"), search=True, filter=True),
        Column("quantity", _("Quantity"), Cell.QUANTITY, link=link("ledger", asset="asset", **ACCOUNT)),
        Column("price", _("Price"), Cell.NUMBER),
        QUALITY,
        HAIRCUT,
        Column("over_limit", _("Over the limit"), Cell.MONEY, total=True),
        Column("counted", _("Counts for"), Cell.MONEY, total=True),
        Column("substitute_by", _("Substitute by"), Cell.DATE),
        Column("spare", _("Can be withdrawn"), Cell.QUANTITY, on_page=False),
    )

    def source(self) -> list[Row]:
        accounts, reserved, valuations = selectors.margin_accounts(), selectors.reserved(), assets.valuations()
        held, covers, rows = selectors.holdings(accounts), selectors.covers(accounts, reserved), []
        events = dict(
            SecurityEvent.objects.filter(substitute_by__gte=days.today()).values_list("asset", "substitute_by")
        )
        left = (
            Guarantee.objects.filter(in_force=True)
            .values_list("margin_account")
            .annotate(left=Sum(F("limit") - F("paid")))
        )
        deferred = dict(left)
        for account, standing in covers.items():
            blank = {
                **dict.fromkeys(column.key for column in self.columns),
                "member": account.member.code,
                "segregation": account.segregation,
            }
            for code, quantity in held[account.pk].items():
                row = {**blank, "asset": code, "quantity": quantity, "counted": quantity, "spare": standing.free_cash}
                if each := valuations.get(code):
                    free, step = (
                        quantity + reserved[account.pk].get(code, ZERO),
                        SATANG if each.asset.kind == "currency" else Decimal(1),
                    )
                    row |= {
                        "price": each.price,
                        "quality": each.quality,
                        "haircut": each.haircut,
                        "substitute_by": events.get(code),
                    }
                    row |= {
                        "counted": each.rate.counted(quantity),
                        "over_limit": each.rate.value(quantity) - each.rate.counted(quantity),
                    }
                    row["spare"] = ZERO if standing.call else each.rate.spare(free, standing.excess, step)
                rows.append(row)
            if account.pk in deferred:
                rows.append({**blank, "asset": str(_("Guarantees")), "counted": deferred[account.pk]})
        return rows

    def links(self, row: Row) -> Links:
        if self.user.member_id and (row["quantity"] or 0) > 0:
            side = {"segregation": row["segregation"]}
            yield (
                _("Substitute"),
                address("substitution-requests/new", old_asset=row["asset"], old_amount=row["quantity"], **side),
            )
            if row["spare"]:
                yield (
                    _("Release excess"),
                    address("withdrawal-requests/new", asset=row["asset"], amount=row["spare"], **side),
                )


class CollateralQueue(Listing):
    route = "collateral-queue"
    heading = _("Collateral queue")
    intro = _("The most urgent first. Cover is collateral less requirement, with this request alone.")
    empty = _("No deposit, withdrawal or substitution is waiting for you.")
    roles = COLLATERAL
    for_ticked = Queue.for_ticked
    ordering = ("deadline", "id")
    columns = (
        REQUEST_ID,
        member_column(),
        Column("summary", _("Request"), Cell.PROSE, link=link("request", "id"), search=True),
        Column("deadline", _("Needed by"), Cell.MOMENT),
        Column("before", _("Cover before"), Cell.MONEY),
        Column("after", _("Cover after"), Cell.MONEY),
        Column("limits", _("Limits"), Cell.PROSE),
        Column("evidence", _("Bank's evidence"), Cell.PROSE),
    )

    def source(self) -> list[Row]:
        waiting = MovementRequest.objects.filter(pk__in=lifecycle.waiting_for(self.user).values("pk"))
        return [self.describe(each) for each in waiting.select_related("member", "margin_account")]

    def describe(self, request: Any) -> Row:
        kind: Any = KINDS[request.kind]
        before = selectors.cover_of(request.margin_account)
        after = selectors.cover_of(request.margin_account, kind.change(request))
        limits = [f"{fact.label}: {fact.text}" for fact in kind.valuation_facts(request) if fact.warning]
        if kind.needs_two_staff(request):
            limits.append(str(_("Second approval") if request.first_approver_id else _("Needs two approvals")))
        try:
            kind.check(request)
        except Refusal as refusal:
            limits.append(str(refusal))
        return {
            **vars(request),
            "pk": request.pk,
            "member": request.member.code,
            "before": before.collateral - before.requirement,
            "after": after.collateral - after.requirement,
            "limits": "; ".join(limits),
            "evidence": evidence(request) if kind.sign > 0 and assets.is_cash(request.asset) else None,
        }


class SecurityEvents(Listing):
    route = "security-events"
    heading = _("Events on securities")
    intro = _("Substitute the security by the date. A benefit that arrives anyway is passed on, net of costs.")
    empty = _("Dividends, interest and other events on eligible securities appear here.")
    buttons = ("security-event-requests/new", "benefit-requests/new")
    ordering = ("-substitute_by",)
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        *AnnounceEvent.columns,
        Column("passed_on", _("Benefit passed on"), Cell.DATE),
    )

    def source(self) -> QuerySet[Any]:
        return SecurityEvent.objects.all()


class Guarantees(Listing):
    route = "guarantees"
    heading = _("Letters of guarantee")
    empty = _("Approved letters of guarantee appear here.")
    buttons = ("guarantee-requests/new",)
    ordering = ("-ends",)
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        OWNER[0],
        *Apply.columns,
        Column("paid", _("Paid"), Cell.MONEY),
        Column("in_force", _("In force"), Cell.FLAG),
    )

    def source(self) -> QuerySet[Any]:
        return Guarantee.objects.all()

    def links(self, row: Row) -> Links:
        yield _("Instruct to pay"), address("guarantee-demand-requests/new", guarantee=row["id"])
        if self.user.member_id and row["in_force"]:
            yield _("Cancel"), address("guarantee-cancellation-requests/new", guarantee=row["id"])


class Investments(Listing):
    route = "investments"
    heading = _("Investments")
    empty = _("Cash margin that is invested under TCH 505.03 appears here.")
    roles = STAFF
    buttons = ("investment-requests/new", "redemption-requests/new")
    ordering = ("-matures",)
    columns = (
        Column("id", _("No."), Cell.INTEGER),
        *Invest.columns,
        Column("redeemed_on", _("Redeemed"), Cell.DATE),
        Column("income", _("Income"), Cell.QUANTITY),
    )

    def source(self) -> QuerySet[Any]:
        return Investment.objects.all()
