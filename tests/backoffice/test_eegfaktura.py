import io
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backoffice.memberlist import Options, import_members
from backoffice.memberlist.writing import Tally
from banking.mandates import revoke_mandate
from banking.models import Mandate
from core.errors import Refused
from members.models import Member
from meteringpoints.models import Participation, TaxStatus
from tests.banking.money import IBAN, offer_mandates
from tests.factories import CommunityFactory, MemberFactory, TariffFactory, point_number

TODAY, MOVE = date(2026, 12, 20), date(2026, 12, 1)
EC_ID, OTHER_ID = (f"AT00999900000RC90000100000000000{end}" for end in "12")
MARK = "[### Leerzeile für Importer ###]"
IMPORT = {
    "Netzbetreiber": "AT009999", "Gemeinschafts-ID": EC_ID, "PLZ": 8010, "Ort": "Graz", "Straße": "Weg",
    "Hausnummer": 1, "Zählpunkt": "", "Energierichtung": "", "Zugeteilte Menge in Prozent": "",
    "Name 1": "Eva", "Name 2": "", "BusinessRole": "privat", "IBAN": "", "email": "", "UmsatzsteuerNr": "",
    "MitgliedsNr": "", "Zählpunktstatus": "ACTIVATED", "registriert seit": "1.3.2024",
}  # fmt: skip
# A heading that comes twice has a second spelling here, with a space at its end.
EXPORT = {
    "Mit. Nr.": "", "Name 1": "Eva", "Name 2": "", "Titel": "", "Status": "ACTIVE", "Mitglied seit.": "",
    "Ust.": "", "IBAN.": IBAN, "DebitType": "", "Mandat-Ref.": "", "Mandat-Dat.": "", "PLZ": "8010",
    "Ort": "Graz", "Straße": "Weg", "HausNr.": "1", "": "", "EEG-Role": "Privat", "Status ": "ACTIVE",
    "Zählpunkt": "", "ZP-Status": "ACTIVE", "registriert": "2024-02-01", "Bezugsrichtung": "CONSUMPTION",
    "Teilnahme Fkt.": "100 %", "PLZ ": "8020", "Ort ": "Lend", "Straße ": "Kai", "HausNr. ": "7",
    "aktiviert": "2024-03-01", "deaktiviert": "2999-12-31", "Zp. Tarifname": "",
}  # fmt: skip


class Percent(float):
    pass


@pytest.fixture(autouse=True)
def club(db, english):
    TariffFactory(), TariffFactory(side="producer")
    return CommunityFactory(code="club", ec_id=EC_ID)


def book(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd.mm.yyyy"}) as file:
        percent = file.add_format({"num_format": "0.0 %"})
        for title, lines in sheets.items():
            sheet = file.add_worksheet(title)
            for row, line in enumerate(lines):
                for column, cell in enumerate(line):
                    sheet.write(row, column, cell, percent if isinstance(cell, Percent) else None)
    return content.getvalue()


def table(usual, number_heading, changes):
    rows = [
        usual | {number_heading: f"{n:03}", "Name 2": f"Nr{n}", "Zählpunkt": point_number(n)} | change
        for n, change in enumerate(changes, 1)
    ]
    headings = list({key: None for each in rows for key in each})
    return [[each.strip() for each in headings], *([each.get(key, "") for key in headings] for each in rows)]


def template(*changes):
    headings, *rows = table(IMPORT, "MitgliedsNr", changes)
    hint = [MARK, "Pflichtfeld", "Pflichtfeld"]
    return book(Historie=[headings], Daten=[*[hint] * 6, headings, hint, hint, *rows])


def export(*changes, ec_id=EC_ID):
    cover = [
        ["EEG"],
        ["Kurzname", "Bezeichnung", "Gemeinschafts-ID", "Ponton"],
        ["Sonne", "EEG", ec_id, True],
    ]
    return book(RC900001=cover, Mitglieder=table(EXPORT, "Mit. Nr.", changes))


def load(content, **options):
    return import_members("x.xlsx", content, Options(**{"active_from": MOVE} | options), today=TODAY)


def said(content, **options):
    return "\n".join(load(content, **options).warnings)


def spans(*fields):
    return list(Participation.objects.order_by("point__number", "first_day").values_list(*fields))


def test_reads_the_export(teilstrom, tmp_path):
    firm = {"Name 1": "Säge", "Name 2": "GmbH", "EEG-Role": "Business", "Ust.": "ATU13585627", "": "FN 1a"}
    plant = {"Bezugsrichtung": "GENERATION", "Teilnahme Fkt.": "40 %"}
    (tmp_path / "x").write_bytes(export({"Titel": "Dr., BSc", "Status": "aktiv"}, firm | plant))
    outcome = teilstrom("import_members", tmp_path / "x", "--active-from", MOVE)
    assert (outcome.status, "not known" in outcome.err) == (0, False)
    assert spans("member__number", "member__name", "tariff__code", "factor", "first_day", "last_day") == [
        ("001", "Dr. Eva Nr1, BSc", "buy", 100, MOVE, None),
        ("002", "Säge GmbH", "sell", 40, MOVE, None),
    ]
    assert spans("member__street", "point__site", "member__register_number")[1] == (
        "Weg 1",
        "Kai 7, 8020 Lend",
        "FN 1a",
    )
    assert TaxStatus.objects.get().status == "business"
    assert (
        "0 new, 0 changed, 2 unchanged"
        in teilstrom("import_members", tmp_path / "x", "--active-from", MOVE).err
    )


def test_warns_without_a_day_of_the_move():
    content = template({}, {"registriert seit": ""}, {"registriert seit": date(2025, 5, 6)})
    assert "as far back as 2024-03-01" in said(content, active_from=None)
    assert spans("first_day") == [(date(2024, 3, 1),), (date(2026, 1, 1),), (date(2025, 5, 6),)]


def test_tells_a_hundred_per_cent_from_one():
    cells = {Percent(1): 100, "50%": 50, "25,0": 25, Percent(0.07): 7, 0: 100, "": 100, 60: 60}
    load(template(*({"Zugeteilte Menge in Prozent": cell} for cell in [*cells, 1])))
    assert [factor for (factor,) in spans("factor")] == [*cells.values(), 1]


def test_leaves_out_what_eegfaktura_does_not_check():
    notes = said(
        template(
            {"IBAN": "AT00 1234", "email": "a@example.org; b@example.org", "Name 1": "", "Name 2": "Berg Ida"}
        )
    )
    assert spans("member__name", "member__iban", "member__email") == [("Ida Berg", "", "a@example.org")]
    assert "not a valid IBAN" in notes
    assert "first e-mail" in notes


def test_lists_the_rows_that_are_not_active():
    left = {"ZP-Status": "INACTIVE", "Status": "inaktiv"}
    content = export(
        {}, {"ZP-Status": "PENDING"}, {"Status": "in Anmeldung"}, left | {"deaktiviert": "2026-11-30"},
        {"deaktiviert": "2025-01-01"}, left | {"deaktiviert": "2026-12-05"},
    )  # fmt: skip
    notes = said(content)
    assert [n for n in range(1, 7) if f"{point_number(n)} is left out" in notes] == [2, 3, 4, 5]
    assert spans("member__number", "last_day") == [("001", None), ("006", date(2026, 12, 5))]


def test_the_new_holder_gets_the_shared_day():
    load(
        export({"aktiviert": "10.12.2026"}, {"Zählpunkt": point_number(1), "deaktiviert": date(2026, 12, 10)})
    )
    assert spans("member__number", "first_day", "last_day") == [
        ("002", MOVE, date(2026, 12, 9)),
        ("001", date(2026, 12, 10), None),
    ]


def test_several_numbers_of_one_name_stay_apart():
    assert "Eva Nr1 has the numbers 001, 002" in said(template({}, {"Name 2": "Nr1"}))
    assert Member.objects.count() == 2


def test_members_without_numbers_get_one_and_keep_it():
    again = {"MitgliedsNr": "", "Name 2": "Nr1", "Straße": "Alm"}
    content = template({}, again, {"MitgliedsNr": ""}, {"MitgliedsNr": "1001"})
    assert "Eva Nr3 has no number here, and is member 1002" in said(content)
    assert spans("member__number") == [("001",), ("001",), ("1002",), ("1001",)]
    assert spans("member__street", "point__site")[1] == ("Weg 1", "Alm 1, 8010 Graz")
    assert load(content).members == Tally(unchanged=3)


def test_does_not_overwrite_a_stranger_with_the_same_number():
    MemberFactory(number="001")
    with pytest.raises(Refused, match="--number-prefix"):
        load(export({}))
    load(export({}), number_prefix="N")
    assert spans("member__number") == [("N001",)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (export({}, {"Mit. Nr.": "001"}), "Row 2 gives this number to Eva Nr1"),
        (export({}, ec_id=OTHER_ID), "--community"),
        (export({"ZP-Status": "BALD"}), r"cell T2 \(ZP-Status\): “BALD” is not a status"),
        (export({"deaktiviert": "2023-01-01"}), "last day lies before"),
        (export({"ZP-Status": "NEW", "Anfangssaldo": 5}), "balance would be lost"),
        (template({"Energierichtung": "BOTH"}), "row 10"),
        (template({"Name 1": "", "Name 2": ""}), "must not be empty"),
        (book(Daten=[list(IMPORT)]), "no rows below"),
    ],
    ids=range(8),
)
def test_refuses(content, message):
    with pytest.raises(Refused, match=message):
        load(content)
    assert not Member.objects.exists()


def test_finds_community_and_tariffs():
    CommunityFactory(code="other"), TariffFactory(code="fix", name="Fixpreis")
    content = export({"Zp. Tarifname": "FIXPREIS"}, {"Zp. Tarifname": "Alt"}, ec_id=OTHER_ID)
    with pytest.raises(Refused, match="--consumer-tariff"):
        load(content, community="other")
    assert "“Alt”, get “buy”" in said(content, community="other", consumer_tariff="buy")
    assert spans("community__code", "tariff__code") == [("other", "fix"), ("other", "buy")]


def test_takes_over_core_mandates_once():
    core = {"DebitType": "CORE", "Mandat-Ref.": "M-1", "Mandat-Dat.": "2024-02-03"}
    content = export(
        core, core | {"DebitType": "B2B"}, core | {"Mandat-Dat.": "0001-01-01"}, {"DebitType": "NONE"}
    )
    assert "need the creditor" in said(content)
    offer_mandates()
    notes = said(content)
    assert (notes.count("mandate is left out"), "it is B2B" in notes) == (2, True)
    mandate = Mandate.objects.in_force().get()
    assert (mandate.member.number, mandate.reference, mandate.signed_at.date()) == (
        "001",
        "M-1",
        date(2024, 2, 3),
    )
    revoke_mandate(mandate.member)
    assert (load(content).mandates, Mandate.objects.in_force().count()) == (0, 0)


def test_reads_columns_that_staff_have_added():
    summary = load(export({"Bezugsrichtung": "GENERATION", "Leistung": "9,5", "Anfangssaldo": 12.3}))
    assert (spans("point__capacity_kw"), summary.openings.total_eur) == (
        [(Decimal("9.5"),)],
        Decimal("12.30"),
    )


def test_takes_no_query_per_row():
    offer_mandates()
    counts = []
    for size in (2, 20):
        rows = [{"Mandat-Ref.": f"M{n}", "Mandat-Dat.": "1.2.2024", "Anfangssaldo": 1} for n in range(size)]
        with CaptureQueriesContext(connection) as queries:
            import_members("x", export(*rows), today=TODAY, dry_run=True)
        counts.append(len(queries))
    assert counts[0] == counts[1]
