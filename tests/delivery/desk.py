"""Setting up deliveries."""

from decimal import Decimal

from apps.delivery.parameters import TENDER_OPENS

GD = "GDH20"
GOLD = {GD: 1600, "USDTHB": 32}
UNIT = Decimal("1645977.60")  # 1,600 x 3.2148 x 32 x 10 contracts


def with_vault(world, **kilograms):
    for code, service in ("V1", "vault"), ("V2", "vault"), ("ASSAY", "assayer"):
        world.rule("provider", code=code, name=code.title(), service=service)
        for member in "ABC":
            world.enter(member, "appointment", provider=code)
    for member, quantity in kilograms.items():
        stock(world, f"{member}-H", quantity)
    world.fire(TENDER_OPENS)
    return world


def stock(world, account, quantity):
    world.do(
        "operations",
        "approve",
        world.enter(account[0], "goods-deposit", account=account, asset="GOLD/V1", quantity=quantity),
    )


def offer(account, side, quantity, symbol=GD, **more):
    return {"account": account, "symbol": symbol, "side": side, "quantity": quantity, "confirmed": True, **more}


def tender(world, account, *terms, kind="tender", **more):
    return world.enter(account[0], kind, **offer(account, *terms, **more))


def matches(world, *options):
    return [
        (r["buy_account"], r["sell_account"], int(r["contracts"]), r["status"])
        for r in world.report("deliveries", *options)
    ]


def step(world, member, name, delivery, by=None, **more):
    request = world.enter(member, f"delivery-{name}", delivery=delivery.pk, **more)
    return world.do(by, "approve", request) if by else request


def papers(world, delivery, seller="B"):
    step(world, seller, "invoice", delivery, reference="INV-1")
    step(world, seller, "assay", delivery, reference="CERT-1", assayer="ASSAY")
