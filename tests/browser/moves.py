from playwright.sync_api import expect


def clear_the_day(staff):
    go(staff, "End of day")
    staff.get_by_role("button", name="Start the end of day").click()
    expect(staff.get_by_role("heading", name="Run for 29 Sep 2026 Published")).to_be_visible()


def go(page, *links):
    for name in links:
        link = page.get_by_role("link", name=name, exact=True, include_hidden=True)
        closed = page.locator("nav details:not([open])").filter(has=link)
        link.first.wait_for(state="attached")
        if page.locator("nav").filter(has=link).count() and not page.locator("nav").is_visible():
            page.get_by_role("button", name="Menu").click()
        if closed.count():
            closed.first.locator("summary").click()
        link.first.click()


def row(page, *texts):
    rows = page.locator("tbody tr")
    for text in texts:
        rows = rows.filter(has_text=text)
    return rows


def submit(page, status, **fields):
    """Fill in a request's form by field name, and send it. Gives the request's address."""
    for name, value in fields.items():
        field = page.locator(f"main [name={name}]")
        if value is True:
            field.check()
        else:
            (field.select_option if field.evaluate("e => e.tagName") == "SELECT" else field.fill)(value)
    page.get_by_role("button", name="Submit the request").click()
    expect(page.locator(".heading .badge")).to_have_text(status)
    return page.url


def decide(page, address, status="Done"):
    page.goto(address)
    page.locator(".decide button.primary").click()
    expect(page.locator(".heading .badge")).to_have_text(status)
