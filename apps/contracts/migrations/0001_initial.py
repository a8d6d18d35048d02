import django.db.models.deletion
import django.db.models.functions.comparison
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
            name="ExpiryRequest",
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
                ("last_trading_day", models.DateField()),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="HolidayRequest",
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
                ("change", models.CharField()),
                ("name", models.CharField(blank=True, max_length=200)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="PriceRequest",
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
                ("symbol", models.CharField()),
                ("price", apps.core.db.ExactField()),
                ("why", models.CharField(max_length=500)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("symbol", models.CharField(unique=True)),
                ("month", models.DateField()),
                ("right", models.CharField(blank=True, choices=[("C", "Call"), ("P", "Put")])),
                ("strike", apps.core.db.ExactField(null=True)),
                ("multiplier", apps.core.db.ExactField()),
                ("last_trading_day", models.DateField(db_index=True)),
                (
                    "close_out_day",
                    models.DateField(help_text="Where it is after the last trading day (TCH 405.03).", null=True),
                ),
                (
                    "ends_on",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.comparison.Coalesce("close_out_day", "last_trading_day"),
                        output_field=models.DateField(),
                    ),
                ),
                ("adjusted", models.BooleanField(default=False, help_text="A corporate action made it.")),
            ],
        ),
        migrations.CreateModel(
            name="StockRequest",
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
                ("root", models.CharField(max_length=40)),
                ("sector_index", models.BooleanField(default=False)),
                ("multiplier", apps.core.db.ExactField(null=True)),
                ("tick", apps.core.db.ExactField(null=True)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="ExpiryOverride",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("root", models.CharField()),
                ("month", models.DateField()),
                ("last_trading_day", models.DateField()),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("root", "month"), name="one_override_a_month")],
            },
        ),
        migrations.CreateModel(
            name="Price",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("symbol", models.CharField()),
                ("price", apps.core.db.ExactField()),
                ("basis", models.CharField(db_default="loaded", help_text="The step of the rules that set it.")),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("symbol", "date"), name="one_price_a_day"),
                    models.CheckConstraint(condition=models.Q(("price__gte", 0)), name="price_not_negative"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Product",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        help_text="The root of its symbols, which a future and its options share.", max_length=40
                    ),
                ),
                ("kind", models.CharField(choices=[("future", "Future"), ("option", "Option")], default="future")),
                ("name", models.CharField(max_length=200)),
                ("rule", models.CharField()),
                ("underlying", models.CharField(help_text="The symbol of its underlying's prices.")),
                (
                    "sector",
                    models.CharField(
                        choices=[
                            ("shares", "Shares"),
                            ("metals", "Metals"),
                            ("rubber", "Rubber"),
                            ("currencies", "Currencies"),
                            ("interest", "Interest rates"),
                        ],
                        default="shares",
                    ),
                ),
                ("foreign", models.BooleanField(default=False)),
                ("commodity", models.CharField()),
                ("scale", models.PositiveIntegerField(default=1)),
                ("currency", models.CharField(default="THB")),
                ("multiplier", apps.core.db.ExactField()),
                ("tick", apps.core.db.ExactField()),
                ("consecutive_months", models.PositiveSmallIntegerField(default=0)),
                ("month_step", models.PositiveSmallIntegerField(default=3)),
                ("stepped_months", models.PositiveSmallIntegerField(default=0)),
                ("last_day_rule", models.CharField(default="day_before_last")),
                (
                    "settlement",
                    models.CharField(
                        choices=[
                            ("cash", "Cash"),
                            ("physical", "Delivery"),
                            ("physical_or_cash", "Delivery if tendered, else cash"),
                        ],
                        default="cash",
                    ),
                ),
                ("delivery_unit", models.PositiveIntegerField(help_text="In contracts.", null=True)),
                ("style", models.CharField(blank=True, choices=[("european", "European"), ("american", "American")])),
                ("strike_step", apps.core.db.ExactField(null=True)),
                ("daily_limit", apps.core.db.ExactField()),
                ("wider_limit", apps.core.db.ExactField(null=True)),
                ("position_limit", models.PositiveIntegerField(null=True)),
                ("nearest_month_limit", models.PositiveIntegerField(null=True)),
                ("large_position", models.PositiveIntegerField()),
                ("final_rule", models.CharField(default="fixing")),
                ("delisted", models.BooleanField(default=False, help_text="It lists no new series (TFEX 603).")),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("code", "kind"), name="one_product_for_a_root")],
            },
        ),
        migrations.CreateModel(
            name="FeeRequest",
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
                ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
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
            name="Fee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("effective_date", models.DateField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.product"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("ex_date", models.DateField()),
                ("description", models.CharField()),
                ("ratio", apps.core.db.ExactField()),
                ("split", models.PositiveIntegerField(default=1, help_text="The contracts that each one becomes.")),
                ("applied", models.BooleanField(default=False)),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.product"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="product",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="6e7447a29511918536ba5c36e334e3ac4123dac7",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_9697e",
                    table="contracts_product",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="product",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="eafb6ce1047cbfb148d64d8244b614194383f352",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_1c7b4",
                    table="contracts_product",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="series",
            name="product",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.product"
            ),
        ),
        migrations.AddField(
            model_name="expiryrequest",
            name="series",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.series"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fee",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="9bab813f0f1d579f75a8d6ed634507ac387ca530",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_bc52e",
                    table="contracts_fee",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fee",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="bf38830fe21ea003de78c00c75bc88f0dc9135b8",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_8a7c7",
                    table="contracts_fee",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="series",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="839a97deada903f1007c9473d8814139bf5f3f05",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_cf14e",
                    table="contracts_series",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="series",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="549c4774ee48077b7cf4d0ff29d2e352b3e3d00b",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_7027d",
                    table="contracts_series",
                    when="BEFORE",
                ),
            ),
        ),
    ]
