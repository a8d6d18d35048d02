"""The one lifecycle of requests: entered, authorised, decided, then done, rejected, cancelled or expired."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts import audit, notices, users
from apps.accounts.kinds import KINDS, Kind
from apps.accounts.models import Account, Member, Request, Topic, User
from apps.accounts.parameters import END_OF_DAY, REQUEST_LIFETIME
from apps.core import days
from apps.core.access import MEMBER_APPROVERS, MEMBERS, OPERATIONS, all_members, as_member
from apps.core.errors import Conflict, Forbidden, Refusal

Status = Request.Status
VERBS = ("authorise", "approve", "reject", "cancel")


@transaction.atomic
def enter(user: User, name: str, /, *, for_member: Member | None = None, instruction: str = "", **data: Any) -> Any:
    """With `for_member`, staff act for a member that cannot connect (TCH 402)."""
    kind, today = KINDS[name], days.hold().date
    with as_member(for_member.pk if for_member else user.member_id):
        request = draft(user, kind, data, for_member)
        kind.lock(request)
        kind.check(request)
        request.instruction = instruction
        _save(kind, request, user, today)
        if for_member:
            audit.record(user, "entered for the member", instruction, request.member_id, request)
            _tell(request, _("Clearing staff entered {request} for you: {summary}."))
        elif not (user.member and user.member.second_user):
            _send_on(kind, request, user)
    return request


def raise_for(user: User, name: str, request: Request) -> None:
    """Put a request that the house makes in a member's name straight before staff."""
    _save(KINDS[name], request, user, days.today())
    _send_on(KINDS[name], request, user)


def _save(kind: Kind[Any], request: Request, user: User, today: date) -> None:
    request.kind, request.date, request.entered_by, request.status = kind.name, today, user, Status.ENTERED
    request.summary = kind.summary(request)
    request.terms = kind.terms(request) if request.counterparty_id else ""
    request.expires_on = kind.last_day(request) or days.calendar().shift(today, REQUEST_LIFETIME.on(today))
    request.deadline = kind.deadline(request) or days.at(request.expires_on, END_OF_DAY.on(request.expires_on))
    request.save()
    audit.record(user, "entered", request.summary, request.member_id, request)


def draft(user: User, kind: Kind[Any], data: dict[str, Any], for_member: Member | None = None) -> Any:
    """The request, unsaved and unchecked."""
    if user.role not in (OPERATIONS if for_member and kind.enter_roles & MEMBERS else kind.enter_roles):
        raise Forbidden(_("Your role cannot enter this kind of request."), code="permission_denied")
    member = for_member.pk if for_member else user.member_id
    if kind.is_refund and Member.objects.filter(pk=member or 0, standing=Member.Standing.IN_DEFAULT).exists():
        raise Refusal(_("Refunds are suspended while the member is in default (JCCH 23)."), code="in_default")
    return kind.build(User(pk=user.pk, role=user.role, member=for_member) if for_member else user, dict(data))


@transaction.atomic
def authorise(user: User, pk: int) -> Request:
    kind, request = _take(user, pk, "authorise")
    kind.check(request)
    audit.record(user, "authorised", request.summary, request.member_id, request)
    return _send_on(kind, request, user)


@transaction.atomic
def approve(user: User, pk: int) -> Request:
    kind, request = _take(user, pk, "approve")
    if kind.needs_open_day:
        days.hold_open()
    kind.check(request)
    if request.status == Status.PENDING and kind.needs_two_staff(request):
        request.first_approver = user
        return _move(request, Status.CONFIRMING, user, "approved first")
    return _carry_out(kind, request, user, "approved")


@transaction.atomic
def reject(user: User, pk: int, reason: str) -> Request:
    request = _take(user, pk, "reject")[1]
    if not reason.strip():
        raise Refusal(_("Give the reason for rejecting it."), field="reason", code="required")
    _move(request, Status.REJECTED, user, "rejected", reason.strip())
    _tell(request, _("{request} was rejected: {summary}. Reason: {reason}"))
    return request


@transaction.atomic
def cancel(user: User, pk: int) -> Request:
    return _move(_take(user, pk, "cancel")[1], Status.CANCELLED, user, "cancelled")


def consent(offer: Request, account: Account | None) -> None:
    """The counterparty agrees. The caller has locked and checked the offer, and is in no member's scope."""
    offer.receiving_account = account
    audit.record(None, "accepted", _("By {}").format(offer.counterparty), offer.member_id, offer)
    _send_on(KINDS[offer.kind], offer, None)


def confirm(request: Request) -> None:
    """Carry out a request that outside evidence has settled. The caller has locked and checked it."""
    _carry_out(KINDS[request.kind], request, None, "confirmed by the bank")


def conclude(request: Request, status: str, note: object) -> None:
    """End an open request for a cause other than a user's decision, and tell the member."""
    _move(request, status, None, str(status), str(note))
    text = _("{request} is {status}: {summary}. {reason}")
    _tell(request, text.replace("{status}", request.get_status_display().lower()))


def expire(day: date) -> None:
    """End what nobody decided in time. The caller holds the day alone."""
    for request in Request.objects.filter(status__in=Request.WAITING, expires_on__lte=day).order_by("pk"):
        conclude(request, Status.EXPIRED, _("It was still waiting at the end of {day}.").format(day=day))


def obstacle(user: User, request: Request, verb: str) -> Refusal | None:
    """Why this user cannot do that to the request now, if anything."""
    statuses = _statuses_open_to(user, request, verb)
    if not statuses:
        return Forbidden(_("Your role cannot do that to this request."), code="permission_denied")
    if request.status not in statuses:
        status = request.get_status_display().lower()
        return Conflict(_("That cannot be done: {request} is {status}."), request=request, status=status, code="status")
    if verb != "cancel" and request.entered_by_id in users.same_hands(user):
        return Forbidden(_("Nobody decides their own request. Another user must."), code="own_request")
    if verb == "approve" and request.first_approver_id in users.same_hands(user):
        return Forbidden(_("You gave the first approval. Another user must give the second."), code="own_request")
    if verb == "cancel" and request.status != Status.ENTERED:
        try:
            KINDS[request.kind].check_cancel(request)
        except Refusal as refusal:
            return refusal
    return None


def _statuses_open_to(user: User, request: Request, verb: str) -> set[str]:
    kind = KINDS[request.kind]
    acts_for_member = bool(request.instruction) and user.role in OPERATIONS
    if verb == "cancel":
        is_own = user.role in kind.enter_roles and user.member_id == request.member_id
        return set(Request.OPEN) if is_own or acts_for_member else set()
    statuses: set[str] = set()
    if verb != "approve" and (user.role in MEMBER_APPROVERS or acts_for_member):
        statuses.add(Status.ENTERED)
    if verb != "authorise" and user.role in kind.decide_roles:
        statuses.update(Request.WITH_STAFF, [Status.ACCEPTED] if verb == "reject" else [])
    return statuses


def waiting_for(user: User) -> QuerySet[Request]:
    """The user's work queue: what they could authorise or decide now."""
    if user.member_id and user.role not in MEMBER_APPROVERS:
        return Request.objects.none()
    if user.member_id:
        theirs = Q(status=Status.ENTERED)
    else:
        theirs = Q(
            status__in=Request.WITH_STAFF, kind__in=[k.name for k in KINDS.values() if user.role in k.decide_roles]
        )
        if user.role in OPERATIONS:
            theirs |= Q(status=Status.ENTERED) & ~Q(instruction="")
    hands = users.same_hands(user)
    return Request.objects.filter(theirs).exclude(entered_by__in=hands).exclude(first_approver__in=hands)


def in_full(request: Request) -> Any:
    """The request as its kind's own model."""
    return KINDS[request.kind].model.objects.get(pk=request.pk)


def _take(user: User, pk: int, verb: str) -> tuple[Kind[Any], Any]:
    alone = verb == "approve" and KINDS[Request.objects.get(pk=pk).kind].needs_day_alone
    (days.hold_alone if alone else days.hold)()
    request = in_full(Request.objects.select_for_update(no_key=True).get(pk=pk))
    if refusal := obstacle(user, request, verb):
        raise refusal
    kind = KINDS[request.kind]
    if request.status == Status.ACCEPTED:
        days.hold_open()  # the run may already be acting on it
    kind.lock(request)
    return kind, request


def _send_on(kind: Kind[Any], request: Request, user: User | None) -> Request:
    """To whoever must agree to it next. When nobody is left, it takes effect."""
    if request.counterparty_id and request.status == Status.ENTERED:
        text = _("{member} asks for your consent: {terms}.").format(
            member=request.member or _("The clearing house"), terms=request.terms
        )
        notices.send(request.counterparty_id, text, reverse("offers"), Topic.OFFER)
        request.status = Status.OFFERED
    elif kind.needs_staff(request):
        request.status = Status.PENDING
    elif kind.stands:
        days.hold_open()
        request.status = Status.ACCEPTED
    else:
        return _carry_out(kind, request, user, "done")
    request.save()
    return request


def _carry_out(kind: Kind[Any], request: Request, user: User | None, action: str) -> Request:
    if kind.needs_open_day:
        days.hold_open()
    _move(request, Status.DONE, user, action)
    _tell(request, _("{request} is done: {summary}."))
    with all_members():  # what a request does may reach the other side of a trade or a match
        kind.execute(request, user)
    return request


def _move(request: Request, status: str, user: User | None, action: str, reason: str = "") -> Request:
    was_offered = request.counterparty_id and request.status != Status.ENTERED
    request.status, request.reason = status, reason
    request.save()
    audit.record(user, action, reason or request.summary, request.member_id, request)
    if was_offered and status not in Request.OPEN:
        text = _("{status}: {terms}.").format(status=request.get_status_display(), terms=request.terms)
        notices.send(request.counterparty_id, text, reverse("offers"), Topic.DECISION)
    return request


def _tell(request: Request, text: str) -> None:
    text = text.format(request=request, summary=request.summary, reason=request.reason)
    notices.send(request.member_id, text, request.get_absolute_url(), Topic.DECISION)
