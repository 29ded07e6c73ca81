from dataclasses import replace
from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from banking.bankdays import add_banking_days, is_banking_day
from banking.pain import Order, Payment, bank_text, write
from core.days import VIENNA, Period
from tests.banking.money import CREDITOR_ID, IBAN, OTHER_IBAN
from tests.banking.sepa import texts, valid

PAYMENT = Payment("E-1", "Jürgen Groß & Söhne", OTHER_IBAN, 12_340_000, "Auszahlung")
TRANSFERS = Order(
    "M", datetime(2026, 12, 21, 9, tzinfo=VIENNA), date(2026, 12, 21), "EG Süd", IBAN, [PAYMENT]
)


@pytest.mark.parametrize(("old", "version"), [(False, "001.001.09"), (True, "001.001.03")])
def test_transfers_keep_umlauts_and_name_no_payees_bank(old, version):
    payments = [PAYMENT, replace(PAYMENT, end_to_end_id="E-2", amount_ueur=10_000)]
    document = valid(write(replace(TRANSFERS, payments=payments, old_format=old)))
    assert version in document.tag
    assert texts(document, "Cdtr/Nm") == ["Jürgen Groß & Söhne"] * 2
    assert texts(document, "InstdAmt") == ["12.34", "0.01"]
    assert texts(document, "CtrlSum") == ["12.35"] * 2
    assert texts(document, "CdtrAgt") == []


@pytest.mark.parametrize(("old", "version"), [(False, "008.001.08"), (True, "008.001.02")])
def test_debits_form_a_group_per_sequence(old, version):
    debit = replace(PAYMENT, mandate_reference="RF1-A", signed_on=date(2026, 1, 5))
    payments = [replace(debit, sequence=each) for each in ("RCUR", "FRST", "RCUR")]
    document = valid(write(replace(TRANSFERS, payments=payments, creditor_id=CREDITOR_ID, old_format=old)))
    assert version in document.tag
    assert texts(document, "SeqTp") == ["FRST", "RCUR"]
    assert texts(document, "CtrlSum") == ["37.02", "12.34", "24.68"]
    assert texts(document, "CdtrSchmeId/Id/PrvtId/Othr/Id") == [CREDITOR_ID] * 2


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("René Kovačić", "Rene Kovacic"),
        ("Łukasz Yıldız", "Lukasz Yildiz"),
        ("Mu\u0308ller\n„Hof“ – <GmbH>", "Müller 'Hof' - (GmbH)"),
        ("ä" * 80, "ä" * 70),
    ],
)
def test_other_characters_become_those_that_banks_take(name, written):
    assert bank_text(name, 70) == written


@given(st.text(max_size=200))
def test_any_text_gives_a_valid_file(text):
    valid(write(replace(TRANSFERS, payments=[replace(PAYMENT, name=f"A{text}", text=f"B{text}")])))


def test_six_holidays_close_the_clearing():
    closed = [f"{day:%m-%d}" for day in Period.year(2025) if day.weekday() < 5 and not is_banking_day(day)]
    assert closed == ["01-01", "04-18", "04-21", "05-01", "12-25", "12-26"]
    assert add_banking_days(date(2026, 4, 2), 1) == date(2026, 4, 7)
    assert add_banking_days(date(2026, 12, 28), -2) == date(2026, 12, 23)
