"""The one lifecycle of requests: entered, authorised, decided, then done, rejected, cancelled or expired."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from apps.accounts import audit, notices, users
from apps.accounts.kinds import KINDS, Kind
from apps.accounts.models import Request, User
from apps.accounts.parameters import END_OF_DAY, REQUEST_LIFETIME
from apps.core import days
from apps.core.access import MEMBER_APPROVERS
from apps.core.errors import Conflict, Forbidden, Refusal

Status = Request.Status
VERBS = ("authorise", "approve", "reject", "cancel")


@transaction.atomic
def enter(user: User, name: str, /, **data: Any) -> Any:
    kind = KINDS[name]
    if user.role not in kind.enter_roles:
        raise Forbidden(_("Your role cannot enter this kind of request."), code="permission_denied")
    today = days.hold().date
    request = kind.build(user, data)
    kind.lock(request)
    kind.check(request)
    request.kind, request.date, request.entered_by = name, today, user
    request.summary = kind.summary(request)
    request.expires_on = days.calendar().shift(today, REQUEST_LIFETIME.on(today))
    request.deadline = kind.deadline(request) or days.at(request.expires_on, END_OF_DAY.on(request.expires_on))
    request.status = Status.ENTERED if user.member and user.member.second_user else Status.PENDING
    request.save()
    audit.record(user, "entered", request.summary, request.member_id, request)
    return request


@transaction.atomic
def authorise(user: User, pk: int) -> Request:
    kind, request = _take(user, pk, "authorise")
    kind.check(request)
    return _move(request, Status.PENDING, user, "authorised")


@transaction.atomic
def approve(user: User, pk: int) -> Request:
    kind, request = _take(user, pk, "approve")
    if kind.needs_open_day:
        days.hold_open()
    kind.check(request)
    _move(request, Status.DONE, user, "approved")
    _tell(request, _("{request} is done: {summary}."))
    kind.execute(request, user)
    return request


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


def expire(day: date) -> None:
    """End what nobody decided in time. The caller holds the day alone."""
    for request in Request.objects.filter(status__in=Request.WAITING, expires_on__lte=day).order_by("pk"):
        _move(request, Status.EXPIRED, None, "expired", _("It was still waiting at the end of {day}.").format(day=day))
        _tell(request, _("{request} expired: {summary}. {reason}"))


def obstacle(user: User, request: Request, verb: str) -> Refusal | None:
    """Why this user cannot do that to the request now, if anything."""
    kind = KINDS[request.kind]
    if verb == "cancel":
        allowed, statuses = user.role in kind.enter_roles and user.member_id == request.member_id, set(Request.OPEN)
    elif user.member_id:
        allowed, statuses = verb != "approve" and user.role in MEMBER_APPROVERS, {Status.ENTERED}
    else:
        allowed, statuses = verb != "authorise" and user.role in kind.decide_roles, {Status.PENDING}
    if not allowed:
        return Forbidden(_("Your role cannot do that to this request."), code="permission_denied")
    if request.status not in statuses:
        status = request.get_status_display().lower()
        return Conflict(_("That cannot be done: {request} is {status}."), request=request, status=status, code="status")
    if verb != "cancel" and request.entered_by_id in users.same_hands(user):
        return Forbidden(_("Nobody decides their own request. Another user must."), code="own_request")
    return None


def waiting_for(user: User) -> QuerySet[Request]:
    """The user's work queue: what they could authorise or decide now."""
    if user.member_id:
        theirs = Q(status=Status.ENTERED) if user.role in MEMBER_APPROVERS else Q(pk=None)
    else:
        theirs = Q(status=Status.PENDING, kind__in=[k.name for k in KINDS.values() if user.role in k.decide_roles])
    return Request.objects.filter(theirs).exclude(entered_by__in=users.same_hands(user))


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
    kind.lock(request)
    return kind, request


def _move(request: Request, status: str, user: User | None, action: str, reason: str = "") -> Request:
    request.status, request.reason = status, reason
    request.save(update_fields=["status", "reason"])
    audit.record(user, action, reason or request.summary, request.member_id, request)
    return request


def _tell(request: Request, text: str) -> None:
    text = text.format(request=request, summary=request.summary, reason=request.reason)
    notices.send(request.member_id, text, request.get_absolute_url())
