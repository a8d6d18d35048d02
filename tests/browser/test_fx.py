from playwright.sync_api import expect

from tests.browser.moves import decide, go, row, submit
from tests.world import rows_of


def test_a_stock_release_from_request_to_settlement(sign_in, demo, tmp_path):
    clerk, approver, staff = map(sign_in, ("m02-operator", "m02-approver", "operations"))
    clerk.goto("/fx-stock/")
    go(row(clerk, "80700", "Principal"), "Release")
    decide(approver, submit(clerk, "Awaiting second user", shares="100"))
    carry_prices(demo, tmp_path, "2026-09-30")
    demo.run("eod", "--through", "2026-09-30")  # Hong Kong is closed on 1 October
    carry_prices(demo, tmp_path, "2026-10-01")
    demo.run("eod")
    staff.goto("/day/fire/?event=fx_morning")
    staff.get_by_role("button", name="Fire the events").click()

    clerk.goto("/fx-payments-due/?window=release")
    expect(row(clerk, "To pay")).to_contain_text("−51,200.00")  # 100 shares at 512
    go(clerk, "Pay RMB")
    decide(approver, payment := submit(clerk, "Awaiting second user"), "Awaiting approval")
    decide(staff, payment)
    clerk.goto("/fx-payments-due/?window=release")
    expect(row(clerk, "Settled")).to_contain_text("55,884.80")  # at 1.0915


def carry_prices(demo, folder, day):
    prices = rows_of(demo.run("report", "prices", "--date", "2026-09-29"))
    lines = (f"{day},{each['symbol']},{each['settlement_price']}" for each in prices)
    (folder / "prices.csv").write_text("\n".join(["date,symbol,settlement_price", *lines]))
    demo.run("load", "prices", folder / "prices.csv")
