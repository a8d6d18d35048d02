import json
import threading
import time

import fastexcel
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from apps.accounts import audit
from apps.accounts.models import Account, AuditEntry, Member
from apps.core.access import as_member
from apps.core.memory import newest, prepared, remember
from tests.world import at_once, rows_of


@pytest.fixture
def traded(world):
    for quantity, account in enumerate(("A-H", "A-C1", "A-C2"), 1):
        world.trade("S50H20", 900, quantity, account)
    world.clear(S50H20="901.5")
    return world


def test_a_list_is_searched_filtered_and_sorted_by_its_url(traded):
    page = traded.browser("A viewer")

    def accounts(**query):
        return [row["account"] for row in page.get("/reports/settlement/", query).context["table"].rows]

    assert accounts(sort="-amount") == ["A-C2", "A-C1", "A-H"]
    assert accounts(q="c1 s50") == accounts(account="a-c1") == ["A-C1"]
    assert accounts(segregation="house") == ["A-H"]
    assert page.get("/reports/settlement/").context["table"].totals == {"amount": 6 * 300}
    assert "Write the date as" in page.get("/reports/settlement/", {"date": "soon"}).text


def test_exports_hold_every_matching_row_exactly(traded):
    def export(form):
        query = {"format": form, "segregation": "client"}
        return b"".join(traded.browser("A viewer").get("/reports/settlement/", query).streaming_content)

    assert [row["amount"] for row in rows_of(export("csv").decode("utf-8-sig"))] == ["600.00", "900.00"]
    assert [row["amount"] for row in json.loads(export("json"))] == ["600.00", "900.00"]
    assert fastexcel.read_excel(export("xlsx")).load_sheet(0).to_polars()["amount"].to_list() == [600, 900]


def test_a_users_text_is_neither_markup_nor_a_formula(world):
    world.move("deposit", 1, reference="=1<script>")
    page = world.browser("A viewer")
    assert "=1&lt;script&gt;" in page.get("/deposit-requests/").text
    assert b"'=1<script>" in b"".join(page.get("/deposit-requests/?format=csv").streaming_content)


def test_the_api_pages_by_cursor_and_refuses_an_unknown_filter(traded):
    api = traded.api("auditor")
    seen, url = [], "/api/v1/trades/?page_size=4"
    while url:
        page = api.client.get(url).json()
        seen, url = seen + [row["id"] for row in page["results"]], page["next"]
    assert len(seen) == len(set(seen)) == 6
    assert api.get("trades", acount="A-H").json()["errors"][0]["attr"] == "acount"


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_pages_of_positions_leave_out_no_row(world, monkeypatch, size):
    carried = [("A-C1", "S50H20"), ("A-C1", "S50M20"), ("A-C1", "S50U20"), ("A-H", "S50H20"), ("A-OVS", "S50M20")]
    fresh = [("A-C1", "S50Z20"), ("A-C2", "S50H20"), ("A-C2", "S50M20"), ("A-H", "S50H20")]
    for account, symbol in carried:
        world.trade(symbol, 900, 1, account)
    world.clear(S50H20=900, S50M20=900, S50U20=900)
    for account, symbol in fresh:
        world.trade(symbol, 900, 1, account)
    held, page, api = sorted({*carried, *fresh}), world.browser("A viewer"), world.api("viewer", "A")

    monkeypatch.setattr("apps.core.tables.pages.PAGE_SIZE", size)
    tables = [page.get("/positions/", {"page": n + 1}).context["table"] for n in range(-(-len(held) // size))]
    assert [(row["account"], row["symbol"]) for table in tables for row in table.rows] == held

    seen, url = [], f"/api/v1/positions/?page_size={size}"
    while url:
        answer = api.client.get(url).json()
        seen, url = seen + [(row["account"], row["symbol"]) for row in answer["results"]], answer["next"]
    assert sorted(seen) == held


def test_a_prepared_query_gives_fresh_rows_of_the_member_in_scope(world):
    codes = prepared(lambda kind: Account.objects.filter(kind=kind).order_by("code").values_list("code"))
    with as_member(world.account("B-H").member_id):
        assert codes("house") == [("B-H",)]
    assert codes("house") == [("A-H",), ("B-H",), ("C-H",)]
    assert codes("overseas") == [("A-OVS",)]
    world.load("accounts", "account,member,kind", "B-OVS,B,overseas")
    assert codes("overseas") == [("A-OVS",), ("B-OVS",)]


def test_a_request_goes_through_the_api_from_preview_to_approval(world):
    member, staff = world.api("operator", "A"), world.api("collateral")
    body = {"segregation": "house", "amount": "250.25"}
    facts = member.post("withdrawal-requests", "?preview=true", **body).json()["facts"]
    assert {"label": "Collateral after", "value": "999749.75", "warning": False} in facts
    assert (
        member.post("withdrawal-requests", segregation="house", amount="0.001").json()["errors"][0]["attr"] == "amount"
    )
    created = member.post("withdrawal-requests", **body)
    assert (created.status_code, len(member.rows("requests"))) == (201, 1)
    approve = f"requests/{created.json()['id']}/approve"
    assert [staff.post(approve).status_code for _ in range(2)] == [200, 409]
    assert member.rows("cover", segregation="house")[0]["collateral"] == "999749.75"


def test_an_upload_can_be_checked_first_and_lists_its_errors(world):
    page = world.browser("operations")

    def upload(text, **more):
        return page.post("/uploads/", {"kind": "members", "file": SimpleUploadedFile("m.csv", text.encode()), **more})

    assert "1 new" in upload("member,name\nD,Delta", preview="1").text
    assert "already a member" in upload("member,name\nD,Delta\nA,Other").text
    assert not Member.objects.filter(code="D").exists()
    assert upload("member,name\nD,Delta").status_code == 302 and Member.objects.filter(code="D").exists()


def test_those_who_ask_at_once_share_one_costly_answer(committed):
    worked = []

    def work():
        time.sleep(0.05)
        worked.append(1)
        return len(worked)

    assert at_once(*[lambda: remember("shared", work)] * 3) == [1, 1, 1]
    with as_member(1):
        assert remember("shared", work) == 2


def test_a_remembered_total_is_dropped_when_a_row_commits_late(committed):
    committed(empty=True)
    written, read = threading.Event(), threading.Event()

    def slow():
        with transaction.atomic():
            audit.record(None, "first", "")
            written.set()
            read.wait(30)

    def quick():
        written.wait(30)
        audit.record(None, "second", "")
        key = newest(AuditEntry)
        read.set()
        return key

    before, after = at_once(slow, quick)[1], newest(AuditEntry)
    assert before[0] == after[0] and before != after
