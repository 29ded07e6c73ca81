from datetime import date

import pytest

from billing.models import Closing
from core.errors import Refused
from invoices.notes import note_texts
from meteringpoints.models import Participation
from tariffs.models import Sheet, SheetRevision
from tests.tariffs.helpers import joined, load

pytestmark = pytest.mark.usefixtures("english", "db")
SHEET = '[[sheet]]\ntariff = "buy"\nside = "consumer"\nfrom = 2024-01-01\nprice_ct = 10\nservice_fee_ct = 1\n'
LEVY = '[[levy]]\nkind = "renewables"\nnet_ct = 1\n'


def test_announcing_an_invoiced_sheet_is_no_revision_but_a_new_notice_period_is():
    load(SHEET)
    member = joined("buy")
    Closing.objects.create(
        community=member.community, member=member.member, month=date(2024, 1, 1), last_entry_id=0
    )
    load(SHEET + "announced_on = 2023-12-01")
    load(SHEET)
    assert Sheet.objects.get().announced_on == date(2023, 12, 1)
    longer = SHEET + "notice = [{ from_monthly_kwh = 2000, months = 3 }]"
    with pytest.raises(Refused, match="has been invoiced"):
        load(longer)
    load(longer, reason="Left out")
    assert SheetRevision.objects.get().after["notice_tiers"][0]["months"] == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SHEET + "notice = [{ months = 3 }]", "exactly one threshold"),
        (SHEET + "notice = [{ from_monthly_kwh = 9 }]", "either the months"),
        (SHEET + "notice = [{ from_kw = 9, months = 3 }]", "by capacity"),
        (SHEET + "notice = [{ from_kw = 9, months = 3 }, { from_kw = 9, months = 4 }]", "repeats"),
        (SHEET + "notice_months = 999", "notice_months"),
        (SHEET + "max_capacity_kw = 500", "largest plant"),
        (SHEET + 'plant = "pv"', "certain plants"),
        (f"{LEVY}from = 2025-01-01\n{LEVY}from = 2026-01-01", "overlaps"),
        ('[[grid_saving]]\narea = "bayern"\nfrom = 2025-01-01', "not one of"),
        ('[[grid_operator]]\ncode = "8000"\nname = "Netz"', "like AT008000"),
        ('[[tax_note]]\ncase = "exempt"', "text: This key needs a value"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(Refused, match=cause):
        load(text)


def test_a_tax_note_is_reworded():
    for text in ("Erster Wortlaut", "Zweiter Wortlaut"):
        load(f'[[tax_note]]\ncase = "farmer"\ntext = "{text}"')
        assert note_texts()["farmer"] == text


def test_the_members_table_takes_grid_level_and_notice(teilstrom, tmp_path):
    load(teilstrom("example", "setup").out)
    headings, first, *_others = teilstrom("example", "members").out.splitlines()[3:]

    def imported(cells):
        path = tmp_path / "members.csv"
        path.write_text(f"{headings},Netzebene,Kündigungsfrist\n{first},{cells}\n", encoding="utf-8")
        return teilstrom("import_members", path).err

    for cells, expected in ((",", (7, None)), ("NE 5,6 Monate", (5, 6))):
        imported(cells)
        assert Participation.objects.values_list("point__grid_level", "notice_months").get() == expected
    assert "not a grid level" in imported("8,")
    assert "whole number of months" in imported(",2 Wochen")
