"""What a token for one community does, and what it leaves to the operator."""

from datetime import timedelta

import pytest

from core.days import vienna_today
from members.models import Member
from members.outbox import Mail
from membership import spans
from membership.models import Enrolment, GridRequest
from tests import factories as f
from tests.api.client import Api, faulty
from tests.billing.club import DAY, Club

ANNA = {"name": "Anna Muster", "street": "Weg 1", "postcode": "8010", "town": "Graz"}
IBAN = "AT611904300234573201"


@pytest.fixture
def span(api):
    f.SheetFactory()
    return f.ConsumerFactory(factor=50, community__code="tal", member__email="alt@example.org")


@pytest.fixture
def scoped(span):
    return Api(can_write=True, communities=[span.community])


class TestLeftToTheOperator:
    def test_a_member_and_a_point_that_are_also_elsewhere(self, span, scoped):
        member, point = f"members/{span.member.number}/", f"metering-points/{span.point.number}/"
        scoped.patch(member, phone="1")
        scoped.patch(point, site="Hof")
        f.ConsumerFactory(factor=50, point=span.point, member=span.member)
        scoped.patch(member, 403, iban=IBAN)
        scoped.patch(point, 403, site="Stall")
        for name in ("suspend", "readmit", "reset-log-in"):
            scoped.post(f"{member}{name}/", 403)
        scoped.post(f"{point}record-tax-status/", 403, first_day="2030-01-01", status="farmer")

    def test_what_decides_which_data_reaches_a_community(self, scoped):
        scoped.patch("communities/tal/", **scoped.get("communities/tal/") | {"phone": "1"})
        scoped.patch("communities/tal/", 403, partner_id="RC999999")

    def test_the_enrolment_of_the_same_point_in_another_community(self, span, scoped):
        beg = f.ConsumerFactory(factor=50, point=span.point, member=span.member, community__kind="beg")
        here, there = (spans.enrolment_of(each) for each in (span, beg))
        Enrolment.objects.update(status="staff", admitted_on=None)
        scoped.post(f"enrolments/{here.pk}/record-side-agreement/", signed_on=DAY)
        Enrolment.objects.update(status="staff")
        scoped.post(f"enrolments/{here.pk}/admit/")
        there.refresh_from_db()
        assert (there.admitted_on, there.side_agreement_on) == (None, None)


def test_a_new_account_is_told_to_the_old_address(span, scoped):
    changed = scoped.patch(f"members/{span.member.number}/", iban=IBAN, email="neu@example.org")
    assert (changed["iban"], changed["email"]) == (IBAN, "neu@example.org")
    assert Mail.objects.get(key__startswith="bank-account:").to == "alt@example.org"


def test_a_new_member_comes_with_a_point_or_not_at_all(span, scoped):
    def body(number):
        point = {"number": number, "direction": "consumption"}
        return {"new_member": ANNA, "point": point, "community": "tal", "tariff": "buy"}

    scoped.post("participations/", 409, **body(span.point.number), first_day="2030-01-01")
    assert not Member.objects.filter(name=ANNA["name"]).exists()
    both = body(f.point_number(901)) | {"member": span.member.number}
    assert faulty(scoped.post("participations/ask/", 400, **both)) == ["member"]
    made = scoped.post("participations/", 201, **body(f.point_number(901)), first_day="2030-01-01")
    assert scoped.get(f"members/{made['member']}/")["name"] == ANNA["name"]
    asked = scoped.post("participations/ask/", 201, **body(f.point_number(902)))
    assert scoped.post(f"enrolments/{asked['id']}/withdraw/")["status"] == "ended"


def test_a_new_holder_is_asked_for(span, scoped):
    day = vienna_today() + timedelta(days=30)
    holder = scoped.post(f"participations/{span.pk}/request-holder/", new_member=ANNA, from_day=day)
    [notice] = scoped.rows("grid-requests/", kind="deregister")
    assert notice["wanted_day"] == str(day - timedelta(days=1))
    assert [row["point"] for row in scoped.rows("enrolments/", member=holder["number"])] == [
        span.point.number
    ]


def test_a_share_a_fixed_factor_and_a_notice_period(span, scoped):
    url = f"participations/{span.pk}/"
    scoped.post(f"{url}request-share/", 409, static_share_percent="12.5")
    scoped.post(f"{url}change/", from_day=span.first_day, static_share_percent="10")
    scoped.patch("communities/tal/", distribution="static")
    assert scoped.post(f"{url}request-share/", static_share_percent="12.5")["kind"] == "change_share"
    assert scoped.post(f"{url}agree-notice/", notice_months=6)["notice_months"] == 6
    scoped.post(f"{url}fix-factor/", fixed=True)
    assert spans.running_enrolment(span).factor_is_chosen


def test_a_request_that_waits_for_another_is_not_confirmed(span, scoped):
    first = scoped.post(f"participations/{span.pk}/request-factor/", factor=40)
    held = scoped.post(f"participations/{span.pk}/give-notice/")
    GridRequest.objects.filter(pk=held["id"]).update(waits_for=first["id"])
    scoped.post(f"grid-requests/{held['id']}/mark-sent/", 409)
    scoped.post(f"grid-requests/{held['id']}/confirm/", 409, day=held["wanted_day"])


def test_leaving_keeps_the_period_and_to_the_tokens_communities(span, scoped):
    f.ConsumerFactory(member=span.member)
    url = f"members/{span.member.number}/leave/"
    scoped.post(url, 409, last_day=vienna_today())
    scoped.post(url)
    assert GridRequest.objects.get(kind="deregister").community == span.community


def test_a_closed_month_its_pool_and_its_journal(api):
    club = Club(code="tal", vat="exempt", buy={"reserve": "pool"})
    club.share(100)  # the pool gets 20 % of 100 kWh at 10 ct
    club.close()
    scoped, stranger = Api(can_write=True, communities=[club.community]), Club().consumer.member
    assert [
        (row["community"], row["stage"]) for row in scoped.get("months/", month="2024-04")["results"]
    ] == [("tal", "closed")]
    journal = scoped.send("get", "reports/journal/?community=tal&first_day=2024-04-01&last_day=2024-04-30")
    assert journal.content.startswith(b"satzart;konto;")
    f.ConsumerFactory(member=club.consumer.member, community=club.community, first_day=vienna_today())
    payment = {"community": "tal", "amount_eur": "0.75", "reason": "Beschluss"}
    assert faulty(scoped.post("pools/pay/", 400, **payment, member=stranger.number)) == ["member"]
    assert scoped.post("pools/pay-back/", **payment) == {"paid_out_eur": "0.75", "surplus_eur": "1.25"}
    scoped.post("pools/pay-back/", 409, **payment)
    assert scoped.post("pools/pay/", **payment, member=None)["surplus_eur"] == "0.50"
