"""A small clearing house for tests, driven through the product's own services."""

import csv
import io
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from itertools import count
from pathlib import Path

from django.core.management import call_command
from django.db import connection
from django.test import Client

from apps.accounts import imports, lifecycle, users
from apps.accounts.kinds import KINDS
from apps.accounts.models import Account, Member, Request, User
from apps.clearing import runs
from apps.collateral import selectors
from apps.contracts import services as contracts
from apps.contracts.models import Product, Series
from apps.core import days, timetable
from apps.core.access import all_members, as_member
from apps.core.errors import Refusal
from tests import snapshots

ROOT = Path(__file__).parent.parent
# Public data that may not be redistributed. The tests that read it skip when it is not beside the checkout.
PUBLIC_DATA = ROOT.parent / "shared" / "data"
ACCOUNTS = """account,member,kind,auto_offset
A-H,A,house,yes
A-C1,A,client,no
A-C2,A,client,no
A-OMNI,A,omnibus,no
A-OVS,A,overseas,no
B-H,B,house,yes
B-C1,B,client,no
C-H,C,house,yes
"""
RATES = {"S50": "5000,1250,2000", "GF": "20000,5000,0", "GF10": "4000,1000,0", "GD": "8000,2000,0"}
RATES |= {"RSS3": "9000,2000,0", "RSS3D": "9000,2000,0", "GO": "20000,5000,0", "PTT": "2000,500,0"}


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def command(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=io.StringIO())
    return output.getvalue()


def at_once(*jobs):
    """Run each job on a connection of its own. The result of one that is refused is its refusal."""
    barrier = threading.Barrier(len(jobs))

    def run(job):
        try:
            connection.ensure_connection()
            barrier.wait()
            with all_members():
                return job()
        except Refusal as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


class World:
    """Members A, B and C, each margin account with a million baht."""

    def __init__(self, day="2020-03-02", empty=False):
        self.ids, self.keys = count(1), {}
        snapshots.once((day, empty), lambda: self.build(day, empty))

    def build(self, day, empty):
        contracts.initialise(date.fromisoformat(day))
        if empty:
            return
        self.load("members", "member,name\nA,Alpha\nB,Beta\nC,Gamma")
        self.load("accounts", ACCOUNTS)
        balances = [f"{member},{side},THB,1000000" for member in "ABC" for side in ("house", "client")]
        self.load("balances", "member,segregation,asset,quantity", *balances)
        rates = [f"2015-06-22,{root},{amounts}" for root, amounts in RATES.items()]
        self.load("rates", "effective_date,product,outright,spread,short_option_minimum", *rates)

    @property
    def today(self):
        return days.today()

    def load(self, kind, *lines):
        return imports.load(None, kind, "test.csv", "\n".join(lines).encode())[1]

    def trade(self, symbol, price, quantity, buyer="A-H", seller="B-H", effects=",", time="", day=None):
        header = "trade_id,trade_date,symbol,price,quantity,buy_account,sell_account,buy_effect,sell_effect,time"
        row = f"T{next(self.ids)},{day or self.today},{symbol},{price},{quantity},{buyer},{seller},{effects},{time}"
        return self.load("trades", header, row)

    def price(self, **prices):
        self.load("prices", "date,symbol,settlement_price", *(f"{self.today},{s},{p}" for s, p in prices.items()))

    def clear(self, **prices):
        self.price(**prices)
        runs.start(None, self.today)
        runs.finish_here()

    def fire(self, parameter):
        timetable.fire(days.at(self.today, parameter.on(self.today)))

    def user(self, name):
        """`A operator`, `risk`, or for a second user in the same role, `risk 2`."""
        words, username = name.split(), name.lower().replace(" ", "-")
        member = Member.objects.filter(code=words[0]).first()
        known = User.objects.filter(username=username).first()
        return known or users.add_user(None, username, name, words[1 if member else 0], member)

    def ask(self, who, kind, /, **data):
        user = self.user(who)
        with as_member(user.member_id):
            return lifecycle.enter(user, kind, **data)

    def do(self, who, verb, request, *more):
        user = self.user(who)
        with as_member(user.member_id):
            return getattr(lifecycle, verb)(user, request.pk, *more)

    def decree(self, kind, /, **data):
        """A staff change, entered by one user and approved by another."""
        return self.do("risk 2", "approve", self.ask("risk", kind, **data))

    def move(self, kind, amount, member="A", side="house", **more):
        return self.ask(f"{member} operator", kind, segregation=side, amount=Decimal(amount), **more)

    def deposit(self, amount, member="A", side="house", **more):
        return self.do("collateral", "approve", self.move("deposit", amount, member, side, **more))

    def margin_account(self, member="A", side="house"):
        return selectors.margin_accounts().get(member__code=member, segregation=side)

    def cover(self, member="A", side="house"):
        return selectors.cover_of(self.margin_account(member, side))

    def account(self, code):
        return Account.objects.get(code=code)

    def series(self, symbol):
        return Series.objects.get(symbol=symbol)

    def product(self, root, kind="future"):
        return Product.objects.get(code=root, kind=kind)

    def submit(self, who, route, status=201, **body):
        """By API, as `A` (an operator of it) or a staff role. Gives the answer, or the first error."""
        if who not in self.keys:
            self.keys[who] = self.api(who) if who.islower() else self.api("operator", who)
        response = self.keys[who].post(route, **body)
        assert response.status_code == status, response.content
        return response.json()["errors"][0] if status >= 400 else response.json()

    def enter(self, who, kind, /, **body):
        return Request.objects.get(pk=self.submit(who, KINDS[kind].route, **body)["id"])

    def refused(self, who, kind, /, status=400, **body):
        """The error, having seen that no request was made."""
        before = Request.objects.count()
        error = self.submit(who, KINDS[kind].route, status, **body)
        assert Request.objects.count() == before
        return error

    def rule(self, kind, /, by="operations", **body):
        """A staff change, entered by API and approved by a second user."""
        return self.do(f"{by} 2", "approve", self.enter(by, kind, **body))

    def status(self, request):
        return Request.objects.get(pk=request.pk).status

    def report(self, name, *options):
        return rows_of(command("report", name, *options))

    def flows(self, *options):
        return {
            (r["account"], r["symbol"], r["kind"]): Decimal(r["amount"]) for r in self.report("settlement", *options)
        }

    def positions(self):
        return {(r["account"], r["symbol"]): (int(r["long"]), int(r["short"])) for r in self.report("positions")}

    def margin(self, account, figure="requirement"):
        return next(Decimal(row[figure]) for row in self.report("margin") if row["account"] == account)

    def verify(self):
        assert "FAILED" not in command("verify")

    def browser(self, who):
        client = Client()
        client.force_login(self.user(who))
        return client

    def api(self, role, member=None):
        return Api(users.issue_key(None, Member.objects.filter(code=member).first(), role, "Test")[1])


class Api:
    def __init__(self, key):
        self.client = Client(headers={"Authorization": f"Bearer {key}"})

    def get(self, route, **query):
        return self.client.get(f"/api/v1/{route}/", query)

    def rows(self, route, **query):
        return self.get(route, **query).json()["results"]

    def post(self, route, query="", **body):
        return self.client.post(f"/api/v1/{route}/{query}", body, content_type="application/json")
