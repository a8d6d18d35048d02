"""Real Chromium, against the real demonstration: web server, worker and beat. Each test gets its own copy of it."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.installation import installed

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-sync"]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser_path():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("NOVATE_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium is on PATH, so the browser tests did not run")
    return path


@pytest.fixture(scope="session")
def built(browser_path, tmp_path_factory):
    with installed(tmp_path_factory.mktemp("built")) as novate:
        with novate.serving():
            pass
        yield novate


@pytest.fixture
def demo(built, tmp_path):
    with installed(tmp_path, like=built) as novate:
        yield novate


@pytest.fixture
def sign_in(demo, browser_path):
    """Gives a page that is signed in as a demonstration role. A script error on any page fails the test."""
    errors = []
    with demo.serving() as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=[*QUIET, "--disable-component-update"])

        def page_of(role):
            page = browser.new_page(base_url=address)
            page.on("pageerror", lambda error: errors.append(error))
            page.goto("/")
            page.locator(f"button[value='{role}']").click()
            page.get_by_role("button", name="Sign out").wait_for()
            return page

        yield page_of
        browser.close()
    assert errors == []
