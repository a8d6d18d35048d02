"""Our own risk parameters as SPAN XML, file format 4.00. Options are written as options on a physical."""

from collections.abc import Iterable
from datetime import datetime
from itertools import groupby
from typing import Any

from lxml import etree
from lxml.builder import E

from apps.margin.span.parameters import FUTURE, Commodity, Contract, Periods, RiskParameters, Spread

Element = Any
EXCHANGE = "TFEX"
CURRENCY = "THB"
PHYSICAL, FUTURES, OPTIONS = "PHY", "FUT", "OOP"


def _text(value: object) -> str:
    return f"{value:.8f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)


def _node(tag: str, *children: Element, **leaves: object) -> Element:
    """The leaves come first, in the order given, and then the children."""
    return E(tag, *(E(name, _text(value)) for name, value in leaves.items() if value != ""), *children)


def write(parameters: RiskParameters, created: datetime, is_settlement: bool) -> bytes:
    def family(contract: Contract) -> tuple[str, str, str]:
        return FUTURES if contract.type == FUTURE else OPTIONS, contract.commodity, contract.product

    ordered = sorted(parameters.contracts, key=lambda each: (family(each), each.period, each.strike or 0, each.type))
    families = {(PHYSICAL, code, code): list[Contract]() for code in sorted(parameters.commodities)}
    families |= {key: list(contracts) for key, contracts in groupby(ordered, family)}
    ids = {key: number for number, key in enumerate(families, 1)}
    links: dict[str, list[Element]] = {code: [] for code in parameters.commodities}
    for (kind, code, product), contracts in families.items():
        scale = contracts[0].scale if contracts else 1
        link = _node("pfLink", exch=EXCHANGE, pfId=ids[kind, code, product], pfCode=product, pfType=kind, sc=scale)
        links[code].append(link)
    organisation = _node(
        "clearingOrg",
        _node("exchange", *(_family(key, families[key], ids) for key in families), exch=EXCHANGE),
        *(_commodity(commodity, links[code]) for code, commodity in sorted(parameters.commodities.items())),
        *([_node("interSpreads", *(_spread(each, "W", {}) for each in parameters.credits))] * bool(parameters.credits)),
        ec="NOVATE",
        name="Novate",
        finalizeMeth="NORMAL",
    )
    definitions = _node(
        "definitions",
        _node("currencyDef", currency=CURRENCY, symbol="B", name="Baht", decimalPos=2),
        _node("acctTypeDef", isCust=0, acctType="M", name="Net account", isNetMargin=1, priority=1),
    )
    moment = _node("pointInTime", organisation, date=f"{parameters.day:%Y%m%d}", isSetl=int(is_settlement))
    root = _node("spanFile", definitions, moment, fileFormat="4.00", created=f"{created:%Y%m%d%H%M}")
    for element in root.iter("fut", "opt", "phyPf", "ccDef"):
        element.tail = "\n"
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def _family(key: tuple[str, str, str], contracts: list[Contract], ids: dict[tuple[str, str, str], int]) -> Element:
    kind, code, product = key
    head = {
        "pfId": ids[key],
        "pfCode": product,
        "currency": CURRENCY,
        "cvf": contracts[0].multiplier if contracts else 1,
    }
    if kind == PHYSICAL:
        return _node("phyPf", _node("phy", cId=1, pe="000000", p=0), **head, valueMeth="EQTY")
    physical = {"exch": EXCHANGE, "pfId": ids[PHYSICAL, code, code]}
    numbers = {contract: number for number, contract in enumerate(contracts, 1)}

    def underlying() -> Element:
        return _node("undC", **physical, cId=1, s="B", i=1)

    def array(contract: Contract) -> Element:
        return _node("ra", *(E.a(_text(loss)) for loss in contract.losses), E.d(f"{contract.delta:.4f}"), r=1)

    def series(period: str, options: Iterable[Contract]) -> Element:
        nodes = (
            _node("opt", array(o), cId=numbers[o], o=o.type, k=o.strike, p=o.price, cvf=o.multiplier) for o in options
        )
        return _node("series", underlying(), *nodes, pe=period, cvf=head["cvf"], sc=1)

    link = _node("undPf", **physical, pfCode=code, pfType=PHYSICAL, s="B", i=1)
    if kind == FUTURES:
        futures = (
            _node("fut", underlying(), array(f), cId=numbers[f], pe=f.period, p=f.price, d=1, cvf=f.multiplier)
            for f in contracts
        )
        return _node("futPf", link, *futures, **head, valueMeth="FUT")
    every_series = (series(*group) for group in groupby(contracts, lambda option: option.period))
    return _node("oopPf", link, *every_series, **head, cab=0, valueMeth="EQTY", priceModel="B")


def _tier(number: int, periods: Periods, *children: Element) -> Element:
    return _node("tier", *children, tn=number, sPe=periods.first, ePe=periods.last)


def _commodity(commodity: Commodity, links: list[Element]) -> Element:
    pools = dict.fromkeys(leg.periods for spread in commodity.spreads for leg in spread.legs)
    tiers = {periods: number for number, periods in enumerate(pools, 1)}
    minimums = commodity.minimums or [(Periods(), 0.0)]
    return _node(
        "ccDef",
        *links,
        _node("intraTiers", *([_tier(number, periods) for periods, number in tiers.items()] or [_tier(0, Periods())])),
        _node("interTiers", _tier(0, Periods())),
        _node("somTiers", *(_tier(n, span, _node("rate", r=1, val=rate)) for n, (span, rate) in enumerate(minimums))),
        *(_spread(spread, "F", tiers) for spread in commodity.spreads),
        *(
            _node("spotRate", r=1, pe=rate.period, sprd=rate.spread, outr=rate.outright)
            for rate in commodity.spot_rates
        ),
        cc=commodity.code,
        currency=commodity.currency,
        somMeth=commodity.minimum_method,
    )


def _spread(spread: Spread, method: str, tiers: dict[Periods, int]) -> Element:
    legs = (
        _node("tLeg", cc=leg.commodity, tn=tiers.get(leg.periods, 0), rs=leg.side, i=leg.ratio) for leg in spread.legs
    )
    return _node("dSpread", _node("rate", r=1, val=spread.rate), *legs, spread=spread.priority, chargeMeth=method)
