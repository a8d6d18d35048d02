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
            name="DailyCover",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                (
                    "margin",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="The part of the requirement that is margin on positions.",
                        max_digits=20,
                    ),
                ),
                ("requirement", models.DecimalField(decimal_places=2, max_digits=20)),
                ("cash", models.DecimalField(decimal_places=2, max_digits=20)),
                ("collateral", models.DecimalField(decimal_places=2, max_digits=20)),
                ("call", models.DecimalField(decimal_places=2, max_digits=20)),
                ("due", models.DateTimeField(help_text="Of the call's earliest part.", null=True)),
                (
                    "margin_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="MovementRequest",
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
                ("asset", models.CharField(default="THB")),
                ("amount", apps.core.db.ExactField()),
                ("reference", models.CharField(blank=True, max_length=140)),
                (
                    "account",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "margin_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Call",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(help_text="The business date on which it was made.")),
                ("cause", models.CharField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
                ("outstanding", models.DecimalField(decimal_places=2, max_digits=20)),
                ("due", models.DateTimeField()),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("overdue", "Overdue"), ("closed", "Closed")], default="open"
                    ),
                ),
                ("closed_on", models.DateField(null=True)),
                (
                    "margin_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("outstanding", 0), ("status", "closed")),
                            models.Q(
                                models.Q(("status", "closed"), _negated=True),
                                ("outstanding__gt", 0),
                                ("outstanding__lte", models.F("amount")),
                            ),
                            _connector="OR",
                        ),
                        name="call_is_closed_when_met",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="call",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="429db31535f95a1f3918b1b9e5d50a6cdb43a232",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_a2bc3",
                    table="collateral_call",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="call",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="740b4f71cb872a106c2186290bea9a380d173de3",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_decdb",
                    table="collateral_call",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="dailycover",
            constraint=models.UniqueConstraint(fields=("date", "margin_account"), name="one_cover_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dailycover",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="857e0a76e71d4f4ad3c8548d7b229e1c64492523",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_3dd59",
                    table="collateral_dailycover",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dailycover",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="8d88c32d24b0d538bc8901f157c6fb2d10fca284",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_db53b",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="collateral_dailycover",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dailycover",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="ef5eb74f0e414c94b4fa53487fe9164cf4cd006f",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_b9082",
                    table="collateral_dailycover",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="movementrequest",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="movement_is_positive"),
        ),
    ]
