import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import apps.core.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FxStandingRequest",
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
                ("chats", models.BooleanField()),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="HongKongHoliday",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(unique=True)),
                ("name", models.CharField(max_length=200)),
            ],
        ),
        migrations.CreateModel(
            name="ReleaseRequest",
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
                ("stock", models.CharField(max_length=40)),
                ("shares", models.BigIntegerField()),
                ("source", models.CharField()),
                ("target", models.CharField(blank=True)),
                ("price", apps.core.db.ExactField(null=True)),
                ("session", models.CharField(blank=True, choices=[("noon", "Noon"), ("afternoon", "Afternoon")])),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="ClosingPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("stock", models.CharField()),
                ("price", apps.core.db.ExactField()),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("date", "stock"), name="one_close_a_day")],
            },
        ),
        migrations.CreateModel(
            name="CnsSettlement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade_date", models.DateField()),
                ("due", models.DateField()),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Confirmation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("stock", models.CharField()),
                ("is_release", models.BooleanField(default=False)),
                ("shares", models.BigIntegerField()),
                ("rmb", models.DecimalField(decimal_places=2, max_digits=20)),
                ("hkd", models.DecimalField(decimal_places=2, max_digits=20)),
                ("cns", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
                ("cns_shares", models.BigIntegerField(default=0)),
                ("evening_rmb", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
                ("evening_hkd", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Earmark",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade_date", models.DateField()),
                ("due", models.DateField()),
                ("stock", models.CharField()),
                ("shares", models.BigIntegerField()),
                ("left", models.BigIntegerField()),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Enrolment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "evening",
                    models.BooleanField(default=True, help_text="Whether it may settle in the evening (12A.3.4)."),
                ),
                (
                    "collateral",
                    models.DecimalField(decimal_places=2, default=0, help_text="Required, in HKD.", max_digits=20),
                ),
                ("collateral_due", models.DateField(null=True)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
                (
                    "standing_by",
                    models.ForeignKey(
                        help_text="Who set CHATS payment up.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FxTrade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade_id", models.CharField()),
                ("date", models.DateField(db_index=True)),
                ("stock", models.CharField()),
                ("shares", models.BigIntegerField()),
                ("rmb", models.DecimalField(decimal_places=2, max_digits=20)),
                ("rate", apps.core.db.ExactField()),
                ("hkd", models.DecimalField(decimal_places=2, max_digits=20)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Obligation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade_date", models.DateField(db_index=True)),
                ("due", models.DateField()),
                (
                    "window",
                    models.CharField(
                        choices=[
                            ("afternoon", "Afternoon"),
                            ("evening", "Evening"),
                            ("release", "Stock release"),
                            ("amendment", "Amendment"),
                        ]
                    ),
                ),
                ("rmb", models.DecimalField(decimal_places=2, max_digits=20)),
                ("hkd", models.DecimalField(decimal_places=2, max_digits=20)),
                ("received_rmb", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
                ("received_hkd", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
                ("settled_rmb", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
                ("settled_hkd", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("coming", "To come"),
                            ("open", "To pay"),
                            ("paid", "Paid by the member"),
                            ("done", "Settled"),
                            ("failed", "Failed"),
                            ("reversed", "Reversed"),
                        ],
                        db_index=True,
                        default="coming",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FxRuling",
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
                ("action", models.CharField(blank=True)),
                ("evening", models.BooleanField(default=True)),
                ("day", models.DateField(null=True)),
                ("stock", models.CharField(blank=True, max_length=40)),
                ("shares", models.BigIntegerField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20, null=True)),
                ("rate", apps.core.db.ExactField(null=True)),
                ("fee", models.DecimalField(decimal_places=2, max_digits=20, null=True)),
                ("why", models.CharField(blank=True, max_length=200)),
                (
                    "earmark",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="fx.earmark"
                    ),
                ),
                (
                    "holder",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
                (
                    "obligation",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="fx.obligation"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="FxPaymentRequest",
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
                ("currency", models.CharField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
                ("reference", models.CharField(blank=True, max_length=140)),
                (
                    "obligation",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="fx.obligation"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="PublishedRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("session", models.CharField(choices=[("noon", "Noon"), ("afternoon", "Afternoon")])),
                ("buy", apps.core.db.ExactField()),
                ("sell", apps.core.db.ExactField()),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("date", "session"), name="one_rate_a_session")],
            },
        ),
        migrations.CreateModel(
            name="CnsPosition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("stock", models.CharField()),
                ("rmb", models.DecimalField(decimal_places=2, max_digits=20)),
                ("shares", models.BigIntegerField(null=True)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("date", "member", "stock"), name="one_cns_position")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cnsposition",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="eb00884c7eb9c318fc3923adee1aee9949393d72",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_2708d",
                    table="fx_cnsposition",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cnsposition",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="f43e04e58217d6cf2a0131e34467e398d866638b",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_256fc",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="fx_cnsposition",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cnsposition",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="c9b1f370272060d6432a2d700a5cfda35e563feb",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_a3eec",
                    table="fx_cnsposition",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="confirmation",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="0304ae1167562bde2febe28d47a63cc7da102161",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_4bc05",
                    table="fx_confirmation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="confirmation",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="4e6ce8fa5b64cc4c880e0069f52670986c32f622",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_ebc35",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="fx_confirmation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="confirmation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="4f37cba476bd4ac4adb6c2c332a6de3650d629ee",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_9f5d0",
                    table="fx_confirmation",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="enrolment",
            constraint=models.UniqueConstraint(fields=("member",), name="enrolled_once"),
        ),
        migrations.AddConstraint(
            model_name="fxtrade",
            constraint=models.UniqueConstraint(fields=("trade_id", "member"), name="an_fx_trade_is_booked_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fxtrade",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="5821b2f8512b0b6570d2800dc21c297fb3eb4c7f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_3206a",
                    table="fx_fxtrade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fxtrade",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="a3f1429d9341a7dde796e50953429d20fc084bd9",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_2241c",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="fx_fxtrade",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fxtrade",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="351afc764d11d8faef534ffda35f05598bf597a3",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_cacc9",
                    table="fx_fxtrade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="obligation",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="6250b7b0c4f8e630f08a23fc1796b9bd61c21d94",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_daa7c",
                    table="fx_obligation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="obligation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="85f0ddd253c10356a69489bbe5afa551a6d57271",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_6d80f",
                    table="fx_obligation",
                    when="BEFORE",
                ),
            ),
        ),
    ]
