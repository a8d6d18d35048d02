"""A member's morning by API: read the feed, meet any call, and fetch yesterday's settlement.

python examples/member_day.py http://127.0.0.1:8000 KEY
"""

import json
import sys
from decimal import Decimal
from urllib.request import Request, urlopen

base, key = sys.argv[1:]


def call(path, body=None, **headers):
    url = path if path.startswith(base) else f"{base}/api/v1/{path}"
    headers |= {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}
    with urlopen(Request(url, body and json.dumps(body).encode(), headers)) as answer:
        return json.load(answer)


def rows(path):
    while path:
        page = call(path)
        yield from page["results"]
        path = page["next"]


feed = call("events/?after=0")  # keep the cursor, and start from it next time
print(f"{len(feed['events'])} events, up to {feed['page']['cursor']}")

for owed in rows("calls/?status=open"):
    deposit = {"segregation": owed["segregation"], "amount": owed["outstanding"], "reference": owed["reference"]}
    request = call("deposit-requests/", deposit, **{"Idempotency-Key": f"call-{owed['id']}-{owed['outstanding']}"})
    print(f"Request {request['id']}: {request['summary']}")

print("Settled", sum(Decimal(row["amount"]) for row in rows("reports/settlement/")))
