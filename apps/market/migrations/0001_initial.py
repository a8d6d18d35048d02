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
        ("positions", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Exemption",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("owner", models.CharField()),
                ("root", models.CharField()),
                ("limit", models.PositiveIntegerField()),
                ("until", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="LargePosition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("owner", models.CharField()),
                ("root", models.CharField()),
                ("scope", models.CharField()),
                ("net", apps.core.db.ExactField()),
                ("limit", models.PositiveIntegerField(null=True)),
                ("use", apps.core.db.ExactField(null=True)),
                ("status", models.CharField()),
            ],
        ),
        migrations.CreateModel(
            name="LimitRequest",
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
                ("owner", models.CharField(blank=True, max_length=40)),
                ("limit", models.PositiveIntegerField(null=True)),
                ("shares_sold", models.BigIntegerField(null=True)),
                ("until", models.DateField(null=True)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="ListingRequest",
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
                ("day", models.DateField()),
                ("why", models.CharField(max_length=500)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Observation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("symbol", models.CharField()),
                ("value", apps.core.db.ExactField()),
                ("volume", apps.core.db.ExactField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="OffsetReversalRequest",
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
                ("why", models.CharField(max_length=500)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="PositionRequest",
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
                ("long", models.PositiveIntegerField(default=0)),
                ("short", models.PositiveIntegerField(default=0)),
                ("ground", models.CharField(blank=True)),
                ("why", models.CharField(blank=True, max_length=500)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Quote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("symbol", models.CharField()),
                ("bid", apps.core.db.ExactField(null=True)),
                ("offer", apps.core.db.ExactField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts", models.DateField()),
                ("ends", models.DateField()),
                ("why", models.CharField()),
            ],
        ),
        migrations.CreateModel(
            name="TradeRequest",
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
                ("quantity", models.PositiveIntegerField(null=True)),
                ("effect", models.CharField(blank=True, choices=[("open", "Open"), ("close", "Close")])),
                ("price", apps.core.db.ExactField(null=True)),
                ("why", models.CharField(blank=True, max_length=500)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="CorporateActionRequest",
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
                ("action", models.CharField()),
                ("ex_date", models.DateField()),
                ("held", models.PositiveIntegerField(null=True)),
                ("new", models.PositiveIntegerField(null=True)),
                ("amount", apps.core.db.ExactField(null=True)),
                ("close", apps.core.db.ExactField(null=True)),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.product"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exemption",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="bd7b7e622bd309f96b267d76112c9d2fa4b38e1e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b4525",
                    table="market_exemption",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exemption",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="a32cec03068e5a3aa8b70bf06b546a9d069039d7",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_cb519",
                    table="market_exemption",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="largeposition",
            name="member",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
            ),
        ),
        migrations.AddField(
            model_name="limitrequest",
            name="product",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.product"
            ),
        ),
        migrations.AddField(
            model_name="listingrequest",
            name="product",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.product"
            ),
        ),
        migrations.AddField(
            model_name="listingrequest",
            name="series",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
            ),
        ),
        migrations.AddField(
            model_name="offsetreversalrequest",
            name="offset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.request"
            ),
        ),
        migrations.AddField(
            model_name="positionrequest",
            name="account",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
            ),
        ),
        migrations.AddField(
            model_name="positionrequest",
            name="series",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
            ),
        ),
        migrations.AddConstraint(
            model_name="quote",
            constraint=models.UniqueConstraint(fields=("date", "symbol"), name="one_quote_a_day"),
        ),
        migrations.AddField(
            model_name="suspension",
            name="product",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.product"
            ),
        ),
        migrations.AddField(
            model_name="suspension",
            name="series",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
            ),
        ),
        migrations.AddField(
            model_name="traderequest",
            name="side",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="positions.side",
            ),
        ),
        migrations.AddField(
            model_name="traderequest",
            name="trade",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="positions.trade"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="largeposition",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="b216b8f29ac5915eae8742c8d860a9a97201c1cb",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_c3175",
                    table="market_largeposition",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="largeposition",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="7fe6a32ea8575a932af04abb62b3c46192c246fd",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_96f1b",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="market_largeposition",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="largeposition",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="480150f591aba84388731e421c9fb408b14ae13b",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_9c592",
                    table="market_largeposition",
                    when="BEFORE",
                ),
            ),
        ),
    ]
