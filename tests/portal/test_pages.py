"""A kWh costs (10 + 1) ct plus 20 % VAT, so 10 kWh are 1.32 EUR; a plant gets 10 ct less 1.2 ct."""

from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import html

from core.days import Period
from members.logins import login_for
from meteringpoints.readings import Quality
from portal.pages import account, energy, overview
from tests import factories as f
from tests.billing.club import DAY, NOON, Club
from tests.billing.test_reach import top_up
from tests.energy import deliver

pytestmark = pytest.mark.django_db
NEXT, TODAY = DAY + timedelta(days=1), date(2024, 4, 14)
OVERVIEW, ENERGY, CSV = "/portal/", "/portal/energie/", "/portal/energie/werte.csv"
ACCOUNT, ONE_DAY, DOCUMENTS = "/portal/konto/", "/portal/konto/tag/", "/portal/dokumente/"
PAGES = [OVERVIEW, ENERGY, CSV, ACCOUNT, ONE_DAY, DOCUMENTS]
ZOOMS = ["tag", "monat", "jahr", "gesamt"]


@pytest.fixture(autouse=True)
def set_today(monkeypatch):
    def set_to(day):
        for module in (account, energy, overview):
            monkeypatch.setattr(module, "vienna_today", lambda: day)

    set_to(TODAY)
    return set_to


@pytest.fixture
def visit(client):
    f.OperatorFactory()

    def get(member, path, **query):
        if not member.user:
            member.user = login_for(f"{member.number}@example.org")
            member.save()
        client.force_login(member.user)
        return client.get(path, query, follow=True)

    return get


@pytest.fixture
def club():
    club = Club(last_day=None)
    deliver(club.consumer.point, DAY, {NOON: 25})
    deliver(club.producer.point, DAY, {NOON: 10})
    club.settle()
    return club


def texts(response, path="//main"):
    assert response.status_code == 200
    found = html.fromstring(response.content.decode()).xpath(path)
    return [" ".join(" ".join(each.itertext()).split()) for each in found]


def text(response):
    return texts(response)[0]


class TestOverview:
    def test_a_consumer_sees_balance_reach_share_and_a_payment_code(self, visit, club):
        top_up(club.consumer.member, 13_200_000)
        shown = text(visit(club.consumer.member, OVERVIEW))
        for part in ("Kontostand 11,88 €", "9 Tage bei 1,32 € pro Tag", "40 % deines Bezugs", "45,00 €"):
            assert part in shown
        assert "weniger als 20 Tage" in shown
        assert club.consumer.point.number in shown

    def test_a_producer_is_not_asked_for_money(self, visit, club):
        shown = text(visit(club.producer.member, OVERVIEW))
        assert "wächst um 0,88 €" in shown
        assert "100 % deiner Einspeisung" in shown
        assert "nichts aufladen" in shown
        assert "Bezugs" not in shown

    def test_open_days_are_named_with_their_cause(self, visit, club):
        deliver(club.producer.point, NEXT, 1)
        club.settle()
        assert "Noch offene Tage" in (shown := text(visit(club.consumer.member, OVERVIEW)))
        assert "11.04.2024 : Werte fehlen" in shown

    def test_a_name_stays_text(self, visit):
        assert "<b>Eva</b>" in text(visit(f.MemberFactory(name="<b>Eva</b>"), OVERVIEW))


class TestEnergy:
    def test_the_table_and_the_bar_hold_the_days_figures(self, visit, club):
        response = visit(club.consumer.member, ENERGY)
        assert texts(response, "//table[@class='values']/tbody/tr") == ["Mi, 10.04.2024 10,000 15,000 25,000"]
        assert html.fromstring(response.content).xpath("//g/rect/@height") == ["80.00", "120.00"]

    def test_the_calendar_names_each_days_state(self, visit, club):
        club.share(1, NEXT, quality=Quality.L3)
        club.settle()
        page = html.fromstring(visit(club.consumer.member, ENERGY).content.decode())
        assert page.xpath("//table[@class='calendar']//a/@aria-label") == [
            "10.04.2024: vollständig",
            "11.04.2024: vorläufig",
            "12.04.2024: Werte fehlen",
            "13.04.2024: Werte fehlen",
        ]

    def test_the_download_is_for_austrian_excel_and_tells_the_two_hours_apart(self, visit, set_today):
        day = date(2024, 10, 27)
        set_today(day + timedelta(days=1))
        club = Club(day, day)
        deliver(club.consumer.point, day, {8: "1.5", 12: 2})
        deliver(club.producer.point, day, 1)
        club.settle()
        content = visit(club.consumer.member, CSV, ansicht="tag").content.decode()
        assert content.startswith("\ufeffBeginn;Zeitzone;")
        assert len(rows := content.splitlines()[1:]) == 100
        assert rows[8] == "27.10.2024 02:00;MESZ;Bezug;1,500000;1,000000;0,000000;0,500000;0,000000;"
        assert rows[12].startswith("27.10.2024 02:00;MEZ;Bezug;2,000000;")
        assert visit(club.consumer.member, CSV, viertelstunden=1).content.decode() == content


class TestAccount:
    def test_postings_have_a_running_balance_and_a_difference_is_explained(self, visit, club):
        member = club.consumer.member
        top_up(member, 5_000_000, date(2024, 3, 1))
        club.share(20)
        club.share(10, NEXT, quality=Quality.L3)
        club.settle()

        response = visit(member, ACCOUNT)
        rows = texts(response, "//table[@class='postings']//td")
        assert rows == ["−1,32 €", "2,36 €", "−1,32 €", "3,68 €", "5,00 €"]
        assert "11.04.2024 Vorschau −1,32 €" in text(response)
        assert text(response).count("Differenz") == 1

        shown = text(visit(member, ONE_DAY, datum=DAY))
        assert "20 kWh × 10 ct + 20 % USt. −2,400000 €" in shown
        assert "20 kWh × 1 ct + 20 % USt. −0,240000 €" in shown
        assert "Deine Kosten für den Tag −2,640000 €" in shown
        assert "Differenz, gebucht am" in shown

    def test_a_day_paid_monthly_is_a_preview_until_the_close(self, visit):
        club = Club(buy={"payment": "monthly"})
        club.share(10)
        club.settle()
        assert "Vorschau" in text(visit(club.consumer.member, ONE_DAY, datum=DAY))
        club.close()
        assert "Vorschau" not in text(visit(club.consumer.member, ONE_DAY, datum=DAY))

    def test_the_blocked_reserve_is_shown_but_not_charged(self, visit):
        club = Club(vat="exempt", buy={"reserve": "blocked"})
        club.share(10)
        club.settle()
        shown = text(visit(club.consumer.member, ONE_DAY, datum=DAY))
        assert "0,200000 € nur gesperrt Deine Kosten für den Tag −1,120000 €" in shown
        assert "gesperrt 0,20 € −1,32 € sind verfügbar" in text(visit(club.consumer.member, ACCOUNT))


def test_a_document_opens_only_for_its_member(visit):
    club = Club()
    club.share(10)
    club.close()
    document = club.consumer.member.documents.get()
    assert "1,32 € abgebucht" in text(visit(club.consumer.member, DOCUMENTS))
    assert visit(club.consumer.member, f"{DOCUMENTS}{document.pk}.pdf").content.startswith(b"%PDF")
    assert visit(club.producer.member, f"{DOCUMENTS}{document.pk}.pdf").status_code == 404
    assert visit(club.producer.member, f"{DOCUMENTS}{10**30}.pdf").status_code == 404


def test_holders_of_one_point_never_see_each_others_days(visit):
    club = Club(last_day=None)
    club.consumer.last_day = DAY
    club.consumer.save()
    later = f.ConsumerFactory(point=club.consumer.point, community=club.community, first_day=NEXT)
    club.share("3.217")
    club.share("7.654", NEXT)
    club.settle()
    for member, own, foreign in ((club.consumer.member, "3,217", "7,654"), (later.member, "7,654", "3,217")):
        seen = "".join(
            visit(member, path, ansicht=zoom, datum=day, zaehlpunkt=later.point.number).content.decode()
            for path, zoom in [(ENERGY, "tag"), (ENERGY, "gesamt"), (CSV, "monat"), (ONE_DAY, "")]
            for day in (DAY, NEXT)
        )
        assert own in seen
        assert foreign not in seen


def test_someone_elses_point_is_ignored(visit, club):
    asked = visit(club.consumer.member, CSV, zaehlpunkt=club.producer.point.number)
    assert asked.content == visit(club.consumer.member, CSV).content


@pytest.mark.parametrize("path", PAGES)
def test_a_new_member_and_nonsense_get_a_page(visit, club, path):
    assert visit(f.MemberFactory(), path).status_code == 200
    assert visit(f.ConsumerFactory(first_day=TODAY + timedelta(days=9)).member, path).status_code == 200
    assert visit(f.ConsumerFactory(first_day=TODAY).member, path).status_code == 200
    for zoom, value in zip(
        ZOOMS * 2, ["0001-01-01", "9999-12-31", "2024-02-30", "\0", "-1", "²"], strict=False
    ):
        query = {"ansicht": zoom, "datum": value, "seite": value, "zaehlpunkt": value}
        assert visit(club.consumer.member, path, **query).status_code == 200
    assert visit(club.consumer.member, path, ansicht="woche").status_code == 200


def test_queries_do_not_grow_with_the_history(visit, client, set_today):
    club = Club(date(2024, 1, 31), None)
    set_today(date(2024, 4, 1))

    def counts_after(month):
        for day in Period.month_of(month):
            if day >= club.consumer.first_day:
                club.share(1, day)
        club.close(Period.month_of(month))
        visit(club.consumer.member, OVERVIEW)
        counts = {}
        for path, zoom in [*((path, "") for path in PAGES), *((ENERGY, zoom) for zoom in ZOOMS)]:
            with CaptureQueriesContext(connection) as queries:
                client.get(path, {"ansicht": zoom, "datum": month})
            counts[path, zoom] = len(queries)
        return counts

    short = counts_after(date(2024, 1, 31))
    counts_after(date(2024, 2, 1))
    long = counts_after(date(2024, 3, 1))
    assert {page: count for page, count in long.items() if count > short[page]} == {}
