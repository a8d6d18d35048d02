"""Options to exercise, metal in a vault, and deliveries at each stage."""

from decimal import Decimal

from apps.accounts import lifecycle
from apps.core import days, timetable
from apps.delivery.models import Delivery, Provider
from apps.delivery.parameters import TENDER_OPENS
from apps.demo.market import Market, account, ask, decree, future, load, series, user

PROVIDERS = {
    "SIAMVAULT": ("Siam Demonstration Vault", "vault"),
    "RIVERVAULT": ("Riverside Demonstration Vault", "vault"),
    "FINEASSAY": ("Fine Demonstration Assay", "assayer"),
    "PORTAGENT": ("Portside Demonstration Agency", "agent"),
    "CARGOLINK": ("Cargo Demonstration Link", "facilitator"),
}
GOLD = "GDU26"


def prepare() -> None:
    decree("parameter", key="tender_opens", value="09:00", effective_date=days.today())
    for code, (name, service) in PROVIDERS.items():
        decree("provider", code=code, name=name, service=service)
    for clerk in "m01-operator", "m05-operator":
        for provider in Provider.objects.exclude(code="RIVERVAULT"):
            ask(clerk, "appointment", provider=provider)
    for clerk, code in ("m01-operator", "M01-H"), ("m05-operator", "M05-H"):
        deposit = ask(clerk, "goods-deposit", account=account(code), asset="GOLD/SIAMVAULT", quantity=8)
        lifecycle.approve(user("operations"), deposit.pk)
    decree("option-product", product=future("PTT"), style="american", settlement="physical", strike_step=Decimal(1))


def open_window() -> None:
    timetable.fire(days.at(days.today(), TENDER_OPENS.on(days.today())))


def tender(market: Market, closes: dict[str, Decimal]) -> None:
    """On the eve of the opening day: three matches, and an American option that is exercised early."""
    deals = [("M01-C001", "M05-H"), ("M02-C001", "M01-H"), ("M03-C001", "M05-H")]
    spare = [(GOLD, closes[GOLD], 20, "M01-C002", "M05-H"), (GOLD, closes[GOLD], 40, "M04-OMNI", "M01-H")]
    market.book(days.today(), [*((GOLD, closes[GOLD], 20, *deal) for deal in deals), *spare])
    open_window()
    for code, side, size in [
        *((buyer, "buy", 10) for buyer, _seller in deals),
        ("M05-H", "sell", 10),
        ("M01-H", "sell", 20),
    ]:
        position = {"account": account(code), "symbol": series(GOLD), "side": side, "quantity": size}
        ask(f"{code[:3].lower()}-operator", "tender", **position, confirmed=True)
    load("prices", [(days.today(), "PTTZ26C30", market.underlyings[days.today()]["PTT"] - 29)])
    market.book(days.today(), [("PTTZ26C30", 4, 2, "M01-C003", "M06-H")])
    ask("m01-operator", "exercise", account=account("M01-C003"), symbol=series("PTTZ26C30"), quantity=2)


def open_day(market: Market, closes: dict[str, Decimal]) -> None:
    open_window()
    options = [("S50U26C880", 10), ("S50U26P920", 5), ("S50U26C940", 8)]
    deals = [(symbol, closes[symbol] or "0.1", size, "M01-C001", "M03-OMNI") for symbol, size in options]
    market.book(days.today(), [*deals, ("RSS3U26", closes["RSS3U26"], 8, "M01-C002", "M06-H")])
    first, _second, third = Delivery.objects.filter(status="matched").order_by("pk")
    ask("m05-operator", "delivery-invoice", delivery=first, reference="INV-2609-014")
    ask(
        "m05-operator",
        "delivery-assay",
        delivery=first,
        assayer=Provider.objects.get(code="FINEASSAY"),
        reference="A-7731",
    )
    ask("m03-operator", "delivery-alternative", delivery=third)
