import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import apps.core.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Credit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first", models.CharField()),
                ("second", models.CharField()),
                ("first_ratio", apps.core.db.ExactField()),
                ("second_ratio", apps.core.db.ExactField()),
                ("same_side", models.BooleanField(default=False, help_text="Their prices move against each other.")),
                ("rate", apps.core.db.ExactField()),
                ("effective_date", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="CreditRequest",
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
                ("first", models.CharField()),
                ("second", models.CharField()),
                ("first_ratio", apps.core.db.ExactField()),
                ("second_ratio", apps.core.db.ExactField()),
                ("same_side", models.BooleanField(default=False, help_text="Their prices move against each other.")),
                ("rate", apps.core.db.ExactField()),
                ("effective_date", models.DateField()),
            ],
            options={
                "abstract": False,
            },
            bases=("accounts.request", models.Model),
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("product", models.CharField()),
                ("effective_date", models.DateField()),
                ("outright", models.DecimalField(decimal_places=2, max_digits=20)),
                ("spread", models.DecimalField(decimal_places=2, max_digits=20)),
                ("short_option_minimum", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
                ("spot", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
            ],
        ),
        migrations.CreateModel(
            name="RateRequest",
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
                ("product", models.CharField()),
                ("effective_date", models.DateField()),
                ("outright", models.DecimalField(decimal_places=2, max_digits=20)),
                ("spread", models.DecimalField(decimal_places=2, max_digits=20)),
                ("short_option_minimum", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
                ("spot", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
            ],
            options={
                "abstract": False,
            },
            bases=("accounts.request", models.Model),
        ),
        migrations.CreateModel(
            name="Requirement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("scan", models.DecimalField(decimal_places=2, max_digits=20)),
                ("intra", models.DecimalField(decimal_places=2, max_digits=20)),
                ("spot", models.DecimalField(decimal_places=2, max_digits=20)),
                ("inter_credit", models.DecimalField(decimal_places=2, max_digits=20)),
                ("span", models.DecimalField(decimal_places=2, max_digits=20)),
                ("option_value", models.DecimalField(decimal_places=2, max_digits=20)),
                ("requirement", models.DecimalField(decimal_places=2, max_digits=20)),
            ],
        ),
        migrations.CreateModel(
            name="RequirementLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("source", models.CharField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
            ],
        ),
        migrations.CreateModel(
            name="RiskFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(unique=True)),
                ("content", models.BinaryField()),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="credit",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="84f3980ec5bf238391b11f9509d5778940b485b5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_4aa83",
                    table="margin_credit",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="credit",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="fc3970e32b52c38eb39aef2b078a79f4d83387c5",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_23c35",
                    table="margin_credit",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rate",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="bbfb5e942861aacd26613e1efdf222915bec5cf9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_1fb71",
                    table="margin_rate",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rate",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="eb1ccd3f8b01ac7daf20dfac76b269ac43522050",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_87bb4",
                    table="margin_rate",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="requirement",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="accounts.account",
            ),
        ),
        migrations.AddField(
            model_name="requirement",
            name="member",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="accounts.member",
            ),
        ),
        migrations.AddField(
            model_name="requirementline",
            name="margin_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="riskfile",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="a3b05c6204af47c518be9fe9ee696bcd8c68554d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_93cbd",
                    table="margin_riskfile",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="riskfile",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="03e982fdb71f4920b37f146be9b6ba9606087f4e",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_f6cd0",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="margin_riskfile",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="riskfile",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="73b25e23df8171ae8189a4ee552789e5a83e6c56",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_ef8fc",
                    table="margin_riskfile",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="requirement",
            index=models.Index(fields=["date", "member", "account"], name="margin_requ_date_de8fe4_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="requirement",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="5140e1ff753d8023a316f1862e7d0a84b01a210f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_85c46",
                    table="margin_requirement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="requirement",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="88779de60ebb2f080fe3b7adc94a0cec7c17f38b",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_a2f4a",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="margin_requirement",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="requirement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="f012deb26a1708f2a01434bc8a057c845e1578e7",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_45b18",
                    table="margin_requirement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="requirementline",
            constraint=models.UniqueConstraint(fields=("margin_account", "source"), name="one_line_for_a_source"),
        ),
        migrations.AddConstraint(
            model_name="requirementline",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="line_is_positive"),
        ),
    ]
