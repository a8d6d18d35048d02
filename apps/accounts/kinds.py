"""What an app declares to add a kind of request. Its pages, API routes and place in the queue follow from that."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any, ClassVar, Generic, TypeVar

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from apps.accounts.models import Request, User
from apps.core import days
from apps.core.access import MEMBER_CLERKS, NOBODY, Roles
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.tables.columns import Column

R = TypeVar("R", bound=Request)
KINDS: dict[str, "Kind[Any]"] = {}


class Kind(Generic[R]):
    name: ClassVar[str]  # stored with each request, so it never changes
    route: ClassVar[str]  # `NAME-requests` unless given
    label: ClassVar[StrOrPromise]
    heading: ClassVar[StrOrPromise]  # of its form
    intro: ClassVar[StrOrPromise] = ""
    approve_button: ClassVar[StrOrPromise] = gettext_lazy("Approve")
    model: type[R]
    form: ClassVar[type[forms.Form]]
    columns: ClassVar[Sequence[Column]]  # its own fields, for lists and its page
    stored_as: ClassVar[Mapping[str, str]] = {}  # the form's fields that have another name in the model
    enter_roles: ClassVar[Roles] = MEMBER_CLERKS
    decide_roles: ClassVar[Roles] = NOBODY  # with none, it is carried out as soon as the member has authorised it
    stands: ClassVar[bool] = False  # accepted at once, it waits for its app to `conclude` it; staff can only reject it
    is_refund: ClassVar[bool] = False  # it takes assets out, so it stops while the member is in default
    in_bulk: ClassVar[bool] = False  # many can be entered at once, typed or from a file
    more_buttons: ClassVar[Sequence[str]] = ()  # routes, for its list
    received_in_account: ClassVar[bool] = False  # a counterparty that accepts it names an account
    needs_open_day: ClassVar[bool] = True  # it changes what the run reads, so it waits while a day is being cleared
    needs_day_alone: ClassVar[bool] = False  # it moves dates or whole series, so nothing else may be under way

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "name" in vars(cls):
            cls.route = vars(cls).get("route", f"{cls.name}-requests")
            KINDS[cls.name] = cls()

    def build(self, user: User, data: dict[str, Any]) -> R:
        """An unsaved request from the form's cleaned data."""
        return self.model(member_id=user.member_id, **{self.stored_as.get(name, name): data[name] for name in data})

    def background(self, user: User) -> Sequence[Fact]:
        """What to show beside an empty form."""
        return ()

    def summary(self, request: R) -> str:
        raise NotImplementedError

    def lock(self, request: R) -> None:
        """Take the locks that keep `check` true until the transaction ends."""

    def check(self, request: R) -> None:
        """Refuse what cannot be done. It runs on entry and again at each later step."""

    def facts(self, request: R) -> Sequence[Fact]:
        """Its consequences as things stand, for whoever enters, authorises or decides it."""
        return ()

    def deadline(self, request: R) -> datetime | None:
        """When it is needed by, if that is before it would expire."""
        return None

    def last_day(self, request: R) -> date | None:
        """The day at whose end it expires, if its subject sets one."""
        return None

    def needs_staff(self, request: R) -> bool:
        return bool(self.decide_roles) and not self.stands

    def needs_two_staff(self, request: R) -> bool:
        return False

    def terms(self, request: R) -> str:
        """For a request with a counterparty: what that member is asked to agree to."""
        return self.summary(request)

    def facts_for_counterparty(self, request: R) -> Sequence[Fact]:
        return ()

    def check_cancel(self, request: R) -> None:
        """Refuse if it can no longer be taken back."""

    def execute(self, request: R, by: User | None) -> None:
        raise NotImplementedError


def require_not_past(day: date, field: str = "effective_date") -> None:
    if day < (today := days.today()):
        raise Refusal(_("Choose the business date, {today}, or a later one."), today=today, field=field, code="past")
