import pytest
from django.core.management import CommandError
from django.db import connection

from apps.clearing import seals
from apps.clearing.models import Seal
from tests.world import command


@pytest.mark.parametrize(
    ("table", "change"),
    [
        ("accounts_auditentry", "detail = 'x'"),
        ("positions_trade", "trade_id = trade_id || 'x'"),
        ("margin_requirement", "scan = 1"),
        ("contracts_price", "price = 901"),
        ("clearing_seal", "digest = 'x'"),
    ],
)
def test_verify_finds_a_row_that_was_changed_behind_our_back(world, table, change):
    for price in 900, 905:
        world.trade("S50H20", 900, 1)
        world.clear(S50H20=price)
    world.load("prices", "date,symbol,settlement_price", "2020-03-02,SET50,899")  # history can still be added
    assert list(seals.broken()) == []
    assert Seal.objects.latest("date").digest.encode() in world.browser("A viewer").get("/statement/").content
    with connection.cursor() as cursor:
        cursor.execute(f"SET CONSTRAINTS ALL IMMEDIATE; ALTER TABLE {table} DISABLE TRIGGER USER")
        cursor.execute(f"UPDATE {table} SET {change} WHERE id = (SELECT min(id) FROM {table})")
    assert "2020-03-02" in next(seals.broken())
    with pytest.raises(CommandError):
        command("verify")
