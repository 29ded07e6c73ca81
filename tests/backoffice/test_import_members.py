from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backoffice.memberlist import import_members
from backoffice.memberlist.writing import Tally
from core.errors import Refused
from core.tables import cell_address
from members.models import Member
from meteringpoints.models import CommunityDay, MeteringPoint, Participation, TaxStatus
from tests.core.test_tables import workbook
from tests.factories import CommunityFactory, ConsumerFactory, PointFactory, TariffFactory, point_number

PLANT = {"direction": "generation", "tariff": "sell", "plant": "pv", "capacity_kw": "9,5"}


@pytest.fixture(autouse=True)
def club(db, english):
    TariffFactory(), TariffFactory(side="producer"), CommunityFactory(code="beg")
    return CommunityFactory(code="club")


def row(serial=1, **cells):
    return {
        "member": str(serial), "name": "Jürgen Größ", "street": "Weg 1", "postcode": "8010", "town": "Graz",
        "metering_point": point_number(serial), "direction": "consumption", "community": "club",
        "tariff": "buy", "active_from": "2026-01-01", "active_to": "", **cells,
    }  # fmt: skip


def grid(rows):
    headings = list({key: None for each in rows for key in each})
    return [headings, *([each.get(key, "") for key in headings] for each in rows)]


def csv(*rows):
    return "\n".join(";".join(line) for line in grid(rows)).encode()


def load(*rows):
    return import_members("list.csv", csv(*rows), today=date(2026, 12, 20))


def load_workbook(*rows):
    cells = {cell_address(r, c): cell for r, line in enumerate(grid(rows)) for c, cell in enumerate(line)}
    return import_members("list.xlsx", workbook(Notes={"A1": "x"}, List=cells), today=date(2026, 12, 20))


def test_reads_a_german_list(teilstrom, tmp_path):
    (tmp_path / "liste.csv").write_text(
        "Unsere Mitglieder\n\nMitgliedsnr.;Vorname;Nachname;Straße;PLZ;Ort;IBAN;Zählpunkt;Richtung;"
        "Gemeinschaft;Tarif;Aktiv ab;Faktor;Anlage;Leistung (kWp);Steuerstatus;Notiz\n"
        f"007;Jürgen;Größ;Weg 1;8.010;Graz;at61 1904 3002 3457 3201;"
        f"{point_number(1).lower()};Einspeisung;"
        "CLUB;sell;1.2.2026;50 %;Photovoltaik;9,5;Landwirt;nett\n",
        encoding="cp1252",
    )
    assert teilstrom("import_members", tmp_path / "liste.csv", "--dry-run").status == 0
    assert not Member.objects.exists()
    outcome = teilstrom("import_members", tmp_path / "liste.csv")
    assert "Members: 1 new" in outcome.err
    assert "Notiz" in outcome.err
    span = Participation.objects.get()
    assert (str(span.member), span.member.iban) == ("007 Jürgen Größ", "AT611904300234573201")
    assert (span.first_day, span.factor, span.point.capacity_kw) == (date(2026, 2, 1), 50, Decimal("9.5"))
    assert (span.member.postcode, span.point.tax_statuses.get().status) == ("8010", "farmer")


def test_reads_what_excel_makes_of_numbers_and_percentages():
    load_workbook(row(member=1001, postcode=8010, active_from=date(2026, 1, 1), factor=0.5), row(2, factor=1))
    found = Participation.objects.order_by("factor").values_list(
        "member__number", "member__postcode", "factor"
    )
    assert list(found) == [("1001", "8010", 50), ("2", "8010", 100)]
    with pytest.raises(Refused, match="per cent or a part of 1"):
        load_workbook(row(3, factor=1))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([row(iban="AT611904300234573202")], "not a valid IBAN"),
        ([row(email="nobody")], "nobody"),
        ([row(town="")], r"E2 \(town\).*empty"),
        ([row(name="x" * 201)], "200"),
        ([row(community="other")], "no community “other”"),
        ([row(tariff="sell")], "for producers"),
        ([row(factor="33,3")], "not a factor"),
        ([row(active_to="2025-12-31")], "before the first"),
        ([row(), row(2, member="1", town="Linz")], "Row 2 says “Graz”"),
        ([row(), row(factor="50")], "same point, community and first day"),
        ([row(), row(active_from="2026-03-01")], "overlaps"),
        ([row(), row(community="beg")], "add up to 200"),
        ([row(member="01"), row(2, member="1")], "There is a member 01"),
        ([row(**PLANT, tax_status="business")], "UID"),
        ([row(**PLANT, tax_status="farmer", full_feed_in="ja")], "full feed-in"),
    ],
)
def test_refuses_and_stores_nothing(rows, cause):
    with pytest.raises(Refused, match=cause):
        load(*rows, row(9))
    assert not Member.objects.exists()
    assert not MeteringPoint.objects.exists()


def test_lists_all_problems_in_order():
    with pytest.raises(Refused, match=r"row 2.*producers.*\n.*row 3.*date.*\n.*row 4.*UID"):
        load(row(tariff="sell"), row(2, active_from="bald"), row(3, uid="x"))


def test_takes_over_points_whose_data_came_first():
    PointFactory(number=point_number(1), direction=""), PointFactory(number=point_number(2))
    summary = load(row(direction="generation", tariff="sell"))
    assert summary.points == Tally(changed=1)
    assert "capacity is missing" in summary.warnings[0]
    with pytest.raises(Refused, match="already stored with the direction"):
        load(row(2, **PLANT))


def test_a_second_import_corrects_but_empty_cells_wipe_nothing():
    load(row(email="a@example.org", factor="50"))
    summary = load(row(active_to="2026-05-31"), row(member="2", active_from="2026-06-01"))
    assert summary.participations == Tally(new=1, changed=1)
    span = Participation.objects.get(member__number="1")
    assert (span.last_day, span.factor, span.member.email) == (date(2026, 5, 31), 50, "a@example.org")


def test_dates_the_tax_status_where_it_changes():
    months = [("01", "private"), ("02", "farmer"), ("03", "farmer"), ("04", "private")]
    rows = [
        row(**PLANT, active_from=f"2026-{month}-01", active_to=f"2026-{month}-28", tax_status=status)
        for month, status in reversed(months)
    ]
    assert [load(*rows).tax_statuses_set, load(*rows).tax_statuses_set] == [2, 0]
    assert [(each.first_day.month, each.status) for each in TaxStatus.objects.all()] == [
        (2, "farmer"),
        (4, "private"),
    ]


@pytest.mark.parametrize(
    "change",
    [{}, {"member": "2"}, {"active_to": "2026-01-31"}, {"capacity_kw": "30"}, {"tax_status": "farmer"}],
)
def test_marks_the_days_of_all_the_holders_communities_only_on_a_change(club, change):
    load(row(**PLANT))
    elsewhere = ConsumerFactory(member=Member.objects.get()).community
    for community in (club, elsewhere, CommunityFactory()):
        for day in (date(2025, 12, 31), date(2026, 3, 1)):
            CommunityDay.objects.create(community=community, day=day, changed=False)
    load(row(**PLANT | change))
    marked = set(CommunityDay.objects.filter(changed=True).values_list("community", "day"))
    assert marked == {(community.pk, date(2026, 3, 1)) for community in (club, elsewhere) if change}


def test_the_number_of_queries_does_not_grow_with_the_list():
    def queries(serials):
        with CaptureQueriesContext(connection) as captured:
            load(*(row(n, **PLANT, tax_status="farmer") for n in serials))
            load(*(row(n, **PLANT, tax_status="private", town="Linz", factor="9", rid="3") for n in serials))
        return len(captured)

    assert queries(range(1, 11)) == queries(range(100, 500))
