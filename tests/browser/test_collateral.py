from playwright.sync_api import expect

from tests.browser.moves import clear_the_day, go, row, submit
from tests.collateral.bank import entry, message


def test_a_bond_is_pledged_its_price_falls_and_a_bank_file_meets_the_call(sign_in, demo, tmp_path):
    member, staff = sign_in("m01-operator"), sign_in("collateral")
    go(member, "Collateral held", "Eligible assets")
    go(row(member, "LB316A"), "Deposit")
    member.get_by_label("Margin account").select_option("client")
    member.get_by_label("Amount").fill("15000")
    expect(member.locator(".facts div", has_text="Haircut").first).to_contain_text("2.00%")
    submit(member, "Awaiting approval")
    go(staff, "Collateral queue")
    row(staff, "15,000 LB316A").get_by_role("checkbox").check()
    staff.get_by_role("button", name="Approve").click()
    staff.get_by_role("button", name="Approve these").click()
    go(member, "Dashboard")
    tile = member.locator(".tile", has_text="Client account")
    expect(tile).to_contain_text("Nothing to pay")

    (tmp_path / "fall.csv").write_text("date,symbol,settlement_price\n2026-09-29,LB316A,1")
    demo.run("load", "prices", tmp_path / "fall.csv")
    clear_the_day(sign_in("operations"))
    member.goto("/payment-instructions/?segregation=client")
    owed, reference = (member.locator("tbody td").nth(place).inner_text() for place in (1, 5))
    assert reference.startswith("NVC")

    notice = message(entry(owed.replace(",", ""), reference, day="2026-09-30"), notice=True, number="0010000022")
    staff.goto("/uploads/?kind=bank")
    staff.get_by_label("File", exact=True).set_input_files(
        {"name": "notice.xml", "mimeType": "text/xml", "buffer": notice.encode()}
    )
    staff.get_by_role("button", name="Load the file").click()
    expect(staff.get_by_role("status")).to_contain_text("1 new")
    go(member, "Dashboard")
    expect(tile).to_contain_text("Nothing to pay")
