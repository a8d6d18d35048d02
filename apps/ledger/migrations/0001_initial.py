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
            name="LedgerAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("segregation", models.CharField(blank=True)),
                ("purpose", models.CharField()),
                ("asset", models.CharField()),
                ("balance", apps.core.db.ExactField(db_default=0, help_text="Positive is owed to the holder.")),
                (
                    "member",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Transaction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True, help_text="The business date.")),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("key", models.CharField(help_text="What it is for. Nothing can be posted twice.", unique=True)),
                (
                    "request",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.request"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField()),
                ("quantity", apps.core.db.ExactField()),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="Whose money it is, if known.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
                (
                    "ledger_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="ledger.ledgeraccount",
                    ),
                ),
                (
                    "transaction",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="ledger.transaction",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="ledgeraccount",
            constraint=models.UniqueConstraint(
                fields=("member", "segregation", "purpose", "asset"), name="one_ledger_account", nulls_distinct=False
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ledgeraccount",
            trigger=pgtrigger.compiler.Trigger(
                name="undeletable",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% rows cannot be deleted', TG_TABLE_NAME;",
                    hash="53297cfdd34d1c5a437b55a83c7253180608dd7b",
                    operation="DELETE",
                    pgid="pgtrigger_undeletable_57561",
                    table="ledger_ledgeraccount",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ledgeraccount",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="1538c935a0b75e5b7cfda45d5df633b5b4984495",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_67b3e",
                    table="ledger_ledgeraccount",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ledgeraccount",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_only_by_entries",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF (TG_OP = 'INSERT' AND NEW.balance <> 0) OR (TG_OP = 'UPDATE' AND pg_trigger_depth() < 2) THEN\n                        RAISE EXCEPTION 'a ledger account changes only through entries';\n                    END IF;\n                    RETURN NEW;\n                ",
                    hash="e5ccff706375a5d94e4e3b7947cb943672af3594",
                    operation="INSERT OR UPDATE",
                    pgid="pgtrigger_changed_only_by_entries_b80d6",
                    table="ledger_ledgeraccount",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="transaction",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="93372496433d0dc2e63603892b75fec7e1d9eb14",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_d75d5",
                    table="ledger_transaction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="transaction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="d1a07b8d4315858689bede1d74c52ed4687d7763",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_f3034",
                    table="ledger_transaction",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["ledger_account", "id"], name="ledger_entr_ledger__66adf4_idx"),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["account"], name="ledger_entr_account_dfa3c4_idx"),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                condition=models.Q(("kind__in", ["settlement", "fee"]), _negated=True),
                fields=["ledger_account"],
                name="entries_by_hand",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;",
                    hash="5cf6d5cf1bb333c0bb271bddc62bde2667d7b5a5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_af900",
                    table="ledger_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF false THEN RETURN COALESCE(NEW, OLD); END IF; RAISE EXCEPTION '% cannot be emptied', TG_TABLE_NAME;",
                    hash="32ffd08e375221a25c05c74de1c9583aa5f61a82",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_0f489",
                    table="ledger_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="balanced",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF EXISTS (\n                        SELECT FROM added LEFT JOIN ledger_ledgeraccount a ON a.id = ledger_account_id\n                        GROUP BY transaction_id, a.asset HAVING sum(quantity) <> 0 OR a.asset IS NULL\n                    ) THEN\n                        RAISE EXCEPTION 'a ledger transaction does not balance';\n                    END IF;\n                    IF EXISTS (\n                        SELECT FROM (SELECT transaction_id AS id, count(*) AS entries FROM added GROUP BY 1) t\n                        WHERE entries <> (SELECT count(*) FROM ledger_entry e WHERE e.transaction_id = t.id)\n                            OR NOT EXISTS (SELECT FROM ledger_transaction known WHERE known.id = t.id)\n                    ) THEN\n                        RAISE EXCEPTION 'entries belong to a new ledger transaction';\n                    END IF;\n                    PERFORM FROM ledger_ledgeraccount WHERE id IN (SELECT ledger_account_id FROM added)\n                    ORDER BY id FOR NO KEY UPDATE;\n                    UPDATE ledger_ledgeraccount a SET balance = balance + total\n                    FROM (SELECT ledger_account_id AS id, sum(quantity) AS total FROM added GROUP BY 1) t\n                    WHERE a.id = t.id;\n                    RETURN NULL;\n                ",
                    hash="ac81d6c26982b0870509cf3d5bd50604afe62b83",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_balanced_ea973",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="ledger_entry",
                    when="AFTER",
                ),
            ),
        ),
    ]
