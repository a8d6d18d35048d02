from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.access import MEMBERS, STAFF, Role, scoped
from apps.core.db import append_only, undeletable


class Member(models.Model):
    class Standing(models.TextChoices):
        GOOD = "active", _("Active")
        IN_DEFAULT = "defaulted", _("In default")
        ENDED = "ended", _("Default closed")

    standing = models.CharField(choices=Standing, default=Standing.GOOD, help_text="Only an active member trades.")
    code = models.CharField(max_length=40, unique=True)
    name = models.CharField(max_length=200)
    second_user = models.BooleanField(default=False, help_text="Its requests wait for a second of its users.")

    objects = scoped("pk")

    class Meta:
        triggers = undeletable()

    def __str__(self) -> str:
        return self.code


class WithMember(BaseUserManager["User"]):
    def get_queryset(self) -> models.QuerySet["User"]:
        return super().get_queryset().select_related("member")


class User(AbstractBaseUser):
    """A person or a program. Staff have no member."""

    username = models.CharField(max_length=150, unique=True)
    name = models.CharField(max_length=200)
    email = models.EmailField(blank=True)
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    role = models.CharField(choices=Role)
    is_active = models.BooleanField(default=True)
    is_service = models.BooleanField(default=False)
    totp_secret = models.CharField(blank=True)
    totp_step = models.BigIntegerField(default=0, help_text="The last 30 seconds whose code was used.")
    notices_read_to = models.BigIntegerField(default=0)

    # Signing in comes before any scope, so Django's own lookups use the first manager. Ours use `objects`.
    for_sign_in = WithMember()
    objects = scoped()

    USERNAME_FIELD = "username"

    class Meta:
        triggers = undeletable()
        constraints = [
            models.CheckConstraint(
                condition=models.Q(member__isnull=False, role__in=sorted(map(str, MEMBERS)))
                | models.Q(member__isnull=True, role__in=sorted(map(str, STAFF))),
                name="role_fits_the_side",
            )
        ]


class RecoveryCode(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    digest = models.CharField()


class ApiKey(models.Model):
    """Acts as its user. Only a hash of the key is kept."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    label = models.CharField(max_length=200)
    prefix = models.CharField(help_text="The start of the key, to tell keys apart.")
    digest = models.CharField(unique=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField()
    last_used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    objects = scoped("user__member")


class Segregation(models.TextChoices):
    HOUSE = "house", _("House")
    CLIENT = "client", _("Client")


class MarginAccount(models.Model):
    """TCH 405.01. Each member has two, which never offset. Locking one serialises changes to its cover."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    segregation = models.CharField(choices=Segregation)

    objects = scoped()

    class Meta:
        triggers = undeletable()
        constraints = [models.UniqueConstraint(fields=["member", "segregation"], name="two_margin_accounts")]

    def __str__(self) -> str:
        return f"{self.member} {self.segregation}"


class Account(models.Model):
    """A position account (TCH 403.02)."""

    class Kind(models.TextChoices):
        HOUSE = "house", _("House")
        CLIENT = "client", _("Client")
        OMNIBUS = "omnibus", _("Omnibus")
        OVERSEAS = "overseas", _("Overseas")
        SUSPENSE = "suspense", _("Suspense")

    class Party(models.TextChoices):
        """JCCH 2: who it is, in the chain below a clearing participant."""

        CUSTOMER = "customer", _("Customer")
        INTERMEDIARY = "intermediary", _("Intermediary")
        NON_CLEARING = "non_clearing", _("Non-clearing participant")
        REMOTE_BROKER = "remote_broker", _("Remote broker")
        OVERSEAS_CUSTOMER = "overseas_customer", _("Overseas customer")

    AGENTS = (Party.INTERMEDIARY, Party.NON_CLEARING, Party.REMOTE_BROKER)
    GROSS_KINDS = (Kind.OMNIBUS, Kind.SUSPENSE)
    OPENED_KINDS = Kind.choices[:4]  # the house opens a suspense account by itself

    code = models.CharField(max_length=40, unique=True)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    margin_account = models.ForeignKey(MarginAccount, models.PROTECT, related_name="+")
    kind = models.CharField(choices=Kind)
    auto_offset = models.BooleanField(default=False)
    name = models.CharField(max_length=200, blank=True)
    owner = models.CharField(max_length=40, blank=True, help_text="Accounts with one owner share its position limits.")
    party = models.CharField(choices=Party, default=Party.CUSTOMER)
    agent = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", help_text="With none, the member.")

    objects = scoped()

    class Meta:
        triggers = undeletable()

    def __str__(self) -> str:
        return self.code

    @classmethod
    def segregation_of(cls, kind: str) -> Segregation:
        return Segregation.HOUSE if kind in (cls.Kind.HOUSE, cls.Kind.SUSPENSE) else Segregation.CLIENT


class Request(models.Model):
    """What every kind of request shares. Each kind keeps its own fields in a child model."""

    class Status(models.TextChoices):
        ENTERED = "entered", _("Awaiting second user")
        OFFERED = "offered", _("Awaiting consent")
        PENDING = "pending", _("Awaiting approval")
        CONFIRMING = "confirming", _("Awaiting second approval")
        ACCEPTED = "accepted", _("Accepted")
        DONE = "done", _("Done")
        REJECTED = "rejected", _("Rejected")
        CANCELLED = "cancelled", _("Cancelled")
        EXPIRED = "expired", _("Expired")

    WITH_STAFF = (Status.PENDING, Status.CONFIRMING)
    WAITING = (Status.ENTERED, Status.OFFERED, *WITH_STAFF)
    OPEN = (*WAITING, Status.ACCEPTED)

    kind = models.CharField()
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    status = models.CharField(choices=Status)
    summary = models.CharField()
    date = models.DateField(help_text="The business date on which it was entered.")
    deadline = models.DateTimeField(help_text="When it is needed by. The work queue is in this order.")
    expires_on = models.DateField(help_text="If it is still waiting when this day is cleared, it expires.")
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(auto_now_add=True)
    reason = models.CharField(blank=True, help_text="Why it was rejected or expired, or how it turned out.")
    first_approver = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    instruction = models.CharField(blank=True, help_text="TCH 402: how the member asked staff to enter it.")
    batch = models.CharField(blank=True, help_text="The SHA-256 of the rows that it was entered with.")
    counterparty = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", help_text="It must consent.")
    terms = models.CharField(blank=True, help_text="All that the counterparty is told.")
    receiving_account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")

    objects = scoped()

    class Meta:
        triggers = undeletable()
        indexes = [models.Index(fields=["status", "kind"])]

    def __str__(self) -> str:
        return f"R{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("request", args=[self.pk])


class AccountRequest(Request):
    code = models.CharField(max_length=40)
    account_kind = models.CharField(choices=Account.Kind)
    auto_offset = models.BooleanField(default=False)
    name = models.CharField(max_length=200, blank=True)
    owner = models.CharField(max_length=40, blank=True)


class AcceptanceRequest(Request):
    offer = models.ForeignKey(Request, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")


class ParameterRequest(Request):
    key = models.CharField()
    value = models.CharField()
    effective_date = models.DateField()


class AuditEntry(models.Model):
    at = models.DateTimeField(auto_now_add=True)
    date = models.DateField(help_text="The business date.")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="+")
    action = models.CharField()
    detail = models.TextField()

    objects = scoped()

    class Meta:
        triggers = append_only()


class Topic(models.TextChoices):
    GENERAL = "general", _("General")
    CALL = "call", _("Margin call")
    ASSIGNMENT = "assignment", _("Exercise and assignment")
    MATCH = "match", _("Delivery")
    DECISION = "decision", _("Decision")
    OFFER = "offer", _("Offer")
    REPORT = "report", _("Report")


class Notice(models.Model):
    """For one member's users, or with no member, for staff."""

    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(auto_now_add=True)
    date = models.DateField(help_text="The business date.")
    topic = models.CharField(choices=Topic, default=Topic.GENERAL)
    text = models.CharField()
    url = models.CharField(blank=True)

    objects = scoped()

    class Meta:
        triggers = append_only()


class Mail(models.Model):
    """The outbox. A message is stored with the change that it tells of, and sent afterwards."""

    to = models.EmailField()
    subject = models.CharField()
    body = models.TextField()
    sent_at = models.DateTimeField(null=True)
    tried_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=models.Q(sent_at=None), name="unsent_mail")]


class FeedEvent(models.Model):
    """A notice's place in the feed. It is numbered after it is committed, so a reader never passes one by."""

    notice = models.OneToOneField(Notice, models.PROTECT, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", db_index=False)
    number = models.BigIntegerField(null=True, unique=True)

    objects = scoped()

    class Meta:
        indexes = [models.Index(fields=["member", "number"])]


class UploadJob(models.Model):
    """A large file, which a worker checks or loads."""

    class Status(models.TextChoices):
        WAITING = "pending", _("Waiting for a worker")
        READING = "running", _("Reading the rows")
        SAVING = "accepted", _("Checking and saving the rows")
        DONE = "done", _("Done")
        REFUSED = "rejected", _("Refused")

    UNFINISHED = (Status.WAITING, Status.READING, Status.SAVING)

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)
    kind = models.CharField()
    name = models.CharField()
    content = models.BinaryField(help_text="Emptied when it is finished.")
    symbol = models.CharField(blank=True)
    dates = models.CharField(blank=True)
    decimal = models.CharField(blank=True)
    encoding = models.CharField(blank=True)
    only_check = models.BooleanField()
    status = models.CharField(choices=Status, default=Status.WAITING)
    rows = models.IntegerField(null=True)
    result = models.TextField(blank=True)
