import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import apps.core.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("payments", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Asset",
            fields=[
                ("code", models.CharField(max_length=40, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("currency", "Foreign cash"),
                            ("bond", "Government bond"),
                            ("share", "Share"),
                            ("receipt", "Warehouse receipt"),
                        ]
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AssetRequest",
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
                ("haircut", apps.core.db.ExactField()),
                (
                    "limit",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="The most that it counts for in one margin account.",
                        max_digits=20,
                        null=True,
                    ),
                ),
                ("code", models.CharField(max_length=40)),
                ("name", models.CharField(max_length=200)),
                (
                    "asset_kind",
                    models.CharField(
                        choices=[
                            ("currency", "Foreign cash"),
                            ("bond", "Government bond"),
                            ("share", "Share"),
                            ("receipt", "Warehouse receipt"),
                        ]
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
            bases=("accounts.request", models.Model),
        ),
        migrations.CreateModel(
            name="BankItemRequest",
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
            name="BenefitRequest",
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
                ("per_unit", apps.core.db.ExactField()),
                ("costs", models.DecimalField(decimal_places=2, max_digits=20)),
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
            ],
        ),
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
            ],
        ),
        migrations.CreateModel(
            name="Guarantee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("form", models.CharField(choices=[("direct", "Direct"), ("replacement", "Replacement")])),
                ("bank", models.CharField(max_length=200)),
                ("number", models.CharField(max_length=60)),
                ("limit", models.DecimalField(decimal_places=2, max_digits=20)),
                ("starts", models.DateField()),
                ("ends", models.DateField()),
                ("in_force", models.BooleanField()),
                ("paid", models.DecimalField(decimal_places=2, default=0, max_digits=20)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="GuaranteeChange",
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
                ("ends", models.DateField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20, null=True)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="GuaranteeRequest",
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
                ("form", models.CharField(choices=[("direct", "Direct"), ("replacement", "Replacement")])),
                ("bank", models.CharField(max_length=200)),
                ("number", models.CharField(max_length=60)),
                ("limit", models.DecimalField(decimal_places=2, max_digits=20)),
                ("starts", models.DateField()),
                ("ends", models.DateField()),
            ],
            options={
                "abstract": False,
            },
            bases=("accounts.request", models.Model),
        ),
        migrations.CreateModel(
            name="Investment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "instrument",
                    models.CharField(
                        choices=[
                            ("government", "Treasury note, or government, central bank or FIDF bond"),
                            ("guaranteed", "State bond that the Ministry of Finance guarantees"),
                            ("deposit", "Bank deposit or certificate of deposit"),
                        ]
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("segregation", models.CharField(choices=[("house", "House"), ("client", "Client")])),
                ("currency", models.CharField()),
                ("principal", models.DecimalField(decimal_places=2, max_digits=20)),
                ("matures", models.DateField()),
                ("starts", models.DateField()),
                ("redeemed_on", models.DateField(null=True)),
                ("income", models.DecimalField(decimal_places=2, max_digits=20, null=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="InvestmentRequest",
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
                    "instrument",
                    models.CharField(
                        choices=[
                            ("government", "Treasury note, or government, central bank or FIDF bond"),
                            ("guaranteed", "State bond that the Ministry of Finance guarantees"),
                            ("deposit", "Bank deposit or certificate of deposit"),
                        ]
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("segregation", models.CharField(choices=[("house", "House"), ("client", "Client")])),
                ("currency", models.CharField()),
                ("principal", models.DecimalField(decimal_places=2, max_digits=20)),
                ("matures", models.DateField()),
            ],
            options={
                "abstract": False,
            },
            bases=("accounts.request", models.Model),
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
                ("replacement", models.BooleanField(default=False)),
                ("old_asset", models.CharField(blank=True)),
                ("old_amount", apps.core.db.ExactField(null=True)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="PermissionRequest",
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
                ("until", models.DateField()),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="RedemptionRequest",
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
                ("income", models.DecimalField(decimal_places=2, max_digits=20)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="SecurityEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("description", models.CharField()),
                ("substitute_by", models.DateField()),
                ("passed_on", models.DateField(help_text="When its benefit was.", null=True)),
            ],
        ),
        migrations.CreateModel(
            name="SecurityEventRequest",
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
                ("description", models.CharField(max_length=200)),
                ("substitute_by", models.DateField()),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="StandingInstruction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("keep", models.DecimalField(decimal_places=2, max_digits=20)),
            ],
        ),
        migrations.CreateModel(
            name="StandingRequest",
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
                ("keep", models.DecimalField(decimal_places=2, max_digits=20, null=True)),
            ],
            bases=("accounts.request",),
        ),
        migrations.CreateModel(
            name="Terms",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("effective_date", models.DateField()),
                ("haircut", apps.core.db.ExactField()),
                (
                    "limit",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="The most that it counts for in one margin account.",
                        max_digits=20,
                        null=True,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Valuation",
            fields=[
                (
                    "asset",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="collateral.asset",
                    ),
                ),
                ("price", apps.core.db.ExactField(null=True)),
                ("priced_on", models.DateField(null=True)),
                (
                    "quality",
                    models.CharField(choices=[("good", "Current"), ("stale", "Stale"), ("missing", "No usable price")]),
                ),
                ("haircut", apps.core.db.ExactField()),
                ("limit", models.DecimalField(decimal_places=2, max_digits=20, null=True)),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="asset",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="278dcd1a1fb83304529c245b5e2a717b6d840818",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_1564a",
                    table="collateral_asset",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="asset",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="67c0a201141a39eb04e916863d5546dab1d1d0a6",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_781f8",
                    table="collateral_asset",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="bankitemrequest",
            name="account",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
            ),
        ),
        migrations.AddField(
            model_name="bankitemrequest",
            name="item",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="payments.bankitem"
            ),
        ),
        migrations.AddField(
            model_name="bankitemrequest",
            name="margin_account",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="call",
            name="margin_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="dailycover",
            name="margin_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="guarantee",
            name="account",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
            ),
        ),
        migrations.AddField(
            model_name="guarantee",
            name="margin_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="guaranteechange",
            name="guarantee",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="collateral.guarantee"
            ),
        ),
        migrations.AddField(
            model_name="guaranteerequest",
            name="account",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
            ),
        ),
        migrations.AddField(
            model_name="guaranteerequest",
            name="margin_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="movementrequest",
            name="account",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
            ),
        ),
        migrations.AddField(
            model_name="movementrequest",
            name="guarantee",
            field=models.ForeignKey(
                help_text="Its bank pays this.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="collateral.guarantee",
            ),
        ),
        migrations.AddField(
            model_name="movementrequest",
            name="margin_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="permissionrequest",
            name="margin_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="redemptionrequest",
            name="investment",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="collateral.investment"
            ),
        ),
        migrations.AddField(
            model_name="securityevent",
            name="asset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="collateral.asset"
            ),
        ),
        migrations.AddField(
            model_name="benefitrequest",
            name="event",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="collateral.securityevent"
            ),
        ),
        migrations.AddField(
            model_name="securityeventrequest",
            name="asset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="collateral.asset"
            ),
        ),
        migrations.AddField(
            model_name="standinginstruction",
            name="margin_account",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="standingrequest",
            name="margin_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="terms",
            name="asset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="collateral.asset"
            ),
        ),
        migrations.AddConstraint(
            model_name="call",
            constraint=models.CheckConstraint(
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
            ),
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
        pgtrigger.migrations.AddTrigger(
            model_name="terms",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="7d80bc1dd00ac9e72fa505f9e73565402dc4f367",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ba97f",
                    table="collateral_terms",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="terms",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="be9028a085590453686a2fc52eafca2a4fdd5408",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_a7b05",
                    table="collateral_terms",
                    when="BEFORE",
                ),
            ),
        ),
    ]
