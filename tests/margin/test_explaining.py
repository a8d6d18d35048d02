from decimal import Decimal as D

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import etree

from apps.accounts.models import Notice
from apps.margin.models import Requirement
from tests.world import PUBLIC_DATA, command, rows_of

PRICES = {"S50H20": 900, "S50M20": 895, "S50H20C900": 21, "S50H20P950": 48, "S50M20P800": 0, "PTTH20": 40}
PRICES |= {"GFJ20": 24000, "GF10M20": 24100, "GDH20": 1600, "USDTHB": "31.5"}
RATES = "effective_date,product,outright,spread,short_option_minimum,spot"


def credit(world):
    pair = {"first": world.product("S50"), "second": world.product("PTT"), "first_ratio": D(1), "second_ratio": D(2)}
    return world.ask("risk", "credit", **pair, rate=D("0.5"), effective_date=world.today)


@pytest.fixture
def mixed(world):
    """With a put priced below its intrinsic value, and another at nothing."""
    world.load("rates", RATES, "2020-03-02,GD,8000,2000,0,500")
    world.do("risk 2", "approve", credit(world))
    for number, symbol in enumerate(list(PRICES)[:-1]):
        world.trade(symbol, PRICES[symbol] or 1, number + 1, *("A-H", "B-H")[:: (-1) ** number])
        world.trade(symbol, PRICES[symbol] or 1, 2, *("A-C1", "A-OMNI")[:: (-1) ** (number // 2)])
    world.clear(**PRICES)
    return world


def test_span_on_the_published_file_gives_every_net_accounts_figures(mixed, tmp_path):
    (tmp_path / "day.spn").write_bytes(mixed.api("viewer", "A").get("risk-parameters/file").content)
    (tmp_path / "held.csv").write_text(command("report", "span-positions"))
    found = rows_of(command("span", tmp_path / "day.spn", tmp_path / "held.csv"))
    published = [
        dict(list(row.items())[:8]) for row in mixed.report("margin") if row["account"] in ("A-C1", "A-H", "B-H")
    ]
    assert found == published and all(any(float(row[name]) for row in found) for name in list(found[0])[1:])


@pytest.mark.skipif(not PUBLIC_DATA.exists(), reason="the SPAN schema is not beside the checkout")
def test_the_published_file_is_valid(mixed):
    schema = etree.XMLSchema(file=str(PUBLIC_DATA / "span" / "spanrisk.xsd"))
    schema.assertValid(etree.fromstring(command("riskfile").encode()))


@pytest.mark.parametrize("account", ["A-H", "A-OMNI"])
def test_the_breakdown_adds_up_to_the_published_figure(mixed, account):
    found = mixed.api("viewer", "A").get(f"reports/margin/{Requirement.objects.get(account__code=account).pk}").json()
    assert float(sum(D(row["span"]) for row in found["commodities"])) == pytest.approx(
        float(found["margin"]["span"]), abs=0.02
    )
    assert len(found["scenarios"]) == 16 and bool(found["spreads"]) == (account == "A-H")


def test_a_rate_and_a_credit_show_their_effect_on_each_member_first(world):  # TCH 502.01(4)
    world.trade("S50H20", 900, 3)
    world.trade("PTTH20", 40, 4, "C-H", "A-H")
    world.clear(S50H20=900, PTTH20=40)

    def effect(request):
        facts = world.api("risk").get(f"requests/{request.pk}").json()["facts"]
        return [D(fact["value"]) for fact in facts if fact["label"].startswith("Change")]

    rates = {"outright": D(6000), "spread": D(0), "short_option_minimum": D(0), "spot": D(0)}
    assert effect(world.ask("risk", "rate", product=world.product("S50"), effective_date=world.today, **rates)) == [
        3000,
        3000,
        6000,
    ]
    request = credit(world)
    assert effect(request) == [-9000, 0, 0, -9000]  # two spreads: half of 2 x 5,000 + 4 x 2,000
    world.do("risk 2", "approve", request)
    world.clear(S50H20=900, PTTH20=40)
    assert world.margin("A-H") == 15_000 + 8000 - 9000
    assert Notice.objects.filter(member__code="B", text__contains="a credit of 50.0%").exists()


def test_the_change_is_split_into_positions_prices_and_rates(world):
    world.trade("S50H20", 900, 3)
    world.trade("S50H20C900", 20, 1, "A-C1", "B-C1")
    world.clear(S50H20=900, S50H20C900=20)
    world.load("rates", RATES, "2020-03-03,S50,6000,1250,2000,0")
    world.trade("S50H20", 900, 2)
    world.clear(S50H20=930, S50H20C900=38)
    rows = {row["account"]: {name: D(row[name]) for name in list(row)[1:7]} for row in world.report("margin-change")}
    assert list(rows["A-H"].values()) == [15_000, 2 * 6000, 0, 3 * 1000, 15_000, 30_000]
    short = rows["B-C1"]
    assert short["positions"] == 0 and short["prices"] > 18 * 200 and short["rates"] > 0
    assert short["previous"] + short["prices"] + short["rates"] == world.margin("B-C1")


def test_client_levels_are_multiples_of_span(world):
    world.trade("S50H20", 900, 2, "A-C1")
    world.clear(S50H20=900)
    (row,) = world.report("client-levels")
    assert list(map(D, list(row.values())[1:7])) == [10_000, 17_500, 12_300, 5300, 13_500, 10_000]


def test_what_if_shows_margin_and_cover_before_and_after(world):
    world.trade("S50H20", 900, 3)
    world.clear(S50H20=900)
    api = world.api("viewer", "A")
    found = api.post("what-if", account="A-H", trades=[{"symbol": "S50M20", "quantity": -2}]).json()
    assert (found["effect"]["before"], found["effect"]["after"]) == ("15000.00", f"{5000 + 2 * 1250}.00")
    assert [row["excess"] for row in found["cover"]] == ["985000.00", "992500.00"]
    assert api.post("what-if", trades="s50h20 300\nS50H20 -1").json()["effect"]["after"] == "1495000.00"
    assert D(api.post("what-if", trades="S50H20P880,1").json()["effect"]["premium"]) < 0
    assert api.post("what-if", account="B-H", trades="S50H20 1").json()["errors"][0]["attr"] == "account"
    assert "Row 2, column symbol" in api.post("what-if", trades="S50H20 1\nNOPE 1").json()["errors"][0]["detail"]
    assert "Margin rate of AOT" in api.post("what-if", trades="AOTH20 1").json()["errors"][0]["detail"]


def test_what_if_takes_a_file_before_any_day_is_cleared(world):
    upload = SimpleUploadedFile("t.csv", b"Symbol;Qty\nS50H20;4\nS50M20;-4")
    assert "5,000.00" in world.browser("A viewer").post("/what-if/", {"file": upload, "account": "A-H"}).text
