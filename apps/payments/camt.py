"""Reading ISO 20022 statements (camt.053) and notices (camt.054), versions .02 to .08."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from lxml import etree

from apps.core.errors import Refusal

REPORTS = {"Stmt": "statement", "Ntfctn": "notice"}
BLANK = {"", "NOTPROVIDED", "NONREF", "NOTAVAILABLE"}
REFERENCES = (
    "Refs/EndToEndId",
    "Refs/InstrId",
    "RmtInf/Ustrd",
    "RmtInf/Strd/CdtrRefInf/Ref",
    "RmtInf/Strd/AddtlRmtInf",
    "AddtlTxInf",
)
AMOUNT = re.compile(r"\+?(\d{1,13}(\.\d{0,5})?|\.\d{1,5})")


class Part(NamedTuple):
    amount: Decimal  # positive is a credit to the account
    references: tuple[str, ...]
    party: str


class Booking(NamedTuple):
    """A booked entry. A batch has a part for each payment, where their amounts are given and add up."""

    account: str
    source: str
    currency: str
    amount: Decimal
    day: date
    reversal: bool
    bank_reference: str
    parts: tuple[Part, ...]


class Closing(NamedTuple):
    account: str
    currency: str
    amount: Decimal
    day: date


def compact(number: str) -> str:
    return re.sub(r"[\s.-]", "", number).upper()


def read(content: bytes) -> list[Booking | Closing]:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(content.lstrip() if content.lstrip().startswith(b"<?") else content, parser)
    except etree.XMLSyntaxError as error:
        raise Refusal(f"The file is not XML: {error}", code="bad_file") from None
    if root.getroottree().docinfo.doctype:
        raise Refusal("A bank file cannot have a DOCTYPE.", code="bad_file")
    for element in root.iter():
        element.tag = etree.QName(element).localname
    reports = list(root.iter(*REPORTS))
    if not reports:
        raise Refusal("The file has no camt.053 statement and no camt.054 notice.", code="bad_file")
    return [item for report in reports for item in _items(report)]


def _fault(element: Any, cause: str) -> Refusal:
    return Refusal(f"Line {element.sourceline}, {element.tag}: {cause}. None of the file was used.", code="bad_file")


def _text(element: Any, *paths: str) -> str:
    return next(filter(None, ((element.findtext(path) or "").strip() for path in paths)), "")


def _items(report: Any) -> Iterator[Booking | Closing]:
    account = compact(_text(report, "Acct/Id/IBAN", "Acct/Id/Othr/Id"))
    if not account:
        raise _fault(report, "it names no account")
    for balance in report.iterfind("Bal"):
        if _text(balance, "Tp/CdOrPrtry/Cd") == "CLBD" and _text(balance, "Tp/SubTp/Cd") != "INTM":
            yield Closing(account, *_signed(balance), _day(balance, "Dt"))
    for entry in report.iterfind("Ntry"):
        if not (status := _text(entry, "Sts/Cd", "Sts/Prtry", "Sts")):
            raise _fault(entry, "it has no status")
        if status == "BOOK":  # money that is only pending has not arrived
            currency, amount = _signed(entry)
            day = _day(entry, "BookgDt", "ValDt", "../CreDtTm", "../../GrpHdr/CreDtTm")
            reference = _text(entry, "AcctSvcrRef", "NtryDtls/TxDtls/Refs/AcctSvcrRef")
            reversal = _text(entry, "RvslInd") in ("true", "1")
            reference = "" if reference.upper() in BLANK else reference
            yield Booking(
                account,
                REPORTS[report.tag],
                currency,
                amount,
                day,
                reversal,
                reference,
                _parts(entry, currency, amount),
            )


def _amount(node: Any) -> tuple[str, Decimal]:
    if not AMOUNT.fullmatch(text := (node.text or "").strip()) or not re.fullmatch("[A-Z]{3}", node.get("Ccy", "")):
        raise _fault(node, f"'{text}' is not an amount with a currency")
    return node.get("Ccy"), Decimal(text)


def _signed(element: Any) -> tuple[str, Decimal]:
    sign, node = {"CRDT": 1, "DBIT": -1}.get(_text(element, "CdtDbtInd")), element.find("Amt")
    if sign is None or node is None:
        raise _fault(element, "it needs an amount, and CRDT or DBIT")
    currency, amount = _amount(node)
    return currency, sign * amount


def _day(element: Any, *paths: str) -> date:
    text = _text(element, *(path + tail for path in paths for tail in ("/Dt", "/DtTm", "")))
    try:
        return date.fromisoformat(text[:10])
    except ValueError:
        raise _fault(element, f"'{text}' is not a date") from None


def _parts(entry: Any, currency: str, amount: Decimal) -> tuple[Part, ...]:
    payer, parts = "Dbtr" if amount > 0 else "Cdtr", []
    for detail in entry.iterfind("NtryDtls/TxDtls"):
        nodes = (node for path in ("Amt", "AmtDtls/TxAmt/Amt") for node in detail.iterfind(path))
        size = next((size for code, size in map(_amount, nodes) if code == currency), Decimal(0))
        sign = {"CRDT": 1, "DBIT": -1}.get(_text(detail, "CdtDbtInd"), 1 if amount > 0 else -1)
        texts = ((node.text or "").strip() for path in REFERENCES for node in detail.iterfind(path))
        party = _text(detail, f"RltdPties/{payer}/Pty/Nm", f"RltdPties/{payer}/Nm")
        parts.append(Part(sign * size, tuple(text for text in texts if text.upper() not in BLANK), party))
    if len(parts) > 1 and all(part.amount for part in parts) and sum(part.amount for part in parts) == amount:
        return tuple(parts)
    references = [*(text for part in parts for text in part.references), _text(entry, "AddtlNtryInf")]
    return (Part(amount, tuple(dict.fromkeys(filter(None, references))), parts[0].party if parts else ""),)
