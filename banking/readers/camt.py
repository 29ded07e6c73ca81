"""camt.053, .054 and .052 of any version. Elements go by their local names, as namespaces vary."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from banking.readers.payments import (
    INTRADAY,
    NOTIFICATION,
    STATEMENT,
    Payment,
    Report,
    booking_day,
    cents_ueur,
    compact,
    identifier,
    joined,
)
from core.cells import BadCell, text_of
from core.days import ONE_DAY
from core.errors import BadFile
from core.xmlfiles import Element, bad_element, parse_xml

_LAYOUTS = {"Stmt": STATEMENT, "Ntfctn": NOTIFICATION, "Rpt": INTRADAY}
_RETURN_CODES = {"UPDD", "RRTN", "PRDD", "RCDD", "RPCR"}


def read_camt(name: str, content: bytes) -> list[Report]:
    root = parse_xml(name, content)
    for element in root.iter("{*}*"):
        element.tag = element.tag.rpartition("}")[2]
    reports = [_Reader(name).report(element) for element in root.iter(*_LAYOUTS)]
    if not reports:
        raise BadFile(name, "", _("This XML file is no camt.053, camt.054 or camt.052."))
    return reports


def _texts(element: Element, path: str) -> list[str]:
    return [text for found in element.iterfind(path) if (text := text_of(found.text or ""))]


def _text(element: Element, *paths: str) -> str:
    return next((text for path in paths for text in _texts(element, path)), "")


def _id(element: Element, *paths: str) -> str:
    return next(filter(None, (identifier(_text(element, path)) for path in paths)), "")


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.currencies: set[str] = set()

    def report(self, element: Element) -> Report:
        iban = compact(_text(element, "Acct/Id/IBAN", "Acct/Id/Othr/Id"))
        if not 0 < len(iban) <= 34:
            raise bad_element(self.name, element, _("The statement names no account."))
        self.currencies.update(_texts(element, "Acct/Ccy"))
        listed = element.findall("Ntry")
        booked = [each for each in listed if _text(each, "Sts/Cd", "Sts/Prtry", "Sts") in ("BOOK", "")]
        balances = {_text(each, "Tp/CdOrPrtry/Cd", "Tp/Cd"): each for each in element.iterfind("Bal")}
        opening, closing = balances.get("OPBD", balances.get("PRCD")), balances.get("CLBD")
        first_day, last_day = self._day(element, "FrToDt/FrDtTm"), self._day(element, "FrToDt/ToDtTm")
        if not first_day and opening is not None and (first_day := self._day(opening, "Dt/*")):
            first_day += ONE_DAY * ("OPBD" not in balances)
        if closing is not None:
            last_day = self._day(closing, "Dt/*") or last_day
        number = _id(element, "LglSeqNb", "ElctrncSeqNb", "Id")
        page = _text(element, "StmtPgntn/PgNb", "../GrpHdr/MsgPgntn/PgNb").lstrip("0")
        return Report(
            _LAYOUTS[element.tag],
            iban,
            [self._entry(each) for each in booked],
            self.currencies,
            (number if page in ("", "1") else f"{number}/{page}")[-35:],
            first_day,
            last_day,
            None if opening is None else self._signed(opening),
            None if closing is None else self._signed(closing),
            unbooked=len(listed) - len(booked),
        )

    def _entry(self, element: Element) -> Payment:
        if not (day := self._day(element, "BookgDt/*") or self._day(element, "ValDt/*")):
            raise bad_element(self.name, element, _("The entry has no booking day."))
        entry = Payment(
            day,
            self._signed(element),
            text=_text(element, "AddtlNtryInf"),
            bank_reference=_id(element, "AcctSvcrRef"),
            payment_info_id=_id(element, "NtryDtls/Btch/PmtInfId"),
            message_id=_id(element, "NtryDtls/Btch/MsgId"),
            is_return=_text(element, "RvslInd") in ("true", "1") or _has_return_code(element),
            fee_ueur=self._fees(element),
        )
        details = element.findall("NtryDtls/TxDtls")
        if len(details) == 1 and _text(element, "NtryDtls/Btch/NbOfTxs") in ("", "1"):
            single = self._item(details[0], entry, entry.amount_ueur)
            single.bank_reference = entry.bank_reference or single.bank_reference
            single.fee_ueur = single.fee_ueur or entry.fee_ueur
            single.instructed_ueur = single.instructed_ueur or self._euros(element, "AmtDtls/InstdAmt/Amt")
            return single
        items = [self._item(each, entry, self._share(each, entry)) for each in details]
        # Items that do not explain the booked sum are of no use: the sum is what moved.
        if all(item.amount_ueur for item in items) and _total(items) == entry.amount_ueur:
            entry.items = items
        if len(ids := {item.payment_info_id for item in items}) == 1:
            entry.payment_info_id = ids.pop()
        return entry

    def _share(self, details: Element, entry: Payment) -> int:
        paths = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")
        amount = next(filter(None, (self._euros(details, path) for path in paths)), 0)
        side = _text(details, "CdtDbtInd")
        return -amount if side == "DBIT" or (not side and entry.amount_ueur < 0) else amount

    def _item(self, details: Element, entry: Payment, amount_ueur: int) -> Payment:
        is_return = entry.is_return or details.find("RtrInf") is not None or _has_return_code(details)
        # A return keeps the roles of the payment that it undoes, though not at every bank.
        roles = ["Dbtr", "Cdtr"] if (amount_ueur > 0) != is_return else ["Cdtr", "Dbtr"]
        if is_return and details.find(f"RltdPties/{roles[0]}") is None:
            roles.reverse()
        party = f"RltdPties/{roles[0]}"
        return replace(
            entry,
            amount_ueur=amount_ueur,
            partner_name=_text(details, f"{party}/Nm", f"{party}/Pty/Nm"),
            partner_iban=compact(_text(details, f"{party}Acct/Id/IBAN")),
            text=joined(*_texts(details, "RmtInf/Ustrd"), *_texts(details, "RmtInf/Strd/AddtlRmtInf"))
            or _text(details, "AddtlTxInf")
            or entry.text,
            reference=joined(*_texts(details, "RmtInf/Strd/CdtrRefInf/Ref")),
            bank_reference=_id(details, "Refs/AcctSvcrRef"),
            end_to_end_id=_id(details, "Refs/EndToEndId"),
            mandate_id=_id(details, "Refs/MndtId"),
            payment_info_id=_id(details, "Refs/PmtInfId", "../Btch/PmtInfId"),
            message_id=_id(details, "Refs/MsgId", "../Btch/MsgId"),
            is_return=is_return,
            return_reason=_text(details, "RtrInf/Rsn/Cd", "RtrInf/Rsn/Prtry"),
            instructed_ueur=self._euros(details, "AmtDtls/InstdAmt/Amt"),
            fee_ueur=self._fees(details),
            items=[],
        )

    def _fees(self, element: Element) -> int:
        parts = [*element.iterfind("Chrgs/Amt"), *element.iterfind("Chrgs/Rcrd/Amt")]
        itemised = sum(self._euros(part, ".") or 0 for part in parts)
        return itemised or self._euros(element, "Chrgs/TtlChrgsAndTaxAmt") or 0

    def _euros(self, element: Element, path: str) -> int | None:
        amount = element.find(path)
        return None if amount is None or amount.get("Ccy", "EUR") != "EUR" else self._amount(amount)

    def _signed(self, element: Element) -> int:
        amount, side = element.find("Amt"), _text(element, "CdtDbtInd")
        if amount is None or side not in ("CRDT", "DBIT"):
            raise bad_element(self.name, element, _("An amount, or its mark CRDT or DBIT, is missing."))
        self.currencies.add(amount.get("Ccy", "EUR"))
        return self._amount(amount) * (1 if side == "CRDT" else -1)

    def _amount(self, element: Element) -> int:
        text = text_of(element.text or "")
        with self._at(element):
            if not re.fullmatch(r"\+?([0-9]{1,18}(\.[0-9]{0,9})?|\.[0-9]{1,9})", text):
                raise BadCell(_("“%(text)s” is not a number."), text)
            return cents_ueur(Decimal(text))

    def _day(self, element: Element, path: str) -> date | None:
        """The day as the bank wrote it, whatever time and zone follow."""
        text = _text(element, path)
        with self._at(element):
            return booking_day(text[:10]) if text else None

    @contextmanager
    def _at(self, element: Element) -> Iterator[None]:
        try:
            yield
        except BadCell as fault:
            raise bad_element(self.name, element, str(fault)) from None


def _has_return_code(element: Element) -> bool:
    return _text(element, "BkTxCd/Domn/Fmly/SubFmlyCd") in _RETURN_CODES


def _total(items: list[Payment]) -> int:
    return sum(item.amount_ueur for item in items)
