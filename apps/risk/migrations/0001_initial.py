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
            name="Scenario",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("name", models.CharField()),
                ("kind", models.CharField(choices=[("historical", "Historical"), ("hypothetical", "Hypothetical")])),
                ("moves", models.CharField(help_text="In words.")),
            ],
        ),
        migrations.CreateModel(
            name="ScenarioRequest",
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
                ("name", models.CharField(max_length=100)),
                ("shares", apps.core.db.ExactField()),
                ("metals", apps.core.db.ExactField()),
                ("rubber", apps.core.db.ExactField()),
                ("currencies", apps.core.db.ExactField()),
                ("interest", apps.core.db.ExactField()),
                ("volatility", apps.core.db.ExactField()),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Volume",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("commodity", models.CharField()),
                ("contracts", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="Exposure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("scenario", models.CharField()),
                ("loss", models.DecimalField(decimal_places=2, max_digits=20)),
                ("exposure", models.DecimalField(decimal_places=2, max_digits=20)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FundRequest",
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
                ("amount", models.DecimalField(decimal_places=2, help_text="Negative is paid back.", max_digits=20)),
                (
                    "contributor",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Imposition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("super", "Super margin"),
                            ("concentration", "Concentration margin"),
                            ("uncovered", "Uncovered-risk margin"),
                        ]
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
                ("basis", models.CharField(max_length=500)),
                ("last_day", models.DateField(help_text="It ends when this day is cleared.", null=True)),
                (
                    "margin_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ImpositionRequest",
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
                    "source",
                    models.CharField(
                        choices=[
                            ("super", "Super margin"),
                            ("concentration", "Concentration margin"),
                            ("uncovered", "Uncovered-risk margin"),
                        ]
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
                ("basis", models.CharField(max_length=500)),
                ("last_day", models.DateField(help_text="It ends when this day is cleared.", null=True)),
                (
                    "margin_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
            bases=("accounts.request", models.Model),
        ),
        migrations.CreateModel(
            name="IntradayResult",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("at", models.DateTimeField()),
                ("margin", models.DecimalField(decimal_places=2, max_digits=20)),
                (
                    "unsettled",
                    models.DecimalField(decimal_places=2, help_text="Variation and premium so far.", max_digits=20),
                ),
                ("overnight", models.DecimalField(decimal_places=2, max_digits=20)),
                ("added", models.DecimalField(decimal_places=2, max_digits=20)),
                ("called", models.DecimalField(decimal_places=2, max_digits=20)),
                (
                    "margin_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Mark",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("symbol", models.CharField()),
                ("price", apps.core.db.ExactField()),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("date", "symbol"), name="one_current_mark")],
            },
        ),
        migrations.CreateModel(
            name="Proposal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("super", "Super margin"),
                            ("concentration", "Concentration margin"),
                            ("uncovered", "Uncovered-risk margin"),
                        ]
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
                ("basis", models.CharField()),
                ("last_day", models.DateField(null=True)),
                (
                    "margin_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="scenario",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="c7cb385c154950ef8106266d994da5d2ee7c7573",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_2f88f",
                    table="risk_scenario",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="scenario",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="3e1a086bc7b275fea1fd70d1189ed1e195f81a9e",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_6f22e",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="risk_scenario",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="scenario",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="f881c2765cd2062c40e307994fb0ff308b3a84af",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_8310d",
                    table="risk_scenario",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="volume",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="6de69d9643ad79cb813367511e7f691c780089b5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_0ab70",
                    table="risk_volume",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="volume",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="07f609f4239f0fb7788aa9493c88ede0d5ec2645",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_e108c",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="risk_volume",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="volume",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="78090577a1d90c5fb0c475e9800c81f46da2edf7",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_371c4",
                    table="risk_volume",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exposure",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="f02ad5ca1717c4dbca2446a4397e8a71af803958",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_c45ec",
                    table="risk_exposure",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exposure",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="61b7460e2840c6b4964bc2adaa736f9d218d80c3",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_23b70",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="risk_exposure",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exposure",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="f78a6357843b3f90334aca2e77afe9036c0abc0c",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_577cc",
                    table="risk_exposure",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="imposition",
            constraint=models.UniqueConstraint(fields=("margin_account", "source"), name="one_imposition_a_source"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="intradayresult",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="ea89701673599f4a4e737b35560c8cb638f44b71",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f4e5e",
                    table="risk_intradayresult",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="intradayresult",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="4e394cf56213d2f9782123ae981823fbf9febd28",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_4cabc",
                    table="risk_intradayresult",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="proposal",
            trigger=pgtrigger.compiler.Trigger(
                name="published_rows_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (OLD.date, NEW.date)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="432ddf787adf3f146801b376fcf462b6299a4b85",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_published_rows_stay_61a2b",
                    table="risk_proposal",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="proposal",
            trigger=pgtrigger.compiler.Trigger(
                name="published_days_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF NOT EXISTS (SELECT date FROM core_businessday WHERE status = 'cleared' AND date IN (SELECT DISTINCT date FROM added)) THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is published for that date', TG_TABLE_NAME;",
                    hash="f9f4b01de3abdb640be1c96a8772a8871c9e916e",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_published_days_closed_1dc6e",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="risk_proposal",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="proposal",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="fe3d649a5a0fd0967cb11269334920f65af5a945",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_1fc4a",
                    table="risk_proposal",
                    when="BEFORE",
                ),
            ),
        ),
    ]
