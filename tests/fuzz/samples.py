"""Sound, invented files for each reader, and the club that they belong to."""

from datetime import date
from importlib.resources import files

from banking.models import ColumnMapping
from tests import factories as f
from tests.backoffice import test_eegfaktura as eegfaktura
from tests.banking.statementfiles import OWN, PAYER, camt, elba, entry, item
from tests.core.test_tables import opendocument, zipped
from tests.eda import grid
from tests.records import DAY, record
from tests.reports import BOUGHT, CONSUMED, FED_IN, SURPLUS, as_german_csv, as_workbook, report_rows

CONSUMER, PRODUCER = f.point_number(1), f.point_number(2)


def found_club():
    f.OperatorFactory(admits_automatically=True)
    f.SheetFactory(), f.SheetFactory(tariff__side="producer")
    club = f.CommunityFactory(code="club", partner_id=grid.PARTNER, ec_id=grid.EC_ID, allocation="operator")
    member = f.MemberFactory(number="1001", name="Maria Muster", iban=PAYER)
    f.ConsumerFactory(community=club, member=member, point__number=CONSUMER)
    f.ProducerFactory(community=club, member=member, point__number=PRODUCER)
    ColumnMapping.objects.create(name="Dorfbank", day="Tag", amount="Umsatz", direction="S/H", text="Zweck")


def _as_opendocument(rows):
    cell = (
        '<table:table-cell table:number-columns-repeated="1" office:value-type="string"><text:p>{}</text:p>'
    )
    lines = ("".join(f"{cell.format(each)}</table:table-cell>" for each in row) for row in rows)
    return opendocument(
        "".join(f'<table:table-row table:number-rows-repeated="1">{line}</table:table-row>' for line in lines)
    )


def _in_each_format(text):
    rows = [line.split(";") for line in text.splitlines()]
    return [text.encode(), as_workbook(rows), _as_opendocument(rows)]


def reports():
    columns = [(CONSUMER, CONSUMED, 0.25), (CONSUMER, BOUGHT, 0.125), (PRODUCER, FED_IN, 0.5)]
    columns.append((PRODUCER, SURPLUS, 0.375))
    new, old = report_rows([date(2026, 10, 25)], columns), report_rows([DAY], columns, layout=2022)
    return [as_workbook(new), as_workbook(old), as_german_csv(new), as_german_csv(old)]


def tables():
    autumn = "".join(f"{CONSUMER};25.10.2026;02:{minute};0,25;L1\n" for minute in ("00", "15", "00", "15"))
    plain = (
        f"metering_point,start,kwh\n{CONSUMER},2026-03-02T00:00+01:00,0.25\n{PRODUCER},2026-03-02 12:00,1.5\n"
    )
    return [*_in_each_format(f"Zählpunkt;Datum;Uhrzeit;kWh;Qualität\n{autumn}"), plain.encode()]


def energy_messages():
    consumed = record(CONSUMER, receiver=grid.PARTNER, ec_id=grid.EC_ID)
    return [consumed, zipped({"a.xml": consumed, "b.xml": record(PRODUCER, direction="generation")})]


def member_lists():
    listed = (
        "member;name;street;postcode;town;email;phone;iban;uid;metering_point;direction;community;tariff;"
        "active_from;active_to;factor;static_share;plant;capacity_kw;full_feed_in;tax_status;site;rid;"
        "grid_level;notice_months;opening_balance;balance_on\n"
        f"7;Jürgen Größ;Weg 1;8010;Graz;j@example.org;0316 1;{PAYER};ATU13585627;{f.point_number(7)};"
        "generation;club;sell;2026-01-01;2026-12-31;100;;pv;9,5;no;business;Dach;12;7;3;12,50;2026-01-01\n"
        f"8;Eva Beispiel;Weg 2;8010;Graz;;;;;{f.point_number(8)};consumption;club;buy;1.2.2026;;50;10\n"
    )
    moved = [
        {
            "Zählpunkt": f.point_number(9),
            "Mandat-Ref.": "M9",
            "Mandat-Dat.": "2024-03-01",
            "DebitType": "CORE",
        }
    ]
    return [
        *_in_each_format(listed),
        b"member;opening_balance;balance_on\n1001;-12,50;2026-01-01\n",
        eegfaktura.export(*moved),
        eegfaktura.template({"Zählpunkt": f.point_number(9), "Energierichtung": "CONSUMPTION"}),
    ]


def eda_messages():
    asked = grid.registering()
    terms = grid.terms(asked.point)
    refused = (
        f"<EDASendError><ReceivedAt>{grid.later().isoformat()}</ReceivedAt><ReasonText>Unbekannt</ReasonText>"
        f"<MailSubject>[MessageId={asked.eda_messages.first().message_id}]</MailSubject></EDASendError>"
    )
    closing = grid.listing(asked, "ABSCHLUSS_ECON", terms)
    return [
        grid.answer(asked, "ANTWORT_ECON", 99),
        grid.answer(asked, "ZUSTIMMUNG_ECON", 175, consent_id=grid.CONSENT),
        grid.answer(asked, "ABLEHNUNG_ECON", 56),
        closing,
        grid.listing(None, "SENDEN_ECP", terms),
        zipped({"a.xml": closing, "b.xml": grid.revocation(asked.point, grid.day(9))}),
        refused.encode(),
        energy_messages()[0],
    ]


def camt_statements():
    returned = (
        '<AmtDtls><InstdAmt><Amt Ccy="EUR">20.00</Amt></InstdAmt></AmtDtls>'
        '<Chrgs><Amt Ccy="EUR">3.00</Amt></Chrgs><RtrInf><Rsn><Cd>AM04</Cd></Rsn></RtrInf>'
    )
    batch = entry("30.00", items=[item("10.00", text="Mitglied 1001"), item("20.00", e2e="E1")], batch="B1")
    return [
        camt(entry("50.00", ref="R1", text="Mitglied 1001"), batch, balances=("10.00", "90.00")),
        camt(batch, entry("-23.00", e2e="E2", more=returned), entry("1.00", status="PDNG"), kind="054"),
    ]


def bank_tables():
    george = (
        "Eigene IBAN;Buchungsdatum;Partnername;Partner IBAN;Betrag;Währung;Buchungs-Details;Buchungsreferenz;"
        "Zahlungsreferenz;Mandats ID;Auftraggeber-Referenz;(Sammel-) Überweisung ID;"
        "Enthaltene Überweisung ID\n"
        f"{OWN};03.11.2026;Jörg Größ;{PAYER};1.025,10;EUR;Mitglied 1001;R1;RF18;M1;E1;;\n"
        f"{OWN};04.11.2026;;;-80,00;EUR;Sammler;R2;;;;S1;\n"
        f"{OWN};04.11.2026;A;{PAYER};-80,00;EUR;;R3;;;;S1;a\n"
    )
    oberbank = (
        "Buchungsdatum;Betrag;Währung;Auftraggebername;Auftraggeber IBAN/Kto.Nr.;Empfängername;"
        f"Empfänger IBAN/Kto.Nr.;Text;Verwendungszweck\n03.11.2026;25,10;EUR;Jörg Größ;{PAYER};EG;{OWN};x;y"
    )
    easybank = f"{OWN};Strom FE/000000003 RLNWATWW {PAYER} Jörg Größ;03.11.2026;04.11.2026;+25,10;EUR"
    return [
        *_in_each_format(george),
        oberbank.encode("cp1252"),
        easybank.encode("cp1252"),
        elba(
            ("50,00", f"Auftraggeber: Maria Muster IBAN Auftraggeber: {PAYER} Mandat: M1"),
            ("-3,00", "Spesen"),
        ),
        b"Tag;Umsatz;S/H;Zweck\n2026-11-03;12,50;H;Mitglied 1001\n2026-11-04;3,00;S;Storno\n",
    ]


def setup_files():
    rest = files("tests.fuzz").joinpath("parts.toml").read_text(encoding="utf-8").split("\n\n\n")
    return [files("backoffice").joinpath("examples/setup.toml").read_bytes(), *map(str.encode, rest)]
