import pytest
import simplefix

from apps.accounts import imports
from apps.core.files.reader import BadFile
from apps.positions.models import Trade


def report(trade="T1", sides=((1, "A-C1", "O"), (2, "B-H", "C")), at="20200302-03:15:00.123", more=(), price="900.5"):
    message = simplefix.FixMessage()
    for pair in [
        (8, "FIX.4.4"),
        (35, "AE"),
        (571, trade),
        *more,
        (55, "S50H20"),
        (32, 3),
        (31, price),
        (75, "20200302"),
        (60, at),
        (552, len(sides)),
    ]:
        message.append_pair(*pair)
    for side, account, effect in sides:
        for pair in (54, side), (453, 1), (448, account[0]), (452, 4), (1, account), (77, effect):
            message.append_pair(*pair)
    return message.encode().decode()


def test_a_log_gives_the_same_trades_as_a_file(world):
    halves = [report(f"R{side[0]}", [side], more=[(880, "T3")]) for side in ((1, "A-H", "O"), (2, "C-H", "O"))]
    night = report("T2", at="20200302-13:00:00").replace("\x01", "|")
    assert (
        world.load("trades", "8=FIX.4.4|9=5|35=0|10=163|", f"20200302-03:15:01 : {report()}", night, *halves).added == 3
    )
    header = "trade_id,trade_date,symbol,price,quantity,buy_account,sell_account,sell_effect,time"
    same = (
        "T1,2020-03-02,S50H20,900.5,3,A-C1,B-H,close,10:15",
        "T2,2020-03-02,S50H20,900.5,3,A-C1,B-H,close,20:00",
        "T3,2020-03-02,S50H20,900.5,3,A-H,C-H,open,10:15",
    )
    assert world.load("trades", header, *same).added == 0


def test_each_bad_message_is_named_by_its_line(world):
    lines = (
        report(),
        report("T2").replace("900.5", "900.6"),
        report("T3", more=[(487, 1)]),
        report("T4")[:60],
        report("T5", price="NaN"),
    )
    with pytest.raises(BadFile) as refused:
        world.load("trades", *lines)
    assert [(each.row, each.cause.split()[1]) for each in refused.value.problems] == [
        (2, "its"),
        (3, "or"),
        (4, "cut"),
        (5, "is"),
    ]
    assert not Trade.objects.exists()


def test_a_log_saved_as_utf_16_is_read(world):
    assert imports.load(None, "trades", "fix.log", report().encode("utf-16"))[1].added == 1
