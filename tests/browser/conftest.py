"""Real Chromium, against the real demonstration: web server, worker and beat. Each test starts from its first state."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.installation import administer, installed

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-sync"]
PHONE = {"viewport": {"width": 390, "height": 800}, "color_scheme": "dark"}
expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser_path():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("NOVATE_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium is on PATH, so the browser tests did not run")
    return path


@pytest.fixture(scope="session")
def served(browser_path, tmp_path_factory):
    with (
        installed(home := tmp_path_factory.mktemp("served")) as novate,
        novate.build_small_demo().serving() as novate.address,
    ):
        administer(f"ALTER DATABASE {novate.database} ALLOW_CONNECTIONS false")
        administer(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{novate.database}'")
        with installed(home, like=novate) as novate.pristine:
            yield novate


@pytest.fixture
def demo(served):
    administer(f"DROP DATABASE {served.database} WITH (FORCE)")
    administer(f"CREATE DATABASE {served.database} TEMPLATE {served.pristine.database}")
    return served


@pytest.fixture
def sign_in(demo, browser_path):
    """Gives a page that is signed in as a demonstration role. A script error on any page fails the test."""
    errors = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=[*QUIET, "--disable-component-update"])

        def page_of(role):
            page = browser.new_page(base_url=demo.address, **(PHONE if os.environ.get("NOVATE_PHONE") else {}))
            page.on("pageerror", lambda error: errors.append(error))
            page.on("console", lambda message: "Content Security" in message.text and errors.append(message.text))
            page.goto("/")
            page.locator(f"button[value='{role}']").click()
            page.get_by_role("button", name="Sign out").wait_for()
            return page

        yield page_of
        browser.close()
    assert errors == []
