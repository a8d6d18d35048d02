import django.db.models.deletion
import django.db.models.manager
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("username", models.CharField(max_length=150, unique=True)),
                ("name", models.CharField(max_length=200)),
                ("email", models.EmailField(blank=True, max_length=254)),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("viewer", "Viewer"),
                            ("operator", "Operator"),
                            ("approver", "Approver"),
                            ("admin", "Member admin"),
                            ("operations", "Operations"),
                            ("risk", "Risk"),
                            ("collateral", "Collateral"),
                            ("auditor", "Auditor"),
                            ("staff_admin", "Staff admin"),
                        ]
                    ),
                ),
                ("is_active", models.BooleanField(default=True)),
                ("is_service", models.BooleanField(default=False)),
                ("totp_secret", models.CharField(blank=True)),
                ("totp_step", models.BigIntegerField(default=0, help_text="The last 30 seconds whose code was used.")),
                ("notices_read_to", models.BigIntegerField(default=0)),
            ],
            managers=[
                ("for_sign_in", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Request",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("entered", "Awaiting second user"),
                            ("offered", "Awaiting consent"),
                            ("pending", "Awaiting approval"),
                            ("confirming", "Awaiting second approval"),
                            ("accepted", "Accepted"),
                            ("done", "Done"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                            ("expired", "Expired"),
                        ]
                    ),
                ),
                ("summary", models.CharField()),
                ("date", models.DateField(help_text="The business date on which it was entered.")),
                ("deadline", models.DateTimeField(help_text="When it is needed by. The work queue is in this order.")),
                (
                    "expires_on",
                    models.DateField(help_text="If it is still waiting when this day is cleared, it expires."),
                ),
                ("entered_at", models.DateTimeField(auto_now_add=True)),
                (
                    "reason",
                    models.CharField(blank=True, help_text="Why it was rejected or expired, or how it turned out."),
                ),
                (
                    "instruction",
                    models.CharField(blank=True, help_text="TCH 402: how the member asked staff to enter it."),
                ),
                ("batch", models.CharField(blank=True, help_text="The SHA-256 of the rows that it was entered with.")),
                ("terms", models.CharField(blank=True, help_text="All that the counterparty is told.")),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "first_approver",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Account",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=40, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("house", "House"),
                            ("client", "Client"),
                            ("omnibus", "Omnibus"),
                            ("overseas", "Overseas"),
                            ("suspense", "Suspense"),
                        ]
                    ),
                ),
                ("auto_offset", models.BooleanField(default=False)),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "owner",
                    models.CharField(
                        blank=True, help_text="Accounts with one owner share its position limits.", max_length=40
                    ),
                ),
                (
                    "party",
                    models.CharField(
                        choices=[
                            ("customer", "Customer"),
                            ("intermediary", "Intermediary"),
                            ("non_clearing", "Non-clearing participant"),
                            ("remote_broker", "Remote broker"),
                            ("overseas_customer", "Overseas customer"),
                        ],
                        default="customer",
                    ),
                ),
                (
                    "agent",
                    models.ForeignKey(
                        help_text="With none, the member.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="MarginAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("segregation", models.CharField(choices=[("house", "House"), ("client", "Client")])),
            ],
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "standing",
                    models.CharField(
                        choices=[("active", "Active"), ("defaulted", "In default"), ("ended", "Default closed")],
                        default="active",
                        help_text="Only an active member trades.",
                    ),
                ),
                ("code", models.CharField(max_length=40, unique=True)),
                ("name", models.CharField(max_length=200)),
                (
                    "second_user",
                    models.BooleanField(default=False, help_text="Its requests wait for a second of its users."),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("date", models.DateField(help_text="The business date.")),
                (
                    "topic",
                    models.CharField(
                        choices=[
                            ("general", "General"),
                            ("call", "Margin call"),
                            ("assignment", "Exercise and assignment"),
                            ("match", "Delivery"),
                            ("decision", "Decision"),
                            ("offer", "Offer"),
                            ("report", "Report"),
                        ],
                        default="general",
                    ),
                ),
                ("text", models.CharField()),
                ("url", models.CharField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="RecoveryCode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField()),
            ],
        ),
        migrations.CreateModel(
            name="UploadJob",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("kind", models.CharField()),
                ("name", models.CharField()),
                ("content", models.BinaryField(help_text="Emptied when it is finished.")),
                ("symbol", models.CharField(blank=True)),
                ("dates", models.CharField(blank=True)),
                ("decimal", models.CharField(blank=True)),
                ("encoding", models.CharField(blank=True)),
                ("only_check", models.BooleanField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Waiting for a worker"),
                            ("running", "Reading the rows"),
                            ("accepted", "Checking and saving the rows"),
                            ("done", "Done"),
                            ("rejected", "Refused"),
                        ],
                        default="pending",
                    ),
                ),
                ("rows", models.IntegerField(null=True)),
                ("result", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="AcceptanceRequest",
            fields=[
                (
                    "request_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="accounts.request",
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="AccountRequest",
            fields=[
                (
                    "request_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="accounts.request",
                    ),
                ),
                ("code", models.CharField(max_length=40)),
                (
                    "account_kind",
                    models.CharField(
                        choices=[
                            ("house", "House"),
                            ("client", "Client"),
                            ("omnibus", "Omnibus"),
                            ("overseas", "Overseas"),
                            ("suspense", "Suspense"),
                        ]
                    ),
                ),
                ("auto_offset", models.BooleanField(default=False)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("owner", models.CharField(blank=True, max_length=40)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="ParameterRequest",
            fields=[
                (
                    "request_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="accounts.request",
                    ),
                ),
                ("key", models.CharField()),
                ("value", models.CharField()),
                ("effective_date", models.DateField()),
            ],
            bases=("accounts.request",),
        ),
        migrations.AddField(
            model_name="request",
            name="receiving_account",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
            ),
        ),
        migrations.CreateModel(
            name="ApiKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("label", models.CharField(max_length=200)),
                ("prefix", models.CharField(help_text="The start of the key, to tell keys apart.")),
                ("digest", models.CharField(unique=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("expires_at", models.DateTimeField()),
                ("last_used_at", models.DateTimeField(null=True)),
                ("revoked_at", models.DateTimeField(null=True)),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Mail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("to", models.EmailField(max_length=254)),
                ("subject", models.CharField()),
                ("body", models.TextField()),
                ("sent_at", models.DateTimeField(null=True)),
                ("tried_at", models.DateTimeField(null=True)),
            ],
            options={
                "indexes": [models.Index(condition=models.Q(("sent_at", None)), fields=["id"], name="unsent_mail")],
            },
        ),
        migrations.AddField(
            model_name="account",
            name="margin_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="counterparty",
            field=models.ForeignKey(
                help_text="It must consent.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="member",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
            ),
        ),
        migrations.AddField(
            model_name="marginaccount",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
            ),
        ),
        migrations.CreateModel(
            name="FeedEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.BigIntegerField(null=True, unique=True)),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("date", models.DateField(help_text="The business date.")),
                ("action", models.CharField()),
                ("detail", models.TextField()),
                (
                    "request",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.request"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="account",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="member",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="member",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="e2454628cd5398285719559cedfd983d3dbdb9dd",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_0817d",
                    table="accounts_member",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="member",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="0ed5bd654aef4cef953cd7ce0512362eb6f99084",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_cea0f",
                    table="accounts_member",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="member",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
            ),
        ),
        migrations.AddField(
            model_name="feedevent",
            name="notice",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.notice"
            ),
        ),
        migrations.AddField(
            model_name="recoverycode",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="uploadjob",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="acceptancerequest",
            name="account",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
            ),
        ),
        migrations.AddField(
            model_name="acceptancerequest",
            name="offer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.request"
            ),
        ),
        migrations.AddIndex(
            model_name="request",
            index=models.Index(fields=["status", "kind"], name="accounts_re_status_ac6c9d_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="request",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="4c1cb39f3a644075cc2d7f6be5aea2b8ff38cfc6",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_ba603",
                    table="accounts_request",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="request",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="80d27af77e2c662d09a56f98de96812f050b9dad",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_0cef3",
                    table="accounts_request",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="marginaccount",
            constraint=models.UniqueConstraint(fields=("member", "segregation"), name="two_margin_accounts"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="marginaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="74ad58e50edb3fa905dc00ee9cde717adf412cee",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_c32d8",
                    table="accounts_marginaccount",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="marginaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="700b76dd0a77a2a16aedc927d1a830223263a6ed",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_0cd67",
                    table="accounts_marginaccount",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auditentry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="c70262bbe1790d2d1b8c0f1b99f246c2a396c105",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e6c89",
                    table="accounts_auditentry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auditentry",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="c11fd75188778395959242437da3948beced1e22",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_db8fc",
                    table="accounts_auditentry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="account",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="ed80289e7d31e325526d339354bcbd0092504a31",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_a996d",
                    table="accounts_account",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="account",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="da2befa901c042c2d68d1377afbabebd58f713b4",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_db00c",
                    table="accounts_account",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("member__isnull", False), ("role__in", ["admin", "approver", "operator", "viewer"])),
                    models.Q(
                        ("member__isnull", True),
                        ("role__in", ["auditor", "collateral", "operations", "risk", "staff_admin"]),
                    ),
                    _connector="OR",
                ),
                name="role_fits_the_side",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="user",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="95012821e3f183bcba152ba44cd52098237f7273",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_36e71",
                    table="accounts_user",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="user",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="f26079705747f0238a9205db16f2fcc0831c8e46",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_b5016",
                    table="accounts_user",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="notice",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="9de82180ed99c0680482883bf553edef858936d8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_267b7",
                    table="accounts_notice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="notice",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="00ac127b1105919f83bc2d833e99668bb08a8f7c",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_bf305",
                    table="accounts_notice",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="feedevent",
            index=models.Index(fields=["member", "number"], name="accounts_fe_member__b9bdaf_idx"),
        ),
    ]
