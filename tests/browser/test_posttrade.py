from playwright.sync_api import expect

from tests.browser.moves import decide, go, row, submit


def accept(page, terms, account):
    go(page, "Offers from members")
    go(row(page, terms), "Accept")
    page.get_by_label("Account").fill(account)
    expect(page.locator(".facts div", has_text=f"{account}: margin after")).to_be_visible()
    submit(page, "Done")


def test_a_give_up_and_a_transfer_between_two_members(sign_in):
    giver, taker = sign_in("m01-operator"), sign_in("m05-operator")
    giver.goto("/trades/?q=X1&account=M01-C003&origin=trade")
    go(row(giver, "X1"), "Give up")
    submit(giver, "Awaiting consent", to_member="M05")
    accept(taker, "Take up trade X1", "M05-C003")

    giver.goto("/positions/?account=M01-C003")
    go(row(giver, "USDZ26"), "Transfer")
    giver.get_by_label("Or to member").fill("M05")
    expect(giver.locator(".facts div", has_text="M01-C003: margin after")).to_be_visible()
    request = submit(giver, "Awaiting consent", ground="same_client")
    accept(taker, "Take 600 long", "M05-C003")
    decide(sign_in("operations"), request)

    taker.goto("/positions/?account=M05-C003")
    assert [row(taker, symbol).locator("td").nth(-3).inner_text() for symbol in ("S50Z26", "USDZ26")] == ["4", "600"]
