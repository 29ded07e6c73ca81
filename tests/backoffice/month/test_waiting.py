from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.monthstates import month_states
from core.days import add_months
from members.outbox import Mail
from staff.models import Job
from staff.scope import Scope
from staff.waiting import waiting_items
from tariffs.models import MarketPrice, OemagPrice
from tests import factories as f
from tests.billing.club import APRIL, DAY, NOON, TODAY, Club, flex
from tests.energy import deliver

pytestmark = pytest.mark.usefixtures("db", "english")
MAY_DAY = date(2024, 5, 2)


def april(club, today=TODAY):
    return month_states([club.community.pk], today)[club.community.pk, APRIL.start]


def texts(today=MAY_DAY, community=None):
    return [item.text for item in waiting_items(Scope(community and frozenset([community.pk])), today)]


def test_a_month_goes_through_its_stages():
    club = Club()
    assert (april(club, MAY_DAY).stage, april(club, MAY_DAY).percent) == ("incomplete", 0)
    deliver(club.consumer.point, DAY, {NOON: 10})
    assert april(club).stage == "unsettled"
    club.settle()
    assert (april(club).stage, april(club).percent) == ("incomplete", 50)
    club.share(10)
    club.settle()
    assert april(club, date(2024, 4, 30)).stage == "running"
    assert "Months ready to close: 1" in texts()
    club.close()
    assert april(club).stage == "closed"
    club.share(20)
    club.settle()
    assert "Months to close again, as corrections may be due: 1" in texts()


def test_missing_prices_are_named_until_they_are_entered():
    oemag = {"oemag_above_kw": 5, "oemag_share_percent": 50}
    club = Club(buy=flex(), sell=flex(**oemag))
    club.share(10)
    club.settle()
    assert {"Market prices to enter: 2024-Q2", "OeMAG prices to enter: April 2024"} <= set(texts())
    MarketPrice.objects.create(first_day=APRIL.start, price_ct=8)
    club.settle()
    assert april(club).stage == "unpriced"
    OemagPrice.objects.create(first_day=APRIL.start, price_ct=5)
    club.settle()
    assert april(club).stage == "ready"
    assert not [text for text in texts() if "prices to enter" in text]


def test_a_sheet_that_ends_is_announced_45_days_ahead():
    Club(last_day=None, buy={"last_day": date(2024, 6, 30)})
    warning = "The tariff “buy” has no sheet from 01.07.2024"
    assert warning not in texts(date(2024, 5, 17))
    assert warning in texts(date(2024, 5, 18))


def test_staff_hear_only_of_their_own_communities(disputed):
    other = Club(last_day=None)
    other.sell.price_ct = Decimal(30)
    other.sell.save()
    assert {"Open findings: 2", "Members with a low balance: 1"} <= set(texts(community=disputed.community))
    assert not [text for text in texts(community=disputed.community) if "loses money" in text]
    theirs = " ".join(texts(community=other.community))
    assert "loses money" in theirs
    assert "findings" not in theirs
    assert "low balance" not in theirs


def test_failures_wait_until_they_are_repeated():
    Mail.objects.create(key="a", subject="a", status="failed")
    Job.objects.create(kind="settle", key="a", state="failed")
    Job.objects.create(kind="import_members", key="b", state="failed", arguments={"dry_run": True})
    assert {"Jobs that broke off: 1", "Mails that could not be sent: 1"} <= set(texts())
    Job.objects.create(kind="settle", key="a", state="done")
    assert "Jobs that broke off" not in " ".join(texts())


def test_clubs_that_need_attention_come_first(as_staff, disputed):
    f.CommunityFactory(code="a-quiet-one")
    rows = as_staff().get("/admin/months/").context["rows"]
    assert (rows[0]["community"], rows[0]["older"]) == (disputed.community, [APRIL.start])


def test_communities_and_months_are_paged_independently(as_staff, disputed, monkeypatch):
    monkeypatch.setattr("backoffice.admin.month.grids.COMMUNITIES_SHOWN", 2)
    quiet = [f.CommunityFactory(code=code, name=code) for code in "ab"]
    client = as_staff()
    first, second = (client.get(f"/admin/months/{query}") for query in ("", "?page=2&months=2"))
    assert [row["community"] for row in first.context["rows"]] == [disputed.community, quiet[0]]
    assert [row["community"] for row in second.context["rows"]] == quiet[1:]
    assert second.context["months"][0] == add_months(first.context["months"][-1], -1)
    assert "attention: 1 of 3" in second.text
    assert 'href="?page=1&amp;months=2"' in second.text
    assert 'href="?page=2&amp;months=1"' in second.text


def test_the_overview_of_findings_is_paged(as_staff, disputed, monkeypatch):
    monkeypatch.setattr("backoffice.admin.month.findings.FINDINGS_SHOWN", 1)
    without_data = Club(last_day=None).community
    client = as_staff()
    first, second = (client.get(f"/admin/findings/?page={number}") for number in (1, 2))
    assert [community for community, _state in first.context["page"]] == [disputed.community]
    assert [community for community, _state in second.context["page"]] == [without_data]
    assert 'href="?page=2"' in first.text


def test_each_day_of_a_point_has_a_sign(as_staff, disputed):
    rows = as_staff().get(f"/admin/months/days/{disputed.query}").context["rows"]
    signs = [(span.point_id, "".join(mark.sign for _day, mark in cells if mark)) for span, cells in rows]
    assert signs == [(disputed.consumer.point_id, "≠≠"), (disputed.producer.point_id, "✓✓")]


def test_the_queries_do_not_grow_with_the_clubs(as_staff):
    client, counts = as_staff(), []
    for more in (1, 3):
        for _ in range(more):
            club = Club(last_day=None)
            club.share(10)
            club.settle()
        with CaptureQueriesContext(connection) as queries:
            for page in ("", "months/", "months/days/?month=2024-04", "findings/", "low-balances/"):
                assert client.get(f"/admin/{page}").status_code == 200
        counts.append(len(queries))
    assert counts[1] <= counts[0]
