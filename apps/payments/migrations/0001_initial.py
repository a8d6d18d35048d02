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
            name="BankAccountRequest",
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
                ("segregation", models.CharField(choices=[("house", "House"), ("client", "Client")])),
                ("currency", models.CharField(max_length=3)),
                ("holder", models.CharField(max_length=140)),
                ("number", models.CharField(max_length=34)),
                ("bic", models.CharField(max_length=11)),
            ],
            options={
                "abstract": False,
            },
            bases=("accounts.request", models.Model),
        ),
        migrations.CreateModel(
            name="BankBalance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField()),
                ("currency", models.CharField()),
                ("date", models.DateField()),
                ("amount", apps.core.db.ExactField()),
            ],
        ),
        migrations.CreateModel(
            name="BankItem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(help_text="Of the bank account.")),
                ("source", models.CharField()),
                ("currency", models.CharField()),
                ("amount", apps.core.db.ExactField()),
                ("booked_on", models.DateField(db_index=True)),
                ("reversal", models.BooleanField()),
                ("bank_reference", models.CharField(blank=True, db_index=True)),
                ("references", models.TextField(blank=True)),
                ("party", models.CharField(blank=True)),
                (
                    "entry_amount",
                    apps.core.db.ExactField(
                        help_text="Of the whole entry. Only the first part of a batch has it.", null=True
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("matched", "Matched"),
                            ("evidence", "Evidence for a request"),
                            ("resolved", "Resolved by staff"),
                            ("short", "Short"),
                            ("excess", "Excess"),
                            ("reversed", "Reversed"),
                            ("unknown", "Unknown"),
                        ],
                        db_index=True,
                        default="unknown",
                    ),
                ),
                ("note", models.CharField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="PaymentFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("content", models.BinaryField(default=b"")),
            ],
        ),
        migrations.CreateModel(
            name="Payout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("currency", models.CharField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
                (
                    "status",
                    models.CharField(
                        choices=[("approved", "Approved"), ("exported", "Sent to the bank"), ("paid", "Paid")],
                        default="approved",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BankAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("segregation", models.CharField(choices=[("house", "House"), ("client", "Client")])),
                ("currency", models.CharField(max_length=3)),
                ("holder", models.CharField(max_length=140)),
                ("number", models.CharField(max_length=34)),
                ("bic", models.CharField(max_length=11)),
                ("since", models.DateField()),
                ("is_current", models.BooleanField(default=True)),
                (
                    "member",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankbalance",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="381d897475aa34d406e7540b8c8b530c51e035ea",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_72b6a",
                    table="payments_bankbalance",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankbalance",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="46e5d4dc1beba8325b9679967e15f6f904ea347b",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_e90d6",
                    table="payments_bankbalance",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="bankitem",
            name="margin_account",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="bankitem",
            name="request",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.request"
            ),
        ),
        migrations.AddField(
            model_name="payout",
            name="file",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="payouts",
                to="payments.paymentfile",
            ),
        ),
        migrations.AddField(
            model_name="payout",
            name="margin_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.marginaccount"
            ),
        ),
        migrations.AddField(
            model_name="payout",
            name="paid_to",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="payments.bankaccount"
            ),
        ),
        migrations.AddField(
            model_name="payout",
            name="request",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.request"
            ),
        ),
        migrations.AddConstraint(
            model_name="bankaccount",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)),
                fields=("member", "segregation", "currency"),
                name="one_current_bank_account",
                nulls_distinct=False,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="2ce7f7c5b4c3780ea8291d46f3e44e7b6ddfa3ba",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_4ca1d",
                    table="payments_bankaccount",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="645177713a3b11ebb437994735efa3badf8e48da",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_5d9af",
                    table="payments_bankaccount",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankitem",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="31632aec8d94a393c389c389ddd34481cb614165",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_1a293",
                    table="payments_bankitem",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankitem",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="29a1d73434d74585e9521549781c41822c7fb552",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_e4715",
                    table="payments_bankitem",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payout",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="bd2af7b5493a4be4cb247d061ee9679bcf6bd73e",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_6701d",
                    table="payments_payout",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payout",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="2ab640446cf05d7d4af45d96c34f0bb07fd54d9d",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_2375e",
                    table="payments_payout",
                    when="BEFORE",
                ),
            ),
        ),
    ]
