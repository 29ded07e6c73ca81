import io

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from billing.reports import REPORTS
from tests.billing.test_reports import billed_club
from tests.staff.people import staff_user

APRIL = {"first_day": "2024-04-01", "last_day": "2024-04-30"}


@pytest.fixture
def clubs(db):
    return [billed_club(code).community for code in ("nord", "sued")]


def get(client, name, **query):
    return client.get(reverse(f"admin-report-{name}"), APRIL | query)


def test_staff_see_only_their_communities(clubs, client):
    client.force_login(staff_user("staff", clubs[0]))
    for name, kind in REPORTS.items():
        response = get(client, name)
        assert (response.status_code, "sued" in response.text) == (403 if kind.across_all else 200, False)
    assert get(client, "trial-balance").context["report"].totals["debit_eur"] * 10 == 232
    assert "report" not in get(client, "pool", community=clubs[1].pk, excel=1).context
    content = get(client, "service-fees", excel=1).content
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert [row[::4] for row in rows[5:]] == [["nord", 2.4], ["Summe", 2.4]]


def test_an_auditor_sees_all_and_is_told_of_a_wrong_period(clubs, client):
    client.force_login(staff_user("auditor"))
    assert "4,80" in get(client, "service-fees").text
    assert "Bankkonto laut Buchhaltung" in get(client, "members-money").text
    for last_day in ("2024-03-31", "9999-12-31", "bald"):
        assert get(client, "turnover", last_day=last_day).context["form"].errors
