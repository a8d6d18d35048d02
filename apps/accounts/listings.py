from typing import Any

from django.db.models import BooleanField, Case, ExpressionWrapper, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.choices import CallableChoiceIterator
from django.utils.translation import gettext_lazy as _

from apps.accounts import lifecycle, notices, users
from apps.accounts.kinds import KINDS
from apps.accounts.models import Account, ApiKey, AuditEntry, Member, Request, Segregation, Topic
from apps.core import days
from apps.core.access import ADMINS, MEMBERS, STAFF, Role
from apps.core.models import ParameterValue
from apps.core.parameters import PARAMETERS
from apps.core.tables.columns import Cell, Column, Row, address, link, member_column
from apps.core.tables.listing import Links, Listing


def account_column(source: str = "account__code") -> Column:
    return Column("account", _("Account"), source=source, search=True, filter=True)


def segregation_column(source: str = "account__margin_account__segregation") -> Column:
    return Column("segregation", _("Margin account"), source=source, choices=Segregation.choices, filter=True)


KIND_CHOICES = CallableChoiceIterator(lambda: [(kind.name, kind.label) for kind in KINDS.values()])
REQUEST_ID = Column("id", _("No."), Cell.INTEGER, link=link("request", "id"), search=True)
REQUEST_STATUS = Column("status", _("Status"), Cell.STATUS, choices=Request.Status.choices, filter=True)
REQUEST_TRAIL = (
    Column("date", _("Business date"), Cell.DATE, filter=True),
    Column("entered_by", _("Entered by"), source="entered_by__username", search=True),
    Column("entered_at", _("Entered at"), Cell.MOMENT, on_page=False),
    Column("reason", _("Reason"), on_page=False),
)


class Requests(Listing):
    route = "requests"
    heading = _("Requests")
    empty = _("Deposits, withdrawals, new accounts and every other request will appear here.")
    ordering = ("-id",)
    columns = (
        REQUEST_ID,
        member_column(),
        Column("kind", _("Kind"), choices=KIND_CHOICES, filter=True),
        Column("summary", _("Request"), Cell.PROSE, link=link("request", "id"), search=True),
        REQUEST_STATUS,
        Column("deadline", _("Needed by"), Cell.MOMENT, on_page=False),
        *REQUEST_TRAIL,
    )

    def source(self) -> QuerySet[Any]:
        return Request.objects.all()


class Queue(Listing):
    route = "queue"
    heading = _("Work queue")
    intro = _("Requests that you can authorise or decide, the most urgent first.")
    empty = _("Nothing is waiting for you.")
    roles = (STAFF | MEMBERS) - {Role.VIEWER, Role.OPERATOR, Role.AUDITOR}
    ordering = ("deadline",)
    for_ticked = ((_("Approve"), "queue/approve"), (_("Reject"), "queue/reject"))
    columns = (*Requests.columns[:4], Column("deadline", _("Needed by"), Cell.MOMENT), *REQUEST_TRAIL[1:3])

    def source(self) -> QuerySet[Any]:
        return lifecycle.waiting_for(self.user)


class Members(Listing):
    route = "members"
    heading = _("Members")
    empty = _("Members appear here once they are admitted or loaded from a file.")
    roles = STAFF
    buttons = ("members/new",)
    ordering = ("member",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column("member", _("Member"), source="code", link=link("member", "id"), search=True, filter=True),
        Column("name", _("Name"), search=True),
        Column("standing", _("Standing"), Cell.STATUS, choices=Member.Standing.choices, filter=True),
        Column("second_user", _("Second user required"), Cell.FLAG),
    )

    def source(self) -> QuerySet[Any]:
        return Member.objects.all()


class Accounts(Listing):
    route = "accounts"
    heading = _("Accounts")
    empty = _("Position accounts appear here once they are opened.")
    buttons = ("account-requests/new",)
    ordering = ("account",)
    columns = (
        member_column(),
        Column(
            "account", _("Account"), source="code", link=link("positions", account="account"), search=True, filter=True
        ),
        Column("name", _("Name"), search=True),
        Column("kind", _("Kind"), choices=Account.Kind.choices, filter=True),
        segregation_column("margin_account__segregation"),
        Column("owner", _("Owner"), search=True),
        Column("auto_offset", _("Offset automatically"), Cell.FLAG),
    )

    def source(self) -> QuerySet[Any]:
        return Account.objects.all()


class Users(Listing):
    route = "users"
    heading = _("Users")
    empty = _("People who can sign in appear here.")
    roles = ADMINS
    buttons = ("users/new", "second-user")
    ordering = ("username",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column("username", _("Sign-in name"), link=link("users/edit", "id"), search=True),
        Column("name", _("Name"), search=True),
        Column("email", _("Email"), search=True),
        member_column(),
        Column("role", _("Role"), choices=Role.choices, filter=True),
        Column("is_active", _("Active"), Cell.FLAG),
        Column("last_login", _("Last signed in"), Cell.MOMENT),
    )

    def source(self) -> QuerySet[Any]:
        return users.managed_by(self.user).filter(is_service=False)


class Keys(Listing):
    route = "keys"
    heading = _("API keys")
    intro = _(
        "A key acts with its role until it expires or is revoked, or its issuer is disabled. Choose a key to revoke it."
    )
    empty = _("Keys for back-office programs appear here.")
    roles = ADMINS
    buttons = ("keys/new",)
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column(
            "label",
            _("Used for"),
            link=lambda row: None if row["revoked_at"] else address("keys/revoke", row["id"]),
            search=True,
        ),
        Column("prefix", _("Starts with"), search=True),
        member_column("user__member__code"),
        Column("role", _("Role"), source="user__role", choices=Role.choices, filter=True),
        Column(
            "status",
            _("Status"),
            Cell.STATUS,
            choices=[("active", _("Active")), ("expired", _("Expired")), ("revoked", _("Revoked"))],
        ),
        Column("created_at", _("Issued"), Cell.MOMENT, on_page=False),
        Column("expires_at", _("Expires"), Cell.MOMENT),
        Column("last_used_at", _("Last used"), Cell.MOMENT),
        Column("revoked_at", _("Revoked"), Cell.MOMENT, on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        return ApiKey.objects.annotate(
            status=Case(
                When(revoked_at__isnull=False, then=Value("revoked")),
                When(expires_at__lte=timezone.now(), then=Value("expired")),
                default=Value("active"),
            )
        )


class Audit(Listing):
    route = "audit"
    heading = _("Audit trail")
    intro = _("Who did what, and when. Entries can be neither changed nor removed.")
    empty = _("Every change will be recorded here.")
    buttons = ("seals",)
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column("at", _("When"), Cell.MOMENT),
        Column("date", _("Business date"), Cell.DATE, filter=True),
        Column("user", _("Who"), source="actor", search=True),
        member_column(),
        Column("action", _("Action"), search=True),
        Column("request", _("Request"), Cell.INTEGER, link=link("request", "request")),
        Column("detail", _("Detail"), Cell.PROSE, search=True),
    )

    def source(self) -> QuerySet[Any]:
        return AuditEntry.objects.annotate(actor=Coalesce("user__username", Value("system")))


class Notices(Listing):
    route = "notices"
    heading = _("Notices")
    empty = _("Margin calls, decisions and published reports are announced here.")
    buttons = ("notices/read",)
    ordering = ("-id",)
    columns = (
        Column("id", _("No."), Cell.INTEGER, on_page=False),
        Column("date", _("Business date"), Cell.DATE, filter=True),
        Column("text", _("Notice"), Cell.PROSE, link=lambda row: row["url"], search=True),
        Column("topic", _("Topic"), choices=Topic.choices, filter=True),
        Column("unread", _("New"), Cell.FLAG),
        Column("at", _("Sent"), Cell.MOMENT),
        Column("url", _("Page"), on_page=False),
    )

    def source(self) -> QuerySet[Any]:
        unread = ExpressionWrapper(Q(pk__gt=self.user.notices_read_to), BooleanField())
        return notices.inbox(self.user).annotate(unread=unread)


class Parameters(Listing):
    route = "parameters"
    heading = _("Parameters")
    intro = _("What the rulebooks leave for the clearing house to prescribe.")
    empty = _("Parameters appear here.")
    buttons = ("parameter-requests/new",)
    columns = (
        Column("key", _("Key"), on_page=False),
        Column("label", _("Parameter"), Cell.PROSE, search=True),
        Column("value", _("Value today")),
        Column("default", _("Default")),
        Column("coming", _("Approved changes")),
        Column("rule", _("Rule"), search=True),
    )

    def source(self) -> list[Row]:
        today = days.today()
        later = ParameterValue.objects.filter(effective_date__gt=today).order_by("effective_date", "pk")
        return [
            {
                "key": parameter.key,
                "label": str(parameter.label),
                "value": parameter.text_on(today),
                "default": parameter.default,
                "coming": "; ".join(f"{v.text} from {v.effective_date}" for v in later if v.key == parameter.key),
                "rule": parameter.rule,
            }
            for parameter in PARAMETERS.values()
        ]

    def links(self, row: Row) -> Links:
        yield _("Change"), address("parameter-requests/new", key=row["key"], value=row["value"])
