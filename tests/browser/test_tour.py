"""Every page, as every role that may open it. `make tour` runs it."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from apps.core.access import Role
from apps.demo.roles import ROLES
from tests.portal.test_every_route import ROUTES

NOT_PAGES = re.compile(r"api/|sign-out|template|download|/file/")


USERS = {role: name for name, (_member, role, _about) in reversed(ROLES.items())}
ORDER = [Role.OPERATOR, Role.ADMIN, Role.RISK, *Role]


@pytest.mark.parametrize(
    "role", [pytest.param(role, marks=pytest.mark.xdist_group(f"tour {at % 2}")) for at, role in enumerate(Role)]
)
def test_no_console_error_no_other_host_and_no_serious_finding(sign_in, demo, role):
    """axe-core examines each page as the first role that may open it, in light and dark by turns."""
    page, faults, visited, axe = sign_in(USERS[role]), [], 0, Axe()
    page.on("console", lambda message: message.type == "error" and faults.append((page.url, message.text)))
    page.on("request", lambda sent: sent.url.startswith((demo.address, "data:")) or faults.append(sent.url))
    for route in ROUTES:
        if NOT_PAGES.search(route.path) or role not in route.view.roles or not (url := address_of(page, route)):
            continue
        page.goto(url)
        visited += 1
        if role == min(route.view.roles, key=ORDER.index):
            page.emulate_media(color_scheme=("light", "dark")[visited % 2])
            found = axe.run(page, options={"resultTypes": ["violations"]}).response["violations"]
            serious = (each for each in found if each["impact"] in ("serious", "critical"))
            faults += [(url, each["id"], each["nodes"][0]["html"][:90]) for each in serious]
    assert faults == [] and visited > 50


def address_of(page, route):
    """None where this user has no such record."""
    if "<" not in route.path:
        return f"/{route.path}"
    urls = ("/" + re.sub(r"<int:\w+>", str(pk), route.path) for pk in (1, 2, 3, 21, 22))
    return next((url for url in urls if page.request.get(url).ok), None)
