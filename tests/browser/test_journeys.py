import subprocess
import sys

from playwright.sync_api import expect

from tests.browser.moves import clear_the_day, go, row
from tests.world import ROOT


def test_a_member_meets_a_call_and_staff_clear_the_day(sign_in, demo):
    member = sign_in("m01-operator")
    client_account = member.locator(".tile", has_text="Client account")
    expect(client_account).to_contain_text("by 29 Sep 2026 12:00 ICT")
    owed = client_account.locator(".big a").inner_text()
    client_account.get_by_role("link", name="Meet this call").click()

    left = member.locator(".facts div", has_text="To pay after").locator("dd")
    expect(left).to_have_text("0.00")
    member.get_by_label("Amount").fill("1")
    expect(left).not_to_have_text("0.00")
    member.get_by_label("Amount").fill(owed)
    member.get_by_role("button", name="Submit the request").click()
    expect(member.locator(".heading .badge")).to_have_text("Awaiting approval")

    staff = sign_in("collateral")
    staff.get_by_role("link", name=f"Deposit {owed} THB to the client account").click()
    staff.get_by_role("button", name="Approve").click()
    expect(staff.locator(".heading .badge")).to_have_text("Done")

    go(member, "Dashboard")
    expect(client_account).to_contain_text("Nothing to pay")
    go(member, "Margin calls")
    member.get_by_label("Margin account").select_option("client")
    member.wait_for_url("**/calls/?*segregation=client*")
    expect(member.locator("tbody tr").first).to_contain_text("Closed")

    clear_the_day(sign_in("operations"))
    assert "FAILED" not in demo.run("verify")


def test_the_things_to_try_the_search_box_and_the_api_example(sign_in, demo):
    page = sign_in("auditor")
    page.get_by_role("button", name="Exercise options").click()
    expect(page.get_by_role("heading", name="Options to exercise")).to_be_visible()
    for words, found in (
        ("m01-omni", "Retail clients"),
        ("s50z26", "SET50 Index Futures"),
        ("X1", "S50Z26, 2026"),
        ("C101", "Open client"),
    ):
        page.get_by_label("Find anything").fill(words)
        page.keyboard.press("Enter")
        expect(row(page, found).first).to_be_visible()
    key = demo.run("apikey", "--member", "M01", "--role", "operator").split()[-1]
    first, again = (
        subprocess.check_output([sys.executable, ROOT / "examples/member_day.py", demo.address, key], text=True)
        for _time in range(2)
    )
    assert "to the client account" in first and first == again
