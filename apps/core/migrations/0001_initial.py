import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="FiredEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("key", models.CharField()),
                ("fired_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="Holiday",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(unique=True)),
                ("name", models.CharField(max_length=200)),
            ],
        ),
        migrations.CreateModel(
            name="ParameterValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField()),
                ("effective_date", models.DateField()),
                ("text", models.CharField()),
            ],
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                ("key", models.CharField(primary_key=True, serialize=False)),
                ("since", models.DateTimeField()),
                ("count", models.IntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="Answer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("user_id", models.BigIntegerField()),
                ("key", models.CharField()),
                ("fingerprint", models.CharField()),
                ("status", models.SmallIntegerField()),
                ("body", models.TextField()),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("user_id", "key"), name="one_answer_a_key")],
            },
        ),
        migrations.CreateModel(
            name="BusinessDay",
            fields=[
                ("date", models.DateField(primary_key=True, serialize=False)),
                (
                    "previous",
                    models.DateField(help_text="The date of the positions that this day starts from.", unique=True),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("clearing", "Being cleared"), ("cleared", "Cleared")],
                        default="open",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.Value(True),
                        condition=models.Q(("status", "cleared"), _negated=True),
                        name="one_business_date",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="businessday",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="947a26d6c7e7b249060099b7cae5ae06905815e4",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_d30e6",
                    table="core_businessday",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="businessday",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="81e749fc7a7fb70a6ba27377647642d10182f828",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_74376",
                    table="core_businessday",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="firedevent",
            constraint=models.UniqueConstraint(fields=("date", "key"), name="an_event_fires_once_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="firedevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="18e6dec0feb491031e5f65caa9ea73f68cbba420",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_76b4b",
                    table="core_firedevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="firedevent",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="55e393b12ab268332ab7400f61e4849a237b2e17",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_09abe",
                    table="core_firedevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="parametervalue",
            index=models.Index(fields=["key", "effective_date"], name="core_parame_key_577f9d_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parametervalue",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="cc7b87a91cac4b35c0076695b440b7c2ad2c8e43",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_d23d9",
                    table="core_parametervalue",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parametervalue",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="bdbf0ba5a4eb407545829be54d517c5c9106e2f5",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_22f84",
                    table="core_parametervalue",
                    when="BEFORE",
                ),
            ),
        ),
    ]
