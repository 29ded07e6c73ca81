"""Writes SEPA transfers (pain.001) and Core direct debits (pain.008). It needs no database."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from lxml import etree

from core.units import rounded_eur

MOST_NAME, MOST_TEXT = 70, 140

_NOT_ALLOWED = re.compile(r"[^A-Za-z0-9 /\-?:().,'+äöüßÄÖÜ&€§%@]")
# What does not decompose into a Latin letter and an accent.
_STAND_INS = {
    **dict(zip("łŁđĐðÐøØıħĦ", "lLdDdDoOihH", strict=True)),
    **{"æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "þ": "th", "Þ": "Th", "ẞ": "SS", ";": ",", "!": "."},
    **dict.fromkeys('"„“”‚‘’«»`´', "'"),
    **dict.fromkeys("–—‑−_", "-"),
    **dict.fromkeys("<[{", "("),
    **dict.fromkeys(">]}", ")"),
}


@dataclass(frozen=True)
class Payment:
    end_to_end_id: str
    name: str
    iban: str
    amount_ueur: int
    text: str
    # Of debits only.
    mandate_reference: str = ""
    signed_on: date | None = None
    sequence: str = ""


@dataclass(frozen=True)
class Order:
    """`name` and `iban` are the operator's side. With a creditor ID, the payments are collected."""

    message_id: str
    created_at: datetime
    due_on: date
    name: str
    iban: str
    payments: Sequence[Payment]
    creditor_id: str = ""
    old_format: bool = False

    @property
    def schema(self) -> str:
        if self.creditor_id:
            return "pain.008.001.02" if self.old_format else "pain.008.001.08"
        return "pain.001.001.03" if self.old_format else "pain.001.001.09"


def bank_text(text: str, most: int) -> str:
    """In the characters that Austrian banks take. Umlauts stay, since the payee's bank compares the name."""
    allowed = _NOT_ALLOWED.sub(lambda match: _stand_in(match[0]), unicodedata.normalize("NFC", text))
    return " ".join(allowed.split())[:most].rstrip()


def _stand_in(character: str) -> str:
    if character.isspace():
        return " "
    parts = _STAND_INS.get(character) or unicodedata.normalize("NFKD", character)
    visible = "".join(part for part in parts if unicodedata.category(part)[0] not in "MC")
    return _NOT_ALLOWED.sub("?", visible)


def write(order: Order) -> bytes:
    namespace = f"urn:iso:std:iso:20022:tech:xsd:{order.schema}"
    document = etree.Element("Document", xmlns=namespace)
    message = _add(document, "CstmrDrctDbtInitn" if order.creditor_id else "CstmrCdtTrfInitn")
    header = _add(message, "GrpHdr")
    _add(header, "MsgId", order.message_id)
    _add(header, "CreDtTm", order.created_at.isoformat(timespec="seconds"))
    _add_totals(header, order.payments)
    _add(header, "InitgPty/Nm", bank_text(order.name, MOST_NAME))
    for sequence in sorted({payment.sequence for payment in order.payments}):
        payments = [payment for payment in order.payments if payment.sequence == sequence]
        group = _add(message, "PmtInf")
        _add(group, "PmtInfId", f"{order.message_id}-{sequence or 'TRF'}")
        _add(group, "PmtMtd", "DD" if order.creditor_id else "TRF")
        _add_totals(group, payments)
        (_add_debits if order.creditor_id else _add_transfers)(group, order, payments)
    return etree.tostring(document, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _add_transfers(group: etree._Element, order: Order, payments: Sequence[Payment]) -> None:
    _add(group, "PmtTpInf/SvcLvl/Cd", "SEPA")
    _add(group, "ReqdExctnDt" if order.old_format else "ReqdExctnDt/Dt", order.due_on.isoformat())
    _add_party(group, "Dbtr", order)
    _add_unnamed_bank(group, "DbtrAgt")
    _add(group, "ChrgBr", "SLEV")
    for payment in payments:
        transfer = _add(group, "CdtTrfTxInf")
        _add(transfer, "PmtId/EndToEndId", payment.end_to_end_id)
        _add(transfer, "Amt/InstdAmt", str(rounded_eur(payment.amount_ueur))).set("Ccy", "EUR")
        _add_party(transfer, "Cdtr", payment)
        _add(transfer, "RmtInf/Ustrd", bank_text(payment.text, MOST_TEXT))


def _add_debits(group: etree._Element, order: Order, payments: Sequence[Payment]) -> None:
    kind = _add(group, "PmtTpInf")
    _add(kind, "SvcLvl/Cd", "SEPA")
    _add(kind, "LclInstrm/Cd", "CORE")
    _add(kind, "SeqTp", payments[0].sequence)
    _add(group, "ReqdColltnDt", order.due_on.isoformat())
    _add_party(group, "Cdtr", order)
    _add_unnamed_bank(group, "CdtrAgt")
    _add(group, "ChrgBr", "SLEV")
    creditor = _add(group, "CdtrSchmeId/Id/PrvtId/Othr")
    _add(creditor, "Id", order.creditor_id)
    _add(creditor, "SchmeNm/Prtry", "SEPA")
    for payment in payments:
        debit = _add(group, "DrctDbtTxInf")
        _add(debit, "PmtId/EndToEndId", payment.end_to_end_id)
        _add(debit, "InstdAmt", str(rounded_eur(payment.amount_ueur))).set("Ccy", "EUR")
        mandate = _add(debit, "DrctDbtTx/MndtRltdInf")
        _add(mandate, "MndtId", payment.mandate_reference)
        _add(mandate, "DtOfSgntr", str(payment.signed_on))
        _add_unnamed_bank(debit, "DbtrAgt")
        _add_party(debit, "Dbtr", payment)
        _add(debit, "RmtInf/Ustrd", bank_text(payment.text, MOST_TEXT))


def _add_totals(parent: etree._Element, payments: Sequence[Payment]) -> None:
    _add(parent, "NbOfTxs", str(len(payments)))
    _add(parent, "CtrlSum", str(rounded_eur(sum(payment.amount_ueur for payment in payments))))


def _add_party(parent: etree._Element, role: str, party: Order | Payment) -> None:
    _add(parent, f"{role}/Nm", bank_text(party.name, MOST_NAME))
    _add(parent, f"{role}Acct/Id/IBAN", party.iban)


def _add_unnamed_bank(parent: etree._Element, role: str) -> None:
    """Inside the EEA the IBAN is enough, but the schema wants the element."""
    _add(parent, f"{role}/FinInstnId/Othr/Id", "NOTPROVIDED")


def _add(parent: etree._Element, path: str, text: str | None = None) -> etree._Element:
    for name in path.split("/"):
        parent = etree.SubElement(parent, name)
    parent.text = text
    return parent
