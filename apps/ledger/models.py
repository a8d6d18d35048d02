"""Double entry, for cash, securities and goods. PostgreSQL keeps the balances and rejects whatever would break them."""

import pgtrigger
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts import models as accounts
from apps.core.access import scoped
from apps.core.db import BULK_KEY, ExactField, append_only, undeletable


class Purpose(models.TextChoices):
    COLLATERAL = "collateral", _("Collateral")
    DEFAULT_FUND = "default_fund", _("Default fund")
    GOODS = "goods", _("Goods")
    DELIVERY_PAYMENT = "delivery_payment", _("Delivery payment, held as agent")
    DEBT = "debt", _("Owed after a default")
    CUSTODY = "custody", _("At the bank or custodian")
    FX_MISCELLANEOUS = "fx_miscellaneous", _("FX: miscellaneous account")
    FX_SETTLEMENT = "fx_settlement", _("FX: settlement account")
    FX_COLLATERAL = "fx_collateral", _("FX: cash collateral")
    FX_DEALING = "fx_dealing", _("FX: the house's side")
    PRINCIPAL = "principal", _("Principal stock account")
    SEGREGATED = "segregated", _("Segregated stock account")
    STOCK_CLEARING = "stock_clearing", _("Stock clearing account")
    ENTITLEMENT = "entitlement", _("Entitlement account")
    INVESTED = "invested", _("Invested")
    OWN = "own", _("The house's own")
    FEES = "fees", _("Fees earned")
    ROUNDING = "rounding", _("Rounding differences")


class Movement(models.TextChoices):
    OPENING = "opening", _("Opening balance")
    DEPOSIT = "deposit", _("Deposit")
    WITHDRAWAL = "withdrawal", _("Withdrawal")
    SETTLEMENT = "settlement", _("Daily settlement")
    FEE = "fee", _("Fees")
    CONTRIBUTION = "contribution", _("Default-fund contribution")
    REPLACEMENT = "replacement", _("Replacement deposit")
    DEFAULT = "default", _("Default")
    FX = "fx", _("Foreign exchange")
    TRANSFER = "transfer", _("Transfer")
    DELIVERY = "delivery", _("Delivery")
    INCOME = "income", _("Income")
    INVESTMENT = "investment", _("Investment")
    DAMAGES = "damages", _("Damages and fines")


class LedgerAccount(models.Model):
    """TCH 403.01: the house's assets, a member's own and its clients' never share one. The house's have no member."""

    member = models.ForeignKey(accounts.Member, models.PROTECT, null=True, related_name="+")
    segregation = models.CharField(blank=True)
    purpose = models.CharField()
    asset = models.CharField()
    balance = ExactField(db_default=0, help_text="Positive is owed to the holder.")

    objects = scoped()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["member", "segregation", "purpose", "asset"], nulls_distinct=False, name="one_ledger_account"
            )
        ]
        triggers = [
            *undeletable(),
            pgtrigger.Trigger(
                name="changed_only_by_entries",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert | pgtrigger.Update,
                func="""
                    IF (TG_OP = 'INSERT' AND NEW.balance <> 0) OR (TG_OP = 'UPDATE' AND pg_trigger_depth() < 2) THEN
                        RAISE EXCEPTION 'a ledger account changes only through entries';
                    END IF;
                    RETURN NEW;
                """,
            ),
        ]


class Transaction(models.Model):
    date = models.DateField(db_index=True, help_text="The business date.")
    at = models.DateTimeField(auto_now_add=True)
    key = models.CharField(unique=True, help_text="What it is for. Nothing can be posted twice.")
    request = models.ForeignKey(accounts.Request, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = append_only()


class Entry(models.Model):
    transaction = models.ForeignKey(Transaction, **{**BULK_KEY, "db_index": True})
    ledger_account = models.ForeignKey(LedgerAccount, **BULK_KEY)
    account = models.ForeignKey(accounts.Account, null=True, help_text="Whose money it is, if known.", **BULK_KEY)
    kind = models.CharField()
    quantity = ExactField()

    objects = scoped("ledger_account__member")

    class Meta:
        indexes = [
            models.Index(fields=["ledger_account", "id"]),
            models.Index(fields=["account"]),
            models.Index(
                fields=["ledger_account"], condition=~models.Q(kind__in=["settlement", "fee"]), name="entries_by_hand"
            ),
        ]
        triggers = [
            *append_only(),
            # All of a transaction's entries arrive in one statement, so none can be added to it later.
            pgtrigger.Trigger(
                name="balanced",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                level=pgtrigger.Statement,
                referencing=pgtrigger.Referencing(new="added"),
                func="""
                    IF EXISTS (
                        SELECT FROM added LEFT JOIN ledger_ledgeraccount a ON a.id = ledger_account_id
                        GROUP BY transaction_id, a.asset HAVING sum(quantity) <> 0 OR a.asset IS NULL
                    ) THEN
                        RAISE EXCEPTION 'a ledger transaction does not balance';
                    END IF;
                    IF EXISTS (
                        SELECT FROM (SELECT transaction_id AS id, count(*) AS entries FROM added GROUP BY 1) t
                        WHERE entries <> (SELECT count(*) FROM ledger_entry e WHERE e.transaction_id = t.id)
                            OR NOT EXISTS (SELECT FROM ledger_transaction known WHERE known.id = t.id)
                    ) THEN
                        RAISE EXCEPTION 'entries belong to a new ledger transaction';
                    END IF;
                    PERFORM FROM ledger_ledgeraccount WHERE id IN (SELECT ledger_account_id FROM added)
                    ORDER BY id FOR NO KEY UPDATE;
                    UPDATE ledger_ledgeraccount a SET balance = balance + total
                    FROM (SELECT ledger_account_id AS id, sum(quantity) AS total FROM added GROUP BY 1) t
                    WHERE a.id = t.id;
                    RETURN NULL;
                """,
            ),
        ]
