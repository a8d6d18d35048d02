"""SPAN XML, file format 4.00: plain, zipped or gzipped, read as a stream and with entities off."""

import gzip
import math
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import IO, Any

from lxml import etree

from apps.core.errors import Refusal
from apps.margin.span.parameters import (
    CALL,
    FUTURE,
    PUT,
    SCENARIOS,
    Commodity,
    Contract,
    Leg,
    Periods,
    RiskParameters,
    SpotRate,
    Spread,
)

Element = Any
FAMILIES = ("futPf", "oopPf", "oofPf", "ooePf")
OTHER_CREDITS = ("superSpreads", "superInterClearSpreads", "interClearSpreads")
PARTS = (*FAMILIES, "phyPf", "ccDef", "interSpreads", *OTHER_CREDITS, "clearingOrg", "pointInTime", "spanFile")
NO_LOSSES = (0.0,) * SCENARIOS


class Unsupported(Exception):
    """Becomes the fault of the contract or commodity in which it is met."""


def read(file: IO[bytes], rate_set: str = "1") -> RiskParameters:
    reader = _Reader(rate_set)
    try:
        for element in _parts(_unpacked(file)):
            reader.take(element)
    except etree.XMLSyntaxError as error:
        raise Refusal(f"The SPAN file is not well-formed XML: {error.msg}.") from None
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise Refusal(f"The SPAN file cannot be unpacked: {error}.") from None
    return reader.finish()


def _unpacked(file: IO[bytes]) -> Any:
    magic = file.read(2)
    file.seek(0)
    if magic == b"\x1f\x8b":
        return gzip.open(file)
    if magic != b"PK":
        return file
    archive = zipfile.ZipFile(file)
    names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
    names = [name for name in names if name.lower().endswith((".spn", ".xml"))] or names
    if len(names) != 1:
        raise Refusal(f"The archive must hold one SPAN file, and it holds {len(names)}.")
    return archive.open(names[0])


def _parts(stream: IO[bytes]) -> Iterator[Element]:
    options = {"resolve_entities": False, "no_network": True, "remove_comments": True, "remove_pis": True}
    for _event, element in etree.iterparse(stream, tag=[f"{{*}}{tag}" for tag in PARTS], **options):
        dtd = element.getroottree().docinfo.internalDTD
        if dtd is not None and dtd.entities():
            raise Refusal("The SPAN file declares entities, which are never expanded. Remove its DOCTYPE.")
        for each in element.iter("{*}*") if element.tag.startswith("{") else ():
            each.tag = etree.QName(each).localname
        yield element
        element.clear()


def _text(element: Element, tag: str) -> str:
    return (element.findtext(tag) or "").strip()


def _to_number(node: Element) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(node.text or "")):
            return number
    raise Refusal(f"Line {node.sourceline} of the SPAN file: <{node.tag}> is '{node.text or ''}', not a number.")


def _optional(element: Element, tag: str) -> float | None:
    return _to_number(element.find(tag)) if _text(element, tag) else None


def _number(element: Element, tag: str) -> float:
    if (number := _optional(element, tag)) is None:
        raise Unsupported(f"<{element.tag}> on line {element.sourceline} has no <{tag}>")
    return number


def _periods(tier: Element) -> Periods:
    return Periods(_text(tier, "sPe"), _text(tier, "ePe"))


class _Reader:
    def __init__(self, rate_set: str):
        self.rate_set = rate_set
        self.day: date | None = None
        self.seen: list[str] = []
        self.contracts: list[tuple[tuple[str, str], str, tuple[str, ...] | None, Contract]] = []
        self.futures: dict[tuple[str, ...], str] = {}
        self.links: dict[tuple[str, str], tuple[str, float]] = {}
        self.commodities: dict[str, Commodity] = {}
        self.inter_tiers: dict[str, dict[str, Periods]] = {}
        self.credits: list[Spread] = []

    def take(self, element: Element) -> None:
        if element.tag in FAMILIES:
            self.family(element)
        elif element.tag == "ccDef":
            self.commodity(element)
        elif element.tag == "interSpreads" or element.tag in OTHER_CREDITS:
            for spread in element:
                self.credit(spread)
        elif element.tag != "phyPf":
            if element.tag in self.seen:
                raise Refusal(f"The SPAN file has more than one <{element.tag}>. Split it, and give one at a time.")
            self.seen.append(element.tag)
            with suppress(ValueError):
                self.day = date.fromisoformat(_text(element, "date"))

    def in_rate_set(self, elements: list[Element], what: str) -> list[Element]:
        chosen = [element for element in elements if _text(element, "r") in (self.rate_set, "")]
        if elements and not chosen:
            raise Unsupported(f"{what} is not in rate set {self.rate_set}")
        return chosen

    def family(self, family: Element) -> None:
        key = _text(family.getparent(), "exch"), _text(family, "pfId")
        product, currency = _text(family, "pfCode"), _text(family, "currency")
        for future in family.iterfind("fut"):
            self.futures[*key, _text(future, "cId")] = _text(future, "pe")
            self.contracts.append((key, currency, None, self.contract(product, FUTURE, future, [future, family])))
        for series in family.iterfind("series"):
            underlying = tuple(_text(series, f"undC/{tag}") for tag in ("exch", "pfId", "cId"))
            for option in series.iterfind("opt"):
                contract = self.contract(product, _text(option, "o").upper(), series, [option, series, family])
                self.contracts.append((key, currency, underlying if family.tag == "oofPf" else None, contract))

    def contract(self, product: str, type: str, dated: Element, nest: list[Element]) -> Contract:
        """`nest` runs from the contract outwards: the innermost value wins."""
        element, period = nest[0], _text(dated, "pe")
        strike = None if type == FUTURE else _optional(element, "k")
        multiplier = next((value for each in nest if (value := _optional(each, "cvf")) is not None), None)
        scale = next((value for each in nest if (value := _optional(each, "sc")) not in (None, 1)), None)
        price, losses, delta, fault = _optional(element, "p"), NO_LOSSES, 0.0, ""
        try:
            arrays = self.in_rate_set(element.findall("ra"), "its risk array")
            points = tuple(_to_number(point) for array in arrays for point in array.iterfind("a"))
            if len(points) != SCENARIOS:
                raise Unsupported(f"its risk array has {len(points)} values, not {SCENARIOS}")
            if type != FUTURE and (type not in (CALL, PUT) or None in (strike, price, multiplier)):
                raise Unsupported("it lacks a type, a strike, a price or a contract value factor")
            losses, delta = points, _number(arrays[0], "d")
        except Unsupported as cause:
            fault = str(cause)
        return Contract(
            product, type, period, strike, "", period, losses, delta, price or 0, multiplier or 0, scale or 1, fault
        )

    def commodity(self, element: Element) -> None:
        code = _text(element, "cc")
        commodity = self.commodities[code] = Commodity(code, _text(element, "currency"))
        for link in element.iterfind("pfLink"):
            self.links[_text(link, "exch"), _text(link, "pfId")] = code, _optional(link, "sc") or 1
        self.inter_tiers[code] = {_text(tier, "tn"): _periods(tier) for tier in element.iterfind("interTiers/tier")}
        try:
            self.charges(element, commodity)
        except Unsupported as cause:
            commodity.fault = str(cause)

    def charges(self, element: Element, commodity: Commodity) -> None:
        if len(element.findall("scanTiers/tier")) > 1:
            raise Unsupported("its commodity is scanned in tiers")
        if any(_optional(rate, "val") not in (None, 1) for rate in self.adjustments(element)):
            raise Unsupported("its commodity has an adjustment rate")
        commodity.minimum_method = _text(element, "somMeth").upper() or "GROSS"
        if commodity.minimum_method not in ("GROSS", "MAX"):
            raise Unsupported(f"the short option minimum method {commodity.minimum_method} is unknown")
        for tier in element.iterfind("somTiers/tier"):
            for rate in self.in_rate_set(tier.findall("rate"), "the short option minimum"):
                commodity.minimums.append((_periods(tier), _number(rate, "val")))
        for spot in self.in_rate_set([rate for rate in element.iterfind("spotRate") if len(rate)], "the spot rate"):
            commodity.spot_rates.append(SpotRate(_text(spot, "pe"), _number(spot, "sprd"), _number(spot, "outr")))
        tiers = {commodity.code: {_text(tier, "tn"): _periods(tier) for tier in element.iterfind("intraTiers/tier")}}
        for spread in filter(None, (self.spread(each, "F", tiers) for each in element.iterfind("dSpread"))):
            if {(leg.commodity, leg.side) for leg in spread.legs} != {(commodity.code, "A"), (commodity.code, "B")}:
                raise Unsupported(f"spread {spread.priority} needs sides A and B, both in {commodity.code}")
            commodity.spreads.append(spread)

    def adjustments(self, commodity: Element) -> list[Element]:
        return [rate for rate in commodity.iterfind("adjRate") if _text(rate, "r") == self.rate_set]

    def credit(self, element: Element) -> None:
        try:
            if element.tag != "dSpread" or element.getparent().tag in OTHER_CREDITS:
                raise Unsupported(f"<{element.tag}> in <{element.getparent().tag}> is not supported")
            if spread := self.spread(element, "W", self.inter_tiers):
                if spread.rate > 1:
                    raise Unsupported(f"the credit rate of inter-commodity spread {spread.priority} is above 1")
                self.credits.append(spread)
        except Unsupported as cause:
            for code in {(each.text or "").strip() for each in element.iter("cc")} & self.commodities.keys():
                self.commodities[code].fault = self.commodities[code].fault or str(cause)

    def spread(self, element: Element, method: str, tiers: dict[str, dict[str, Periods]]) -> Spread | None:
        legs = [leg for leg in element.iterchildren("tLeg", "pLeg", "rpLeg") if len(leg)]
        name = f"spread {_text(element, 'spread')}"
        if not legs:
            return None  # real files keep empty ones as placeholders
        if _text(element, "chargeMeth").upper() not in (method, ""):
            raise Unsupported(f"{name} has the charge method {_text(element, 'chargeMeth')}, not {method}")
        if len(legs) < 2 or element.find("dSpread") is not None:
            raise Unsupported(f"{name} has one leg, or spreads inside it")
        rates = self.in_rate_set(element.findall("rate"), f"the rate of {name}")
        if not rates or _number(rates[0], "val") < 0:
            raise Unsupported(f"{name} has no rate, or a negative one")
        legs = [self.leg(leg, name, tiers) for leg in legs]
        return Spread(int(_number(element, "spread")), _number(rates[0], "val"), tuple(legs))

    def leg(self, leg: Element, name: str, tiers: dict[str, dict[str, Periods]]) -> Leg:
        code, side, ratio = _text(leg, "cc"), _text(leg, "rs").upper(), _number(leg, "i")
        if leg.tag == "rpLeg" or leg.find("rate") is not None:
            raise Unsupported(f"{name} has a relative-period leg, or a leg with a rate of its own")
        if side not in ("A", "B") or ratio <= 0:
            raise Unsupported(f"a leg of {name} needs side A or B and a ratio above 0")
        if leg.tag == "pLeg":
            return Leg(code, Periods(_text(leg, "pe"), _text(leg, "pe")), side, ratio)
        known = {"0": Periods(), **tiers.get(code, {})}
        if code in tiers and _text(leg, "tn") not in known:
            raise Unsupported(f"{name} names tier {_text(leg, 'tn')} of {code}, which is not defined")
        return Leg(code, known.get(_text(leg, "tn"), Periods()), side, ratio)

    def finish(self) -> RiskParameters:
        if "spanFile" not in self.seen or not self.contracts:
            raise Refusal("This is not a SPAN file: it has no <spanFile> with futures or options in it.")
        contracts = [self.linked(*each) for each in self.contracts]
        if any(not contract.commodity for contract in contracts):
            self.commodities[""] = Commodity("", "", fault="no combined commodity links its product")
        return RiskParameters(self.day, contracts, self.commodities, self.credits)

    def linked(
        self, family: tuple[str, str], currency: str, future: tuple[str, ...] | None, contract: Contract
    ) -> Contract:
        code, scale = self.links.get(family, ("", 1))
        fault = ""
        if future and future not in self.futures:
            fault = "its underlying future is not in the file"
        elif code and currency and self.commodities[code].currency not in (currency, ""):
            fault = f"it is in {currency} and its commodity in {self.commodities[code].currency}"
        elif len({scale, contract.scale} - {1}) > 1:
            fault = f"it has two scaling factors, {scale:g} and {contract.scale:g}"
        return replace(
            contract,
            commodity=code,
            scale=contract.scale if scale == 1 else scale,
            delta_period=self.futures.get(future or (), contract.period),
            fault=contract.fault or fault,
        )
