import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.accounts.models import Member
from apps.collateral.parameters import CALL_DUE
from apps.portal.navigation import pages_of


@pytest.fixture
def short(world):
    world.deposit(100)
    world.trade("S50H20", 900, 210)
    world.clear(S50H20=899)
    return world


def test_the_dashboard_says_what_to_pay_and_by_when(short):
    page = short.browser("A operator").get("/").text
    assert "91,900.00" in page and "3 Mar 2020 12:00 ICT" in page  # 1,050,000 - (1,000,100 - 42,000)
    assert "/deposit-requests/new/?segregation=house&amp;amount=91900.00" in page


def test_a_waiting_deposit_is_not_asked_for_twice(short):
    short.move("deposit", 90_000)
    assert "amount=1900.00" in short.browser("A operator").get("/").text


def test_the_statement_carries_the_balance_forward_and_never_changes(short):
    def house_cash():
        part = short.browser("A viewer").get("/statement/", {"date": "2020-03-02"}).context["parts"][0]
        return {str(fact.label): fact.value for fact in part["cash"]}

    expected = {"Brought forward": 0, "Opening balance": 1_000_000, "Deposit": 100, "Daily settlement": -42_000}
    assert house_cash() == {**expected, "Carried forward": 958_100}
    short.deposit(5)
    short.clear(S50H20=905)
    assert house_cash() == {**expected, "Carried forward": 958_100}


def test_staff_see_the_total_called_and_each_members_position(short):
    staff = short.browser("collateral")
    assert staff.get("/").context["called"] == 91_900 + (1_050_000 - 1_042_000)
    assert "91,900.00" in staff.get(f"/members/{Member.objects.get(code='A').pk}/").text


@pytest.mark.parametrize(
    "url", ["/", "/statement/", "/positions/", "/trades/", "/reports/margin/", "/ledger/", "/cover/"]
)
def test_a_pages_queries_do_not_grow_with_its_rows(world, url):
    def queries(*symbols):
        for symbol in symbols:
            for account in "A-H", "A-C1", "A-C2":
                world.trade(symbol, 900, 1, account)
        world.clear(S50H20=901 + len(symbols), S50J20=902, S50M20=903)
        page = world.browser("A viewer")
        with CaptureQueriesContext(connection) as captured:
            assert page.get(url).status_code == 200
        return len(captured)

    assert queries("S50H20", "S50J20") == queries("S50M20")


def test_every_page_opens_before_the_first_day_is_cleared(open_on):
    world = open_on(empty=True)
    staff = world.browser("operations")
    urls = [url for _label, group in pages_of(world.user("operations")) for url in group]
    assert {staff.get(url).status_code for url in urls} == {200}


def test_the_statement_and_what_needs_action_come_by_api_too(short):
    api, key = short.api("viewer", "A"), ("brought_forward", "cash", "requirement", "call")
    answer = api.get("statement").json()
    assert [answer["accounts"][0][name] for name in key] == ["0.00", "958100.00", "1050000.00", "91900.00"]
    assert {"segregation": "house", "kind": "settlement", "amount": "-42000.00"} in answer["movements"]
    assert answer["statement"]["seal"] in short.browser("A viewer").get("/statement/").text
    assert api.get("statement", member="B").status_code == 404
    assert api.rows("needs-action", subject="overdue_calls") == []
    short.fire(CALL_DUE)
    assert [row["number"] for row in api.rows("needs-action", subject="overdue_calls")] == [1]


def test_a_form_suggests_only_the_members_own_accounts(world):
    page = world.browser("B operator").get("/transfers/new/").text
    assert re.findall(r'<option value="([ABC](?:-\w+)?)">', page) == ["B-C1", "B-H"]
    assert '<option value="S50H20">' in page and re.search(r'<input[^>]* name="account"[^>]* list="AccountField"', page)
