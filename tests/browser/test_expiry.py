from playwright.sync_api import expect

from tests.browser.moves import clear_the_day, decide, go, row, submit


def test_exercise_cancel_refuse_and_the_result(sign_in):
    member = sign_in("m01-operator")
    go(member, "Options to exercise")
    go(row(member, "M01-C001", "S50U26C940", "Lapses"), "Exercise")
    member.get_by_role("button", name="Submit the request").click()
    expect(member.locator(".fault")).to_contain_text("out of the money")
    submit(member, "Accepted", acknowledge=True)
    member.get_by_role("button", name="Cancel the request").click()
    expect(member.locator(".heading .badge")).to_have_text("Cancelled")

    go(member, "Options to exercise")
    go(row(member, "M01-C001", "S50U26C880", "In the money"), "Refuse")
    submit(member, "Accepted", quantity="4", acknowledge=True)
    go(member, "Options to exercise")
    row(member, "M01-C001", "S50U26P920").get_by_role("checkbox").check()
    member.get_by_role("button", name="Exercise", exact=True).click()
    member.get_by_role("button", name="Submit the requests").click()
    expect(member.get_by_role("status")).to_have_text("Requests entered: 1.")

    clear_the_day(sign_in("operations"))
    go(member, "Options to exercise", "Exercises and assignments")
    expect(row(member, "M01-C001", "S50U26C880")).to_contain_text("receive 30,000.00")  # 6 x (905 - 880) x 200
    expect(row(member, "M01-C001", "S50U26P920")).to_contain_text("receive 15,000.00")
    expect(row(member, "M01-C001", "S50U26C940")).to_have_count(0)


def test_a_gold_tender_through_to_completion(sign_in, demo):
    buyer, seller, staff = map(sign_in, ("m01-operator", "m05-operator", "operations"))
    for page, account, verb in (buyer, "M01-C002", "Take"), (seller, "M05-H", "Deliver"):
        go(page, "Positions to tender")
        go(row(page, account, "GDU26"), verb)
        submit(page, "Accepted", quantity="20", confirmed=True)
    clear_the_day(staff)
    go(buyer, "Deliveries")
    go(row(buyer, "M01-C002", "M05"), "Matched")
    timeline = buyer.url

    def take(page, step, status="Done", **fields):
        page.goto(timeline)
        go(page, step)
        return submit(page, status, **fields)

    decide(sign_in("collateral"), take(buyer, "Pay for a delivery", "Awaiting approval", reference="BAHTNET 1"))
    take(seller, "Issue the invoice", reference="INV-1")
    take(seller, "Record the assay", assayer="FINEASSAY", reference="A-1")
    decide(staff, take(seller, "Hand the goods over", "Awaiting approval", reference="V-1"))
    take(buyer, "Confirm receipt")
    buyer.goto(timeline)
    expect(buyer.locator(".facts .badge")).to_have_text("Completed")
    go(buyer, "Goods")
    expect(row(buyer, "M01-C002", "GOLD/SIAMVAULT").get_by_role("link")).to_have_text("2")
    assert "FAILED" not in demo.run("verify")


def test_a_default_of_delivery(sign_in):
    seller, staff = sign_in("m05-operator"), sign_in("operations")
    seller.goto("/deliveries/?status=matched")
    go(seller, "Matched")
    timeline = seller.url
    go(seller, "Name a match that will fail")
    submit(seller, "Done", reference="The bar was recalled")
    staff.goto(timeline)
    go(staff, "Declare the seller's default")
    decide(sign_in("risk"), submit(staff, "Awaiting approval"))
    seller.goto(timeline)
    expect(seller.locator(".facts .badge")).to_have_text("Defaulted")
    expect(row(seller, "The seller is in default. It named this match.")).to_have_count(1)
