"""Walks every URL pattern, so that a new page or endpoint is covered without being listed.

The data is a small demonstration market, in which the outsider, M09, has been admitted and has done nothing.
"""

import re
from collections import namedtuple
from itertools import islice
from random import Random

import pytest
from django.apps import apps
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver

from apps.accounts import services, users
from apps.accounts.models import Member
from apps.core.access import MEMBERS, STAFF, Role, all_members
from apps.demo import story
from apps.portal.navigation import MENU

PUBLIC = {
    "healthz",
    "sign-in/",
    "api/schema/",
    "api/docs/",
    "demo/sign-in/",
    "password/forgotten/",
    "password/set/<uidb64>/<token>/",
    "metrics",
}
ONESELF = {"sign-out/", "password/", "two-factor/", "notices/read/", "api/v1/notices/read/"}
MEMBERS_DATA = re.compile(r"M0[1-8]|m0[1-8]-|Andaman|Basalt|Cassia|BAHTNET")
# Besides queries: sessions, rate limits, and the numbering of the feed.
READING = re.compile(
    r'\(?SELECT|WITH steps|.*SAVEPOINT|.*"django_session"|UPDATE "\w+" SET "last_(login|used_at)"'
    r"|INSERT INTO core_tally|UPDATE accounts_feedevent"
)
Route = namedtuple("Route", "path view")
pytestmark = pytest.mark.django_db


def walk(patterns=None, prefix=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            yield from walk(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield Route(prefix + str(pattern.pattern), pattern.callback)


ROUTES = [route for route in walk() if route.path not in PUBLIC]


every_route = pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.path or "home")


class Visitor:
    def __init__(self, member, role):
        self.page, self.role = Client(), role
        self.user = users.add_user(None, f"walker-{member and member.pk}-{role}", "Walker", role, member)
        self.page.force_login(self.user)
        self.api = Client(headers={"Authorization": f"Bearer {users.issue_key(None, member, role, 'Walk')[1]}"})

    def __call__(self, method, url, data=None):
        if url.startswith("/api/"):
            return getattr(self.api, method)(
                url, data, **({} if method == "get" else {"content_type": "application/json"})
            )
        page = self.page
        if url == "/sign-out/":
            (page := Client()).force_login(self.user)
        return getattr(page, method)(url, data)


@pytest.fixture(scope="module")
def market(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        with all_members():
            story.build(cleared_days=5, clients=3)
            insider, outsider = Member.objects.get(code="M01"), services.admit_member(None, "M09", "Outsider")
            visitors = {role: Visitor(insider if role in MEMBERS else None, role) for role in Role}
            visitors["outsider"] = Visitor(outsider, Role.ADMIN)
            connection.cursor().execute("ANALYZE")
            connection.check_constraints()  # or each test would check all of these rows again
            # Tests that ran before have used up some ids, so a route's records are found by trying those that exist.
            ids = {pk for model in apps.get_models() if model._meta.managed for pk in _first_ids(model)}
        yield namedtuple("Market", "visitors anonymous ids found")(visitors, Client(), sorted(ids), {})
        transaction.set_rollback(True)


def _first_ids(model):
    pks = model._base_manager.order_by("pk").values_list("pk", flat=True)
    return [pk for pk in [*pks[:3], *pks.reverse()[:1]] if isinstance(pk, int)] if "apps." in model.__module__ else []


def urls(market, route):
    """Addresses of this route at which some member of staff or of M01 finds a record."""
    if "<" not in route.path:
        return [f"/{route.path}"]
    page = route.path.removeprefix("api/v1/")
    if page not in market.found:
        view = next((each.view for each in ROUTES if each.path == page), None)
        probe = page if view else route.path
        visitor = market.visitors[
            min(roles(Route(probe, view or route.view), "get"), key=lambda role: (role in MEMBERS, role))
        ]
        known = market.found.get(alike := page.rpartition("<")[0], market.ids)  # routes that start alike share records
        found = (pk for pk in known if visitor("get", address(probe, pk)).status_code == 200)
        market.found[page] = market.found[alike] = list(islice(found, 12))
    assert market.found[page], "The demonstration market has no record for this route."
    return [address(route.path, pk) for pk in market.found[page]]


def address(path, pk):
    return "/" + re.sub(r"<int:\w+>", str(pk), path)


def roles(route, method):
    return route.view.cls.roles.get(method, ()) if route.path.startswith("api/") else route.view.roles


def text(response):
    return response.getvalue().decode(errors="replace")


def test_only_the_known_routes_are_public():
    assert {route.path for route in walk() if getattr(route.view, "public", False)} == PUBLIC


@every_route
def test_nobody_gets_or_changes_what_is_not_theirs(market, route):
    an_anonymous_user_gets_nothing(market, route)
    a_viewer_changes_nothing(market, route)
    a_member_gets_nothing_of_another_member(market, route)


def an_anonymous_user_gets_nothing(market, route):
    client = market.anonymous
    for method in client.get, client.post:
        response = method(urls(market, route)[0])
        if route.path.startswith("api/"):
            assert response.status_code == 401
        else:
            assert response.status_code == 302 and response.url.startswith("/sign-in/")


def a_member_gets_nothing_of_another_member(market, route):
    outsider = market.visitors["outsider"]
    for url in urls(market, route):
        queries = [{}, {"format": "csv"}, {"member": "M01", "account": "M01-H"}]
        queries = queries[:1] if "<" in route.path or Role.ADMIN not in roles(route, "get") else queries
        responses = [outsider("get", url, query) for query in queries]
        for response in responses:
            assert response.status_code < 500
            shown = re.sub(
                r'value="M01(-H)?"|=M01(-H)?|no \w+ M01(-H)?|name="csrfmiddlewaretoken"[^>]*', "", text(response)
            )
            assert not MEMBERS_DATA.search(shown)
        if Role.ADMIN not in roles(route, "get"):
            assert responses[0].status_code in (403, 405)
        if "<" in route.path and not _is_own(outsider, outsider("get", url.removeprefix("/api/v1"))):
            assert {outsider("post", url).status_code, responses[0].status_code} <= {403, 404, 405}


def _is_own(visitor, response):
    return response.status_code == 200 and re.search(f"{visitor.user.username}</dd>|>Walk<", text(response))


@pytest.mark.tour
@every_route
def test_each_role_opens_exactly_what_is_named_for_it(market, route):
    """Of the roles on each side that are named and that are not, one each."""
    groups = {
        (role in MEMBERS, role in roles(route, "get")): role
        for role in Random(route.path).sample(list(Role), len(Role))
    }
    for role in groups.values():
        statuses = {market.visitors[role]("get", url).status_code for url in urls(market, route)[:2]}
        if role in roles(route, "get") and route.path != "sign-out/":
            assert statuses <= ({200, 404} if "<" in route.path and role in MEMBERS else {200}), role
        else:
            assert statuses <= {403, 405}, role


@pytest.mark.tour
@pytest.mark.parametrize("route", [each for each in ROUTES if hasattr(each.view, "buttons")], ids=lambda r: r.path)
def test_the_demonstration_has_something_on_every_list(market, route):
    role = min(route.view.roles, key=lambda role: (role in MEMBERS, role != Role.COLLATERAL, role))
    assert "<tbody>" in text(market.visitors[role]("get", f"/{route.path}"))


def a_viewer_changes_nothing(market, route):
    role = (
        Role.AUDITOR
        if Role.VIEWER not in {*roles(route, "get"), *roles(route, "post")} and Role.AUDITOR in roles(route, "get")
        else Role.VIEWER
    )
    assert not route.path.startswith("api/") or route.view.cls.roles.keys() <= {"get", "post"}
    visitor, url, writes = market.visitors[role], urls(market, route)[0], []

    def watch(execute, sql, *rest):
        if not READING.match(sql.strip()):
            writes.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(watch):
        responses = [visitor(method, url) for method in ("get", "post")]
    if route.path not in ONESELF:
        assert not writes
        # A form that a viewer may fill in must be one that only works things out.
        form = responses[0].context and responses[0].context.get("form")
        assert not form or form.sections
        assert not route.path.startswith("api/") or responses[1].status_code in (403, 405) or _reads_only(route)


def _reads_only(route):
    return getattr(route.view.cls.post, "reads_only", False)


def test_whatever_a_page_can_do_the_api_can_do():
    paths = {route.path for route in ROUTES}
    pages = {
        path for path in paths if not path.startswith("api/") and f"api/v1/{path.removesuffix('new/')}" not in paths
    }
    dashboards = {"", "members/<int:pk>/"}  # they show only what is in lists
    assert pages == dashboards | {"sign-out/", "password/", "two-factor/"}


def test_staff_pages_stay_closed_to_members():
    for_staff = {route.path for route in ROUTES if set(roles(route, "get") or roles(route, "post")) <= STAFF}
    assert for_staff >= {"day/", "day/clear/", "members/", "members/<int:pk>/", "uploads/", "api/v1/day/clear/"}
    assert for_staff >= {"requests/<int:pk>/approve/", "api/v1/requests/<int:pk>/approve/", "rate-requests/new/"}


@pytest.mark.tour
@pytest.mark.parametrize("role", [Role.OPERATOR, Role.RISK])
def test_the_links_on_each_page_in_the_menu_lead_somewhere(market, role):
    visitor, seen = market.visitors[role], {}
    pages = re.findall(r'href="(/[^"]*)"', text(visitor("get", "/")).split("</nav>")[0].split("<nav")[1])
    assert len(pages) > len(MENU)
    for page in pages:
        for link in re.findall(r'href="(/(?!static)[^"]*)"', text(visitor("get", page))):
            seen.setdefault(re.sub(r"\d+|=[^&]*", "", link), link.replace("&amp;", "&"))
    responses = {link: visitor("get", link) for link in seen.values()}
    assert {link: response.status_code for link, response in responses.items() if response.status_code != 200} == {}
