from playwright.sync_api import expect

from tests.browser.moves import clear_the_day, decide, go, row, submit


def test_from_an_overdue_call_to_a_closed_case(sign_in, demo):
    first, second = sign_in("risk"), sign_in("risk-2")
    first.goto("/calls/?status=overdue&member=M11")
    go(first, "Declare a default")
    decide(second, submit(first, "Awaiting approval"))

    def step(name, **fields):
        first.goto("/defaults/")
        go(first, "M11", name)
        decide(second, submit(first, "Awaiting approval", **fields))

    step("Close out at a stated price", receiving_account="M03-H")
    clear_the_day(sign_in("operations"))
    step("Pay the clients' claims")
    step("Meet the loss and close")
    first.goto("/defaults/")
    go(first, "M11")
    expect(row(first, "6 Meet the loss")).to_contain_text("Done")
    expect(row(first, "M11-C1", "Share of its agent")).to_contain_text("540,000.00")
    assert "FAILED" not in demo.run("verify")
