import django.contrib.postgres.fields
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
            name="Draw",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(unique=True)),
                ("seed", models.CharField()),
                ("drawn_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="ExerciseRequest",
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
                ("quantity", models.PositiveIntegerField()),
                ("acknowledge", models.BooleanField(default=False)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="OptionProductRequest",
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
                ("style", models.CharField(choices=[("european", "European"), ("american", "American")])),
                (
                    "settlement",
                    models.CharField(
                        choices=[
                            ("cash", "Cash"),
                            ("physical", "Delivery"),
                            ("physical_or_cash", "Delivery if tendered, else cash"),
                        ]
                    ),
                ),
                ("strike_step", apps.core.db.ExactField()),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Assignment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("exercised", models.BigIntegerField()),
                ("accounts", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("shorts", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="draw",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="13c1e057f8842c67489a5d2776d384bcb9f25802",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_8e523",
                    table="exercise_draw",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="draw",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="64912b1e9541d4fd01eccea3b5fb06ec7fcb2440",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_196b8",
                    table="exercise_draw",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="exerciserequest",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
            ),
        ),
        migrations.AddField(
            model_name="exerciserequest",
            name="series",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
            ),
        ),
        migrations.AddField(
            model_name="optionproductrequest",
            name="product",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.product"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assignment",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="664fbd76dffa16976c3d60a3b918b497d10f7b3f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_c3b33",
                    table="exercise_assignment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assignment",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="f88b25ff8d2d1fe5232ae9a1b0dc37eaf5edd2e4",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_0a731",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="exercise_assignment",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assignment",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="3af321fccd70fa21b632d6be59e27fad33d3203b",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_24e2b",
                    table="exercise_assignment",
                    when="BEFORE",
                ),
            ),
        ),
    ]
