"""Two members in the FX service, with a payment due on the opening day and stock to release."""

from apps.accounts.models import Member
from apps.demo.market import Market, decree, load
from apps.fx import books

STOCKS = {"80700": 512, "89988": 148, "83690": 96}


def prepare(market: Market) -> None:
    for member in Member.objects.filter(code__in=("M01", "M02")):
        decree("fx-enrolment", holder=member)
        for stock in STOCKS:
            decree(
                "fx-stock-movement", holder=member, stock=stock, action="principal", shares=5000, why="Opening holding"
            )
    calendar = books.calendar()
    dates = [calendar.shift(market.dates[-1], step) if step else market.dates[-1] for step in range(-2, 3)]
    load("fx-prices", [(day, *price) for day in dates for price in STOCKS.items()])
    load("fx-rates", [(day, session, "1.0915", "1.0935") for day in dates for session in ("noon", "afternoon")])
    deals = [("80700", "buy", 400), ("80700", "sell", 100), ("89988", "sell", 2000), ("83690", "buy", 3000)]
    for day in dates[:3]:
        for code in "M01", "M02":
            rows = [
                (stock, side, shares, shares * STOCKS[stock], "1.0935" if side == "buy" else "1.0915")
                for stock, side, shares in deals
            ]
            load("fx-trades", [(f"HK{day:%m%d}{code}{number}", day, code, *row) for number, row in enumerate(rows)])
            load(
                "cns",
                [
                    (day, code, stock, -shares * STOCKS[stock], shares)
                    for stock, shares in (("80700", 300), ("89988", -1200), ("83690", 3000))
                ],
            )
