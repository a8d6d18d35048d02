"""An account's place in the chain, and the postponement of deadlines."""

from collections.abc import Sequence
from datetime import datetime

from django import forms
from django.db.models import F, Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts import notices
from apps.accounts.fields import AccountField, MemberField
from apps.accounts.kinds import Kind
from apps.accounts.listings import account_column
from apps.accounts.models import Account, Segregation, Topic, User
from apps.collateral.models import Call
from apps.collateral.selectors import unmet_calls
from apps.core import days, db
from apps.core.access import OPERATIONS, RISK
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import CodeField
from apps.core.tables.columns import Cell, Column
from apps.defaults.models import ChainRequest, PostponementRequest
from apps.delivery.models import Delivery

Party = Account.Party
AGENTS_OF: dict[str, set[str | None]] = {
    Party.CUSTOMER: {None, Party.INTERMEDIARY, Party.NON_CLEARING},
    Party.INTERMEDIARY: {None, Party.NON_CLEARING},
    Party.NON_CLEARING: {None},
    Party.REMOTE_BROKER: {None},
    Party.OVERSEAS_CUSTOMER: {Party.REMOTE_BROKER},
}


class ChainForm(forms.Form):
    account = AccountField()
    party = forms.ChoiceField(label=_("It is a"), choices=Party.choices)
    agent = AccountField(
        label=_("Its agent's account"), required=False, help_text=_("Leave blank if it deals with you directly.")
    )
    owner = CodeField(
        label=_("Owner's identifier"), required=False, help_text=_("For position limits. Leave blank to keep it.")
    )


class SetChain(Kind[ChainRequest]):
    """JCCH 2, 19."""

    name = "chain"
    label = _("Place in the chain")
    heading = _("Say who a client is")
    model = ChainRequest
    form = ChainForm
    decide_roles = OPERATIONS
    in_bulk = is_refund = True
    columns = (
        account_column(),
        Column("party", _("Party"), choices=Party.choices),
        Column("agent", _("Agent"), source="agent__code"),
        Column("owner", _("Owner")),
    )

    def summary(self, request: ChainRequest) -> str:
        return _("{r.account}: {party}, under {agent}").format(
            r=request, party=request.get_party_display().lower(), agent=request.agent or request.member
        )

    def lock(self, request: ChainRequest) -> None:
        db.lock("accounts")

    def check(self, request: ChainRequest) -> None:
        account, agent = request.account, request.agent
        if (
            any(each and each.margin_account.segregation != Segregation.CLIENT for each in (account, agent))
            or agent == account
        ):
            raise Refusal(_("The chain is of client accounts, each under another."), field="account", code="invalid")
        if (agent.party if agent else None) not in AGENTS_OF[request.party]:
            raise Refusal(_("That kind of party cannot have that agent."), field="agent", code="invalid")
        if (account.kind == Account.Kind.OVERSEAS) != (request.party == Party.REMOTE_BROKER):
            raise Refusal(
                _("A remote broker has an overseas account, and nobody else does."), field="party", code="invalid"
            )
        if request.party != account.party and Account.objects.filter(agent=account).exists():
            raise Refusal(_("Move the accounts below it first."), field="party", code="invalid")

    def execute(self, request: ChainRequest, by: User | None) -> None:
        Account.objects.filter(pk=request.account_id).update(
            party=request.party, agent=request.agent, owner=request.owner or F("owner")
        )


class PostponementForm(forms.Form):
    holder = MemberField(required=False, help_text=_("Leave blank for every member."))
    business_days = forms.IntegerField(label=_("By business days"), min_value=0, max_value=20, initial=1)
    time = forms.TimeField(
        label=_("Calls then fall due at (ICT)"), required=False, help_text=_("Leave blank to keep each call's time.")
    )
    why = forms.CharField(label=_("The emergency"), max_length=500)


class Postpone(Kind[PostponementRequest]):
    """JCCH 34-2."""

    name = "postponement"
    label = _("Postponement")
    heading = _("Postpone deadlines")
    intro = _("Unmet margin calls, and deliveries under way. To move the timetable's events, change their parameters.")
    model = PostponementRequest
    form = PostponementForm
    enter_roles = decide_roles = RISK | OPERATIONS
    needs_day_alone = True
    columns = (
        Column("holder", _("For"), source="holder__code"),
        Column("business_days", _("Business days"), Cell.INTEGER),
        Column("why", _("Why"), Cell.PROSE),
    )

    def summary(self, request: PostponementRequest) -> str:
        return _("Postpone the deadlines of {who}; business days: {r.business_days}").format(
            who=request.holder or _("every member"), r=request
        )

    def calls(self, request: PostponementRequest) -> dict[Call, datetime]:
        unmet, calendar, today = unmet_calls().order_by("pk"), days.calendar(), days.today()
        chosen = unmet.filter(margin_account__member=request.holder) if request.holder else unmet
        dues = {call: timezone.localtime(call.due) for call in chosen}
        moved = {
            call: days.at(calendar.shift(max(due.date(), today), request.business_days), request.time or due.time())
            for call, due in dues.items()
        }
        return {call: due for call, due in moved.items() if due > call.due}

    def deliveries(self, request: PostponementRequest) -> QuerySet[Delivery]:
        under_way = Delivery.objects.filter(status__in=Delivery.OPEN if request.business_days else ())
        return under_way.filter(Q(buyer=request.holder) | Q(seller=request.holder)) if request.holder else under_way

    def check(self, request: PostponementRequest) -> None:
        if not self.calls(request) and not self.deliveries(request):
            raise Refusal(_("That would move no deadline."), field="business_days")

    def facts(self, request: PostponementRequest) -> Sequence[Fact]:
        moved = [Fact(f"{call}, {call.margin_account}", due, Cell.MOMENT) for call, due in self.calls(request).items()]
        return [*moved, Fact(_("Deliveries"), self.deliveries(request).count(), Cell.INTEGER)]

    def execute(self, request: PostponementRequest, by: User | None) -> None:
        told = {pk for both in self.deliveries(request).values_list("buyer", "seller") for pk in both}
        for call, due in self.calls(request).items():
            Call.objects.filter(pk=call.pk).update(due=due, status=Call.Status.OPEN)
            told.add(call.margin_account.member_id)
        self.deliveries(request).update(postponed=F("postponed") + request.business_days)
        notices.send_each(told, _("Your deadlines are postponed: {}").format(request.why), reverse("calls"), Topic.CALL)
