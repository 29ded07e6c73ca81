import json
from datetime import date

import pytest

from accounts.balances import balances
from backoffice.demo.cast import point_of
from backoffice.demo.curves import measured_ukwh
from backoffice.demo.scenes import SCENES
from backoffice.demo.stage import Stage
from banking.models import BankLine, BatchItem
from core.days import Period, vienna_today
from eda.models import Conversation, Difference
from invoices.models import Document
from members.models import Member
from membership.models import Enrolment
from tariffs.charges import Tax
from tests import process


def test_the_story_plays_on_the_first_of_a_month_after_a_clock_change(
    committing_db, english, tmp_path, monkeypatch, settings
):
    settings.IS_DEMO, settings.TEILSTROM_HOME = True, tmp_path
    # The wheel check makes the demo's real PDFs; here they would only cost time.
    monkeypatch.setattr("invoices.pdf.render_pdf", lambda content: repr(content).encode())
    said = []
    for scene in SCENES:
        scene(Stage(tmp_path, date(2026, 4, 1), said.append))

    # Twelve members, three of them in two communities. In March one invoice waits and one is reissued.
    invoices = Document.objects.filter(kind="invoice")
    assert [invoices.filter(month__month=month).count() for month in (1, 2, 3)] == [15, 15, 15]
    assert not Document.objects.filter(month__month=3, member__number="1010").exists()
    assert len(list(tmp_path.glob("invoices/*/*.pdf"))) == Document.objects.count()
    documents = [document.content for document in Document.objects.all()]
    assert {content.kind for content in documents} == {"invoice", "correction", "cancellation", "fee"}
    parts = [part for each in documents for part in vars(each.statement).values()]
    charges = {line.charge for part in parts for line in part.lines}
    assert {charge.tax for charge in charges} == set(Tax)
    assert {charge.kind for charge in charges} >= {"pool", "blocked", "gift_given", "gift_received"}
    assert any("Biohof" in line and "differs" in line for line in said)
    assert all(each.balance_ueur > 0 for each in balances(Member.objects.all()).values())

    assert sorted(BankLine.objects.values_list("state", flat=True)) == ["matched"] * 4 + ["waiting"] * 2
    assert list(Enrolment.objects.order_by("pk").values_list("status", flat=True)) == [
        "active",
        "staff",
        "top_up",
    ]
    assert sorted(Conversation.objects.values_list("state", flat=True)) == [
        "done",
        "done",
        "refused",
        "refused",
    ]
    assert not Difference.objects.exists()
    drafted = BatchItem.objects.filter(state="drafted")
    assert set(drafted.values_list("purpose", flat=True)) == {"regular", "community", "provider"}


def kwh(point, days):
    return sum(int(measured_ukwh(point, day).sum()) for day in days) / 1e6


def test_the_curves_follow_the_sun_and_the_seasons():
    plant, household = point_of(1004, feeds_in=True), point_of(1001)
    june, december = Period.month_of(date(2026, 6, 1)), Period.month_of(date(2026, 12, 1))
    assert not measured_ukwh(plant, date(2026, 6, 21))[:16].any()
    assert kwh(plant, june) > 3 * kwh(plant, december) > 0
    assert kwh(household, december) > kwh(household, june)
    assert kwh(household, Period.year(2026)) == pytest.approx(3400, rel=0.15)


def test_a_second_run_reuses_the_demo_and_ignores_the_real_database(tmp_path):
    (tmp_path / "demo").mkdir()
    state = {"built_on": str(vienna_today()), "logins": {"a@example.org": "kept-password"}}
    (tmp_path / "demo/invented-data.json").write_text(json.dumps(state))
    done = process.run(tmp_path, "demo", "--no-serve", DATABASE_URL="unusable")
    assert done.returncode == 0
    assert "kept-password" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["demo"]
    assert (tmp_path / "demo/teilstrom.sqlite3").exists()


def test_a_folder_that_the_demo_did_not_make_is_left_alone(tmp_path):
    (tmp_path / "demo").mkdir()
    (tmp_path / "demo/mine.txt").write_text("keep")
    done = process.run(tmp_path, "demo", "--no-serve", "--fresh")
    assert done.returncode == 1
    assert "did not make" in done.stderr
    assert (tmp_path / "demo/mine.txt").read_text() == "keep"


def test_the_demo_refuses_to_run_on_real_settings(teilstrom):
    done = teilstrom("demo", "--no-serve")
    assert done.status == 1
    assert "apart from real data" in done.err
    assert not Member.objects.exists()
