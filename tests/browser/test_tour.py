"""Every page, as every role that may open it. `make tour` runs it."""

import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Error

from apps.demo.roles import ROLES
from tests.portal.test_every_route import ROUTES

NOT_PAGES = re.compile(r"api/|sign-out|template|download|risk-file|span-file|\.spn")


def test_no_console_error_no_other_host_and_no_serious_finding(sign_in, demo):
    faults, examined, axe = [], set(), Axe()

    def note_error(message):
        if message.type == "error":
            faults.append((message.page.url, message.text))

    def note_stranger(sent):
        if not sent.url.startswith((demo.address, "data:")):
            faults.append(sent.url)

    for number, (name, role) in enumerate(
        {each[1]: (name, each[1]) for name, each in reversed(ROLES.items())}.values()
    ):
        page = sign_in(name)
        page.emulate_media(color_scheme=("light", "dark")[number % 2])
        page.on("console", note_error)
        page.on("request", note_stranger)
        for route in ROUTES:
            if NOT_PAGES.search(route.path) or role not in route.view.roles:
                continue
            url = "/" + re.sub(r"<int:\w+>", "1", route.path)
            if "<" in route.path and not page.request.get(url).ok:
                continue
            try:
                page.goto(url)
            except Error as error:
                assert "Download is starting" in str(error)
                continue
            if url not in examined:
                examined.add(url)
                found = axe.run(page).response["violations"]
                faults += [
                    (url, each["id"], each["nodes"][0]["html"][:90])
                    for each in found
                    if each["impact"] in ("serious", "critical")
                ]
        page.close()
    assert faults == [] and len(examined) > 200
