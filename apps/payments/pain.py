"""Writing ISO 20022 credit transfers (pain.001.001.09)."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from lxml import etree
from lxml.builder import ElementMaker

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"
E = ElementMaker(namespace=NAMESPACE, nsmap={None: NAMESPACE})


class Party(NamedTuple):
    holder: str
    number: str
    bic: str


class Transfer(NamedTuple):
    reference: str
    currency: str
    amount: Decimal
    payer: Party
    payee: Party


def is_iban(number: str) -> bool:
    if not re.fullmatch(r"[A-Z]{2}\d\d[A-Z0-9]{11,30}", number):
        return False
    return int("".join(str(int(mark, 36)) for mark in number[4:] + number[:4])) % 97 == 1


def _account(party: Party) -> Any:
    return E.Id(E.IBAN(party.number) if is_iban(party.number) else E.Othr(E.Id(party.number)))


def _totals(transfers: Sequence[Transfer]) -> tuple[Any, Any]:
    return E.NbOfTxs(str(len(transfers))), E.CtrlSum(f"{sum(each.amount for each in transfers):.2f}")


def _credit(transfer: Transfer) -> Any:
    return E.CdtTrfTxInf(
        E.PmtId(E.EndToEndId(transfer.reference)),
        E.Amt(E.InstdAmt(f"{transfer.amount:.2f}", Ccy=transfer.currency)),
        E.CdtrAgt(E.FinInstnId(E.BICFI(transfer.payee.bic))),
        E.Cdtr(E.Nm(transfer.payee.holder)),
        E.CdtrAcct(_account(transfer.payee)),
        E.RmtInf(E.Ustrd(transfer.reference)),
    )


def write(name: str, created: datetime, day: date, transfers: Sequence[Transfer]) -> bytes:
    """One block for each account that pays, so house and client money stay apart."""
    blocks: dict[tuple[Party, str], list[Transfer]] = {}
    for transfer in transfers:
        blocks.setdefault((transfer.payer, transfer.currency), []).append(transfer)
    header = E.GrpHdr(
        E.MsgId(name),
        E.CreDtTm(created.isoformat(timespec="seconds")),
        *_totals(transfers),
        E.InitgPty(E.Nm(transfers[0].payer.holder)),
    )
    payments = (
        E.PmtInf(
            E.PmtInfId(f"{name}-{number}"),
            E.PmtMtd("TRF"),
            *_totals(block),
            E.ReqdExctnDt(E.Dt(day.isoformat())),
            E.Dbtr(E.Nm(payer.holder)),
            E.DbtrAcct(_account(payer), E.Ccy(currency)),
            E.DbtrAgt(E.FinInstnId(E.BICFI(payer.bic))),
            *map(_credit, block),
        )
        for number, ((payer, currency), block) in enumerate(blocks.items(), 1)
    )
    return etree.tostring(
        E.Document(E.CstmrCdtTrfInitn(header, *payments)), encoding="UTF-8", xml_declaration=True, pretty_print=True
    )
