"""Bank files, as banks of each version write them."""

from decimal import Decimal

NUMBERS = {"house": "1110001", "client": "1110002"}


def with_banks(world):
    for side, number in NUMBERS.items():
        world.rule("house-bank-account", segregation=side, holder="Clearing house", number=number, bic="TESTTHBK")
    return world


def entry(
    amount,
    reference="",
    bank_reference="",
    day="2020-03-02",
    reversal=False,
    status="BOOK",
    currency="THB",
    details=None,
    version=8,
):
    details = details or [(abs(Decimal(amount)), reference)]
    sized = '<Amt Ccy="{}">{}</Amt>' if version > 2 else '<AmtDtls><TxAmt><Amt Ccy="{}">{}</Amt></TxAmt></AmtDtls>'
    parts = "".join(
        f"<TxDtls>{sized.format(currency, size)}<RmtInf><Ustrd>{text}</Ustrd></RmtInf></TxDtls>"
        for size, text in details
    )
    return f"""<Ntry><Amt Ccy="{currency}">{abs(Decimal(amount))}</Amt>
        <CdtDbtInd>{"DBIT" if Decimal(amount) < 0 else "CRDT"}</CdtDbtInd><RvslInd>{str(reversal).lower()}</RvslInd>
        <Sts>{f"<Cd>{status}</Cd>" if version > 6 else status}</Sts><BookgDt><Dt>{day}</Dt></BookgDt>
        {f"<AcctSvcrRef>{bank_reference}</AcctSvcrRef>" if bank_reference else ""}<NtryDtls>{parts}</NtryDtls></Ntry>"""


def message(*entries, notice=False, number=NUMBERS["house"], closing=None, version=8):
    kind, outer, inner = ("054", "BkToCstmrDbtCdtNtfctn", "Ntfctn") if notice else ("053", "BkToCstmrStmt", "Stmt")
    balance = f"""<Bal><Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp><Amt Ccy="THB">{closing}</Amt>
        <CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2020-03-02</Dt></Dt></Bal>"""
    return f"""<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.{kind}.001.0{version}"><{outer}><{inner}>
        <Acct><Id><Othr><Id>{number}</Id></Othr></Id></Acct>{balance if closing else ""}{"".join(entries)}
        </{inner}></{outer}></Document>"""
