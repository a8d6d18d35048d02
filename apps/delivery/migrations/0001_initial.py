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
            name="Provider",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=40, unique=True)),
                ("name", models.CharField(max_length=200)),
                (
                    "service",
                    models.CharField(
                        choices=[
                            ("facilitator", "Delivery facilitator"),
                            ("agent", "Delivery agent"),
                            ("vault", "Vault operator"),
                            ("assayer", "Assayer"),
                        ]
                    ),
                ),
                ("listed", models.BooleanField(default=True)),
            ],
        ),
        migrations.CreateModel(
            name="ProviderRequest",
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
                ("name", models.CharField(max_length=200)),
                (
                    "service",
                    models.CharField(
                        choices=[
                            ("facilitator", "Delivery facilitator"),
                            ("agent", "Delivery agent"),
                            ("vault", "Vault operator"),
                            ("assayer", "Assayer"),
                        ]
                    ),
                ),
                ("removes", models.BooleanField(default=False)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("contracts", models.PositiveIntegerField()),
                ("price", apps.core.db.ExactField()),
                ("value", models.DecimalField(decimal_places=2, max_digits=20)),
                ("buy_deposit", models.DecimalField(decimal_places=2, max_digits=20)),
                ("sell_deposit", models.DecimalField(decimal_places=2, max_digits=20)),
                (
                    "postponed",
                    models.PositiveSmallIntegerField(default=0, help_text="Business days added to its deadlines."),
                ),
                ("sell_deemed", models.BooleanField()),
                ("method", models.CharField(blank=True, choices=[("fob", "F.O.B."), ("local", "Local delivery")])),
                ("place", models.CharField(blank=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("matched", "Matched"),
                            ("paid", "Paid"),
                            ("handed_over", "Handed over"),
                            ("completed", "Completed"),
                            ("defaulted", "Defaulted"),
                            ("alternative", "Alternative delivery"),
                        ],
                        db_index=True,
                        default="matched",
                    ),
                ),
                (
                    "buy_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
                (
                    "sell_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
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
            name="Debt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")])),
                ("damages", models.DecimalField(decimal_places=2, max_digits=20)),
                ("charges", models.DecimalField(decimal_places=2, max_digits=20)),
                ("paid_on", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "delivery",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="delivery.delivery"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="DepositRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("effective_date", models.DateField()),
                ("buyer", apps.core.db.ExactField()),
                ("seller", apps.core.db.ExactField()),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.product"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="DepositRateRequest",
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
                ("effective_date", models.DateField()),
                ("buyer", apps.core.db.ExactField()),
                ("seller", apps.core.db.ExactField()),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.product"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="FailureRequest",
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
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")])),
                ("matches", models.PositiveIntegerField()),
                ("damages", models.DecimalField(decimal_places=2, max_digits=20, null=True)),
                (
                    "defaulter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="GoodsRequest",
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
                ("asset", models.CharField()),
                ("quantity", models.PositiveIntegerField()),
                ("to_asset", models.CharField(blank=True)),
                ("reference", models.CharField(blank=True, max_length=200)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "to_account",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Milestone",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("step", models.CharField()),
                ("side", models.CharField(blank=True)),
                ("note", models.CharField()),
                ("status", models.CharField(help_text="The delivery's, afterwards.")),
                (
                    "delivery",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="milestones", to="delivery.delivery"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AppointmentRequest",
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
                ("ends", models.BooleanField(default=False)),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="delivery.provider"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Appointment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="delivery.provider"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Ruling",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("price", apps.core.db.ExactField(null=True)),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RulingRequest",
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
                ("price", apps.core.db.ExactField(null=True)),
                ("why", models.CharField(max_length=500)),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="StepRequest",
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
                ("reference", models.CharField(blank=True, max_length=200)),
                (
                    "assayer",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="delivery.provider"
                    ),
                ),
                (
                    "delivery",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="delivery.delivery"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Tender",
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
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")])),
                ("quantity", models.PositiveIntegerField()),
                ("method", models.CharField(blank=True, choices=[("fob", "F.O.B."), ("local", "Local delivery")])),
                ("place", models.CharField(blank=True, max_length=200)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Allotment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("matched", models.PositiveIntegerField()),
                (
                    "tender",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="delivery.tender"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="depositrate",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="e1a09ca0be736409f98f8d8bd7da16b887c24527",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b3e76",
                    table="delivery_depositrate",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="depositrate",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="707199f961407088965e1972537b718746d51f3f",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_f0d37",
                    table="delivery_depositrate",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="milestone",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="378195e68887e9ed56f5c53edb742519e8dd660f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f39fa",
                    table="delivery_milestone",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="milestone",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="1883b81f3ecf36e679480394d23d24426d864ba2",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_8e449",
                    table="delivery_milestone",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="appointment",
            constraint=models.UniqueConstraint(fields=("member", "provider"), name="appointed_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ruling",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="2bf12547e3815e7056a95a5a5341c2fffb127438",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_51886",
                    table="delivery_ruling",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ruling",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="54ac1b652dcc40729b022e7ac380ce7282bb7ee5",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_c4870",
                    table="delivery_ruling",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="allotment",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="8fcd4d0cceb81a3a544e2fc66116c3289e35d790",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_c1a3e",
                    table="delivery_allotment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="allotment",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="acd66bb57a27bec10c7c9c392db78b4820f34a7f",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_cdc78",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="delivery_allotment",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="allotment",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="cfc9555963d7e8763241af1198670504ae1824de",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_f0d97",
                    table="delivery_allotment",
                    when="BEFORE",
                ),
            ),
        ),
    ]
