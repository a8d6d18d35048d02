"""The steps of a case. Each is previewed, and approved by a second member of staff."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, ClassVar

from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit, lifecycle, notices
from apps.accounts.fields import AccountField, MemberField
from apps.accounts.kinds import KINDS, Kind
from apps.accounts.models import Member, Request, Segregation, User
from apps.collateral import assets, calls
from apps.collateral import selectors as collateral
from apps.collateral.models import Guarantee
from apps.collateral.requests.guarantees import demand, demandable
from apps.contracts import selectors as contracts
from apps.contracts.fields import SeriesField
from apps.core import days
from apps.core.access import OPERATIONS, RISK, all_members
from apps.core.actions import Fact
from apps.core.errors import Missing, Refusal
from apps.core.fields import MoneyField, NumberField, StoredChoiceField
from apps.core.tables.columns import Cell, Column
from apps.defaults import handling
from apps.defaults.handling import Posting
from apps.defaults.models import Case, CaseRequest, StatementLine
from apps.margin.models import RequirementLine, Source
from apps.risk.effects import on_margin
from apps.risk.models import Imposition

DESK = RISK | OPERATIONS
MOST_SHOWN = 60


class CaseForm(forms.Form):
    defaulter = MemberField()


class Step(Kind[CaseRequest]):
    model = CaseRequest
    stored_as = {"symbol": "series"}
    form: ClassVar[type[forms.Form]] = CaseForm
    enter_roles = decide_roles = DESK
    needs_day_alone = True
    columns = (
        Column("defaulter", _("Defaulter"), source="defaulter__code", filter=True),
        Column("summary", _("Step"), Cell.PROSE, search=True),
        Column("why", _("Why"), Cell.PROSE),
    )

    def build(self, user: User, data: dict[str, Any]) -> CaseRequest:
        if (account := data.get("account")) and (
            account.member != data["defaulter"] or account.margin_account.segregation != "client"
        ):
            raise Refusal(_("That is not one of the member's client accounts."), field="account")
        return super().build(user, data)

    def summary(self, request: CaseRequest) -> str:
        subjects = request.defaulter, request.account, request.series, request.asset
        return f"{self.heading}: {', '.join(str(each) for each in subjects if each)}"

    def case(self, request: CaseRequest) -> Case:
        if case := Case.objects.filter(member=request.defaulter, closed_on=None).first():
            return case
        raise Refusal(
            _("{member} has no open case of default."), member=request.defaulter, field="defaulter", code="not_found"
        )

    def posting(self, request: Any) -> Posting:
        raise NotImplementedError

    def check(self, request: CaseRequest) -> None:
        self.posting(request)

    def facts(self, request: CaseRequest) -> Sequence[Fact]:
        return self.describe(self.posting(request).lines)

    def describe(self, lines: Sequence[StatementLine]) -> list[Fact]:
        return [
            Fact(f"{each.account or each.member or _('House')}: {each.text} ({each.asset})", each.amount, Cell.QUANTITY)
            for each in lines[:MOST_SHOWN]
        ]

    def execute(self, request: CaseRequest, by: User | None) -> None:
        posting = self.posting(request)
        posting.save(request)
        self.conclude(request)
        for member in {request.defaulter_id, *filter(None, (line.member_id for line in posting.lines))}:
            text = _("Default of {member}: {step}.").format(member=request.defaulter, step=self.label.lower())
            audit.record(by, "default", text, member)
            notices.send(member, text, reverse("default-statements"))
        calls.review(collateral.margin_accounts(), self.label, by=by, paid=True)

    def conclude(self, request: Any) -> None:
        """Whatever the step does besides its posting."""


class DeclarationForm(CaseForm):
    why = forms.CharField(label=_("Grounds"), max_length=500)


class Declare(Step):
    """JCCH 23."""

    name = "default"
    label = _("Declaration")
    heading = _("Declare a default")
    intro = _("New trades are refused, and refunds stop for the member and all below it. This cannot be undone.")
    form = DeclarationForm

    def stopped(self, request: CaseRequest) -> QuerySet[Request]:
        refunds = [kind.name for kind in KINDS.values() if kind.is_refund]
        return Request.objects.filter(member=request.defaulter, kind__in=refunds, status__in=Request.OPEN).order_by(
            "pk"
        )

    def posting(self, request: CaseRequest) -> Posting:
        if Case.objects.filter(member=request.defaulter).exists():
            raise Refusal(_("Its default is already declared."), field="defaulter", code="duplicate")
        return Posting()

    def facts(self, request: CaseRequest) -> Sequence[Fact]:
        covers = collateral.covers(collateral.margin_accounts().filter(member=request.defaulter))
        owed = [Fact(_("{}: to pay").format(account), cover.call, Cell.MONEY) for account, cover in covers.items()]
        return [
            *owed,
            Fact(_("Positions"), handling.held(request.defaulter).count(), Cell.INTEGER),
            Fact(_("Refunds stopped"), self.stopped(request).count(), Cell.INTEGER),
        ]

    def conclude(self, request: CaseRequest) -> None:
        case = Case.objects.create(member=request.defaulter, declared_on=days.today(), why=request.why)
        Member.objects.filter(pk=request.defaulter_id).update(standing=Member.Standing.IN_DEFAULT)
        for each in self.stopped(request):
            lifecycle.conclude(
                each, Request.Status.REJECTED, _("Refunds are suspended: the member is in default (JCCH 23).")
            )
        notices.send_all(text := _("{} is declared in default.").format(request.defaulter), reverse("auctions"))
        notices.send(notices.STAFF, text, case.get_absolute_url())


class ConversionForm(CaseForm):
    asset = StoredChoiceField(label=_("Asset"), choices=lambda: assets.choices()[1:])
    price = NumberField(label=_("Sold at, in baht a unit"), min_value=Decimal("0.000001"), max_value=10**7)
    costs = MoneyField(0, label=_("Costs in all (THB)"), initial=0)
    account = AccountField(
        required=False,
        help_text=_(
            "A client whose own losses need it. Leave blank for the member's own and the replacement deposits."
        ),
    )


class Convert(Step):
    name = "default-conversion"
    label = _("Conversion")
    heading = _("Convert an asset")
    form = ConversionForm

    def posting(self, request: Any) -> Posting:
        return handling.conversion(self.case(request), request.asset, request.price, request.costs, request.account)


class CallGuarantees(Step):
    """JCCH 36, 37-5."""

    name = "default-guarantee"
    label = _("Call on guarantees")
    heading = _("Call the guarantees")
    intro = _("Each bank is instructed to pay what is left of its limit. The payments are awaited as deposits.")

    def callable(self, request: CaseRequest) -> dict[Guarantee, Decimal]:
        return {
            each: left
            for each in Guarantee.objects.filter(margin_account__member=request.defaulter)
            if (left := demandable(each))
        }

    def posting(self, request: CaseRequest) -> Posting:
        case, left = self.case(request), self.callable(request)
        if not left:
            raise Refusal(_("It has no guarantee left to call."), field="defaulter")
        return Posting(
            lines=[
                handling.note(case, "called", _("Called from {}").format(each), left[each], account=each.account)
                for each in left
            ]
        )

    def conclude(self, request: CaseRequest) -> None:
        for guarantee, amount in self.callable(request).items():
            demand(guarantee, amount, request.entered_by)


class PortingForm(CaseForm):
    account = AccountField()
    counterparty = MemberField(label=_("To member"))


def require_survivor(member: Member, field: str) -> None:
    if member.standing != Member.Standing.GOOD:
        raise Refusal(_("{member} is in default."), member=member, field=field, code="in_default")


class Port(Step):
    name = "porting"
    label = _("Porting")
    heading = _("Port a client")
    intro = _("Its positions and its collateral move together, once the receiving member has accepted.")
    form = PortingForm
    received_in_account = True

    def terms(self, request: Any) -> str:
        return _("Take over {r.account}, a client of {r.defaulter}, with its positions and collateral").format(
            r=request
        )

    def posting(self, request: Any) -> Posting:
        case, taker = self.case(request), request.receiving_account
        require_survivor(request.counterparty, "counterparty")
        if case.allotted_on or StatementLine.objects.filter(kind="ported", account=request.account).exists():
            raise Refusal(_("That account is already ported or paid."), field="account", code="duplicate")
        if taker and taker.margin_account.segregation != Segregation.CLIENT:
            raise Refusal(_("A client is ported to a client account."), field="receiving_account", code="segregation")
        return handling.porting(case, request.account, taker, request)

    def facts_for_counterparty(self, request: Any) -> Sequence[Fact]:
        with all_members():
            posting = self.posting(request)
        theirs = [each for each in posting.sides if each.member_id == request.counterparty_id]
        changes = [(s.account, s.series, max(s.quantity, 0), max(-s.quantity, 0)) for s in theirs]
        received = self.describe([line for line in posting.lines if line.member_id == request.counterparty_id])
        return [
            *(Fact(side.series.symbol, side.quantity, Cell.INTEGER) for side in theirs),
            *received,
            *(on_margin(changes) if changes else ()),
        ]

    def conclude(self, request: Any) -> None:
        handling.move_requirement(request.account, request.receiving_account)


class CloseOutForm(CaseForm):
    symbol = SeriesField(required=False, help_text=_("Leave blank for every series, each at today's settlement price."))
    price = NumberField(label=_("Price"), min_value=0, required=False)
    receiving_account = AccountField(
        label=_("Account that takes the positions"), help_text=_("Its member has agreed to this.")
    )


class CloseOut(Step):
    name = "default-close-out"
    label = _("Close-out")
    heading = _("Close out at a stated price")
    form = CloseOutForm

    def posting(self, request: Any) -> Posting:
        case, left = self.case(request), {each.series for each in handling.held(request.defaulter)}
        require_survivor(request.receiving_account.member, "receiving_account")
        if (request.price is None) != (request.series is None):
            raise Refusal(_("Give both a series and its price, or neither."), field="price", code="required")
        known = {request.series.symbol: request.price} if request.series else contracts.prices_on(days.today())
        if not (left := left & {request.series} if request.series else left):
            raise Refusal(_("The member has no such position."), field="symbol")
        if lacking := sorted(f"Settlement price of {each}" for each in left if each.symbol not in known):
            raise Missing(_("Missing:"), lacking)
        return handling.close_out(case, {each: known[each.symbol] for each in left}, request.receiving_account, request)


class ClaimsForm(CaseForm):
    reclaim = forms.BooleanField(
        label=_("Also return clients' payments for goods not yet handed over (JCCH 33-2)"), required=False
    )


class PayClaims(Step):
    name = "default-claim"
    label = _("Payment of claims")
    heading = _("Pay the clients' claims")
    intro = _("Direct deposits in full, replacement deposits pro rata, each less that client's own losses.")
    form = ClaimsForm

    def posting(self, request: CaseRequest) -> Posting:
        handling.require_settled(case := self.case(request))
        return handling.claims(case, request.reclaim)

    def conclude(self, request: CaseRequest) -> None:
        if request.reclaim:
            handling.return_payments(self.case(request))
        Case.objects.filter(member=request.defaulter, allotted_on=None).update(allotted_on=days.today())


class Close(Step):
    name = "default-closing"
    label = _("Closing")
    heading = _("Meet the loss and close")
    intro = _("From the defaulter's margin, its contribution, the house's share, then the survivors' contributions.")

    def posting(self, request: CaseRequest) -> Posting:
        handling.require_settled(case := self.case(request))
        return handling.closing(case)

    def conclude(self, request: CaseRequest) -> None:
        Case.objects.filter(member=request.defaulter).update(closed_on=days.today())
        Member.objects.filter(pk=request.defaulter_id).update(standing=Member.Standing.ENDED)
        Imposition.objects.filter(margin_account__member=request.defaulter).delete()
        RequirementLine.objects.filter(margin_account__member=request.defaulter).exclude(
            source=Source.DELIVERY
        ).delete()
