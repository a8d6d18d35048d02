import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import apps.core.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("contracts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Case",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("declared_on", models.DateField()),
                ("why", models.CharField()),
                ("allotted_on", models.DateField(help_text="When the clients' claims were fixed.", null=True)),
                ("closed_on", models.DateField(null=True)),
                (
                    "member",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CaseRequest",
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
                ("asset", models.CharField(blank=True)),
                ("price", apps.core.db.ExactField(null=True)),
                ("costs", models.DecimalField(decimal_places=2, max_digits=20, null=True)),
                ("reclaim", models.BooleanField(default=False)),
                ("why", models.CharField(blank=True, max_length=500)),
                (
                    "account",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "defaulter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="ChainRequest",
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
                (
                    "party",
                    models.CharField(
                        choices=[
                            ("customer", "Customer"),
                            ("intermediary", "Intermediary"),
                            ("non_clearing", "Non-clearing participant"),
                            ("remote_broker", "Remote broker"),
                            ("overseas_customer", "Overseas customer"),
                        ]
                    ),
                ),
                ("owner", models.CharField(blank=True, max_length=40)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "agent",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Lot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("net", models.BigIntegerField()),
                ("date", models.DateField(help_text="It is open on this day only.")),
                ("price", apps.core.db.ExactField(help_text="Once it is sold.", null=True)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="defaults.case"
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Bid",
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
                ("price", apps.core.db.ExactField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "lot",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="defaults.lot"),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="PostponementRequest",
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
                ("business_days", models.PositiveSmallIntegerField()),
                ("time", models.TimeField(null=True)),
                ("why", models.CharField(max_length=500)),
                (
                    "holder",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="StatementLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("kind", models.CharField()),
                ("text", models.CharField()),
                ("amount", apps.core.db.ExactField()),
                ("asset", models.CharField(default="THB")),
                (
                    "account",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="defaults.case"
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
        migrations.CreateModel(
            name="CustomerReport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("maintenance", models.DecimalField(decimal_places=2, max_digits=20)),
                ("deposit_requirement", models.DecimalField(decimal_places=2, max_digits=20)),
                ("customer_margin", models.DecimalField(decimal_places=2, max_digits=20)),
                ("unpaid", models.DecimalField(decimal_places=2, max_digits=20)),
                (
                    "in_transit",
                    models.DecimalField(
                        decimal_places=2, help_text="Placed with the member, and not yet passed on.", max_digits=20
                    ),
                ),
                ("placed_on", models.DateField(null=True)),
                ("is_late", models.BooleanField()),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.member",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["member", "date"], name="defaults_cu_member__4418f0_idx")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="customerreport",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="731818ec917b890e978f63ed3ee05c825f54f84b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c71db",
                    table="defaults_customerreport",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="customerreport",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="f631a46b7c2b956e8de8bf1c73943eeaf30ae7e3",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_4048f",
                    table="defaults_customerreport",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="statementline",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="b051c6b5460cd65d67e843c34c9a4e4469e6cf6a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f6a29",
                    table="defaults_statementline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="statementline",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="8ca1da43d01638f2c331528b276708b5393e31f7",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_fedf5",
                    table="defaults_statementline",
                    when="BEFORE",
                ),
            ),
        ),
    ]
