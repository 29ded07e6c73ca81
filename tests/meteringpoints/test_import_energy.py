from datetime import UTC, date, datetime
from zipfile import ZipFile

import pytest

from core.inputs import InputFile
from core.tables import cell_address
from meteringpoints.importing import import_energy
from meteringpoints.models import Delivery
from tests.core.test_tables import workbook
from tests.factories import CommunityFactory, ConsumerFactory, PointFactory, point_number
from tests.records import DAY, POINT, record
from tests.reports import CONSUMED, as_german_csv, as_workbook, report_rows

CLUB_ID, OTHER_ID, UNKNOWN_ID = (f"AT00999900000RC100001{serial:012d}" for serial in (1, 2, 3))
TABLE = f"metering_point,start,kwh\n{POINT},2026-03-05T00:00:00+01:00,0.25\n".encode()


def report(kwh=0.25, day=DAY, point=POINT):
    return report_rows([day], [(point, CONSUMED, kwh)])


@pytest.fixture
def consumer(db):
    club = CommunityFactory(code="club", partner_id="RC100001", ec_id=CLUB_ID, allocation="operator")
    return ConsumerFactory(community=club, point=PointFactory(number=POINT))


@pytest.fixture
def other(consumer):
    return CommunityFactory(code="other", partner_id="RC100002", ec_id=OTHER_ID, allocation="operator")


@pytest.fixture
def run(teilstrom, tmp_path):
    def run(content, *options):
        (tmp_path / "data").write_bytes(content)
        return teilstrom("import_energy", tmp_path / "data", *options)

    return run


def addressee():
    return Delivery.objects.get().community.code


def test_imports_a_mixed_folder_past_its_bad_files(consumer, teilstrom, tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "a.xml").write_bytes(record()[:-200])
    (folder / "b.xml").write_bytes(as_workbook(report(day=date(2026, 3, 3))))
    with ZipFile(folder / "c.zip", "w") as archive:
        archive.writestr("message.csv", record())
        archive.writestr("report", as_german_csv(report(0.5, date(2026, 3, 4))))
        archive.writestr("table", TABLE)
        archive.writestr("notes.txt", "Liebe Grüße")
    outcome = teilstrom("import_energy", folder, tmp_path / "absent")
    assert outcome.status == 1
    assert "4 imported, 0 known already, 3 refused" in outcome.err
    assert "2026-03-02 – 2026-03-05: 289 new" in outcome.err
    assert "c.zip/notes.txt: This is no report" in outcome.err
    assert "0 imported, 4 known already" in teilstrom("import_energy", folder).err


def test_warns_of_a_report_on_a_second_sheet(consumer, run):
    days = {"Energiedaten": DAY, "April": date(2026, 4, 1)}
    sheets = {
        title: {
            cell_address(r, c): cell for r, row in enumerate(report(day=day)) for c, cell in enumerate(row)
        }
        for title, day in days.items()
    }
    said = run(workbook(Notizen={"A1": "x"}, **sheets)).err
    assert "96 new" in said
    assert "“April” was not read" in said
    assert "Notizen" not in said


def test_lists_unknown_points_with_status_0(consumer, run):
    outcome = run(record(point_number(2)))
    assert outcome.status == 0
    assert f"kept for later:\n  {point_number(2)}" in outcome.err


def test_a_dry_run_counts_but_keeps_nothing(consumer, run):
    assert "96 new" in run(record(), "--dry-run").err
    assert not Delivery.objects.exists()


def test_a_report_that_differs_from_xml_needs_confirmation(consumer, run):
    run(record())
    content = as_workbook(report(0.5))
    refused = run(content)
    assert refused.status == 1
    assert "--confirm" in refused.err
    assert "96 changed" in run(content, "--confirm").err


def test_reports_progress_and_warns_once_of_test_messages(consumer, english):
    files = [InputFile.of(f"{day}.xml", record(day=date(2026, 3, day), simulated=True)) for day in (1, 2)]
    steps = []
    summary = import_energy(files, now=datetime(2026, 12, 1, tzinfo=UTC), progress=lambda *s: steps.append(s))
    assert steps == [(0, 2), (1, 2), (2, 2)]
    ((warning, names),) = summary.warnings.items()
    assert "SIMU" in warning
    assert names == ["1.xml", "2.xml"]


def test_warns_of_a_table_that_no_community_uses(consumer, run):
    outcome = run(TABLE)
    assert outcome.status == 0
    assert 'allocation = "own"' in outcome.err


@pytest.mark.parametrize(
    ("header", "options", "code"),
    [
        ({"ec_id": OTHER_ID}, [], "other"),
        ({}, ["--community", "other"], "other"),
        ({"receiver": "RC100002"}, [], "other"),
        ({"receiver": "EP100009"}, [], "club"),
    ],
)
def test_finds_the_community_of_a_message(other, run, header, options, code):
    assert run(record(**header), *options).status == 0
    assert addressee() == code


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ({"ec_id": OTHER_ID}, ["--community", "club"], "not that of club"),
        ({"ec_id": UNKNOWN_ID}, ["--community", "club"], "not that of club"),
        ({"ec_id": UNKNOWN_ID}, [], "No community has the ID"),
        ({"receiver": "EP100009", "point": point_number(2)}, [], "--community"),
    ],
)
def test_refuses_a_message_for_no_clear_community(other, run, header, options, message):
    assert message in run(record(**header), *options).err
    assert not Delivery.objects.exists()


def test_an_unknown_id_goes_to_a_receiver_that_has_none_entered(consumer, run):
    CommunityFactory(code="new", partner_id="RC100003")
    run(record(ec_id=UNKNOWN_ID, receiver="RC100003"))
    assert addressee() == "new"


def test_a_report_is_for_the_community_that_its_points_share(other, run):
    run(as_workbook(report()))
    assert addressee() == "club"


def test_a_report_of_points_in_two_communities_needs_the_option(consumer, other, run):
    consumer.factor = 50
    consumer.save()
    ConsumerFactory(point=consumer.point, member=consumer.member, community=other, factor=50)
    assert "--community" in run(as_workbook(report())).err
    run(as_workbook(report()), "--community", "other")
    assert addressee() == "other"


def test_refuses_a_report_for_the_wrong_community(other, run):
    assert "Is it for club?" in run(as_workbook(report()), "--community", "other").err
