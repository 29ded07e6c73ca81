from datetime import date

import pytest

from banking.readers import read_reports
from core.errors import BadFile
from tests.banking.statementfiles import OWN, PAYER, camt, entry, item

pytestmark = pytest.mark.usefixtures("english")

GEORGE = "Buchungsdatum,Partnername,Partner IBAN,Betrag,Währung,Buchungs-Details\n"
OBERBANK = (
    "Buchungsdatum;Betrag;Währung;Auftraggebername;Auftraggeber IBAN/Kto.Nr.;Empfängername;"
    "Empfänger IBAN/Kto.Nr.;Text;Verwendungszweck\n"
)


def read(content, mappings=None):
    (report,) = read_reports("auszug", content, mappings or {})
    return report


@pytest.mark.parametrize(
    ("layout", "encoding", "text"),
    [
        ("George", "utf-16", f'{GEORGE}03.11.2026,Jörg Größ,{PAYER},"1.025,10",EUR,Strom'),
        ("Oberbank", "cp1252", f"{OBERBANK}03.11.2026;1025,10;EUR;Jörg Größ;{PAYER};EG;{OWN};x;Strom"),
        (
            "Raiffeisen",
            "utf-8-sig",
            f"03.11.2026;Auftraggeber: Jörg Größ Verwendungszweck: Strom IBAN Auftraggeber: {PAYER};"
            "04.11.2026;1025,10;EUR;03.11.2026 10:00:00:000",
        ),
        (
            "easybank",
            "cp1252",
            f"{OWN};Strom  FE/000000003 RLNWATWW {PAYER} Jörg Größ;03.11.2026;04.11.2026;+1.025,10;EUR",
        ),
    ],
)
def test_tells_a_banks_table_by_its_content(layout, encoding, text):
    report = read(text.encode(encoding))
    (paid,) = report.entries
    assert (report.layout, paid.day, paid.amount_ueur) == (layout, date(2026, 11, 3), 1_025_100_000)
    assert (paid.partner_name, paid.partner_iban, paid.text) == ("Jörg Größ", PAYER, "Strom")


def test_counts_a_batch_once_that_george_business_lists_with_its_items():
    text = (
        "(Sammel-) Überweisung ID;Enthaltene Überweisung ID;Buchungsdatum;Partner Name;Betrag\n"
        "S1;;03.11.2026;;-80,00\nS1;a;03.11.2026;A;-50,00\nS1;b;03.11.2026;B;-30,00\n"
    )
    (batch,) = read(text.encode()).entries
    assert [each.amount_ueur for each in (batch, *batch.items)] == [-80_000_000, -50_000_000, -30_000_000]


@pytest.mark.parametrize(
    ("columns", "rows"),
    [
        ({"amount": "A", "amount_out": "B"}, "2026-11-03;12,50 €;\n2026-11-03;;3,00"),
        ({"amount": "A", "direction": "B"}, "2026-11-03;12,50;H\n2026-11-03;3,00;S"),
        ({"amount": "A"}, "2026-11-03;12.50;\n2026-11-03;3.00-;"),
    ],
)
def test_reads_a_mapped_table(columns, rows):
    report = read(f"Umsätze\nTag;A;B\n{rows}".encode(), {"Dorfbank": {"day": "tag", **columns}})
    assert [each.amount_ueur for each in report.entries] == [12_500_000, -3_000_000]


def test_reads_a_returned_debit_with_its_fee_and_leaves_out_what_is_pending():
    more = (
        '<AmtDtls><InstdAmt><Amt Ccy="EUR">30</Amt></InstdAmt></AmtDtls>'
        '<Chrgs><Rcrd><Amt Ccy="EUR">3.00000</Amt></Rcrd></Chrgs><RtrInf><Rsn><Cd>AM04</Cd></Rsn></RtrInf>'
    )
    report = read(camt(entry("-33", e2e="E1", more=more), entry("5", status="PDNG")))
    (back,) = report.entries
    assert (back.amount_ueur, back.instructed_ueur, back.fee_ueur) == (-33_000_000, 30_000_000, 3_000_000)
    assert (back.is_return, back.return_reason, back.end_to_end_id) == (True, "AM04", "E1")
    assert (back.partner_iban, report.unbooked) == (PAYER, 1)


def test_keeps_a_batch_whole_whose_items_do_not_add_up():
    assert read(camt(entry("80", items=[item("50"), item("20")]))).entries[0].items == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (camt(entry("1.005")), "line 1: “1.005” is not an amount in whole cents"),
        (camt(entry("1")).replace(b"CRDT", b""), "CRDT or DBIT"),
        (b"<Document/>", "no camt.053"),
        (b"Tag;Wert\n03.11.2026;1", "map its columns"),
        (f"{GEORGE}03.11.2026,A,,1.000,EUR,x".encode(), "cell D2 .* decimals or thousands"),
    ],
)
def test_refuses_by_place_and_cause(content, cause):
    with pytest.raises(BadFile, match=cause):
        read(content)
