import re
from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing.models import ErasureRequest
from core.days import ONE_DAY, add_months, vienna_today
from members.logins import login_for
from members.models import User
from tariffs.models import ZeroSheet
from tests import factories as f
from tests.banking.money import CREDITOR_ID, IBAN, OTHER_IBAN, offer_mandates, top_up
from tests.billing.club import APRIL, DAY, Club
from tests.routes.world import PASSWORD


@pytest.fixture
def member(db, client):
    user = login_for("erika@example.org", PASSWORD)
    client.force_login(user)
    return f.MemberFactory(user=user, email=user.email, iban=IBAN, name='=<b>"Erika"</b>')


@pytest.fixture
def span(member):
    f.SheetFactory(binding="year")
    return f.ConsumerFactory(member=member)


@pytest.fixture
def plant(span):
    ZeroSheet.objects.create(first_day=f.LONG_AGO, window="day", service_fee_ct=2, max_recipients=5)
    return f.ProducerFactory(member=span.member, community=span.community)


@pytest.fixture
def send(client):
    """Posts twice, as an impatient member does, and returns the first answer."""

    def twice(name, *args, **data):
        first, second = (client.post(reverse(f"portal-{name}", args=args), data) for _click in range(2))
        assert second.status_code < 400
        return first

    return twice


def page(client, name, *args):
    return client.get(reverse(f"portal-{name}", args=args)).content.decode()


def test_contact_details_change_and_stay_text(client, member, send):
    send("contact", street="<i>Weg 2", postcode="1010", town="Wien", number="1", iban=OTHER_IBAN)
    member.refresh_from_db()
    assert (member.street, member.iban) == ("<i>Weg 2", IBAN)
    assert "=&lt;b&gt;&quot;Erika&quot;&lt;/b&gt;<br>&lt;i&gt;Weg 2" in page(client, "profile")


def test_a_form_shown_for_another_membership_changes_nothing(member, send):
    send("contact", street="Weg 2", postcode="1010", town="Wien", membership="another")
    member.refresh_from_db()
    assert member.town == "Graz"


def test_a_new_iban_needs_the_password(member, send):
    account = {"iban": "at48 3200 0000 1234 5864", "holder": "Erika"}
    assert "password" in send("bank-account", **account, password="wrong").context["form"].errors
    assert not member.mails.exists()
    send("bank-account", **account, password=PASSWORD)
    member.refresh_from_db()
    assert (member.iban, member.mails.get().to) == (OTHER_IBAN, "erika@example.org")


def test_all_forms_share_the_tries_of_the_password(client, member):
    names = ["bank-account", "download", "erasure"] * 2
    answers = [client.post(reverse(f"portal-{name}"), {"password": "wrong"}) for name in names]
    assert [each.status_code for each in answers] == [200] * 5 + [429]


def test_a_mandate_is_offered_signed_and_revoked(client, member, send):
    assert reverse("portal-mandate") not in page(client, "profile")
    offer_mandates()
    assert CREDITOR_ID in page(client, "mandate")
    assert "agreed" in send("mandate", amount="50").context["form"].errors
    send("mandate", amount="1.250,50", agreed="on")
    assert member.mandates.get().top_up_ueur == 1_250_500_000
    send("mandate-revoke")
    assert member.mandates.get().end == "revoked"


def test_a_payout_is_limited_requested_and_withdrawn(member, send):
    top_up(member, "50")
    assert "höchstens 50,00" in send("payout", amount="50,01").content.decode()
    send("payout", amount="20,50")
    send("payout-withdraw")
    assert list(member.payout_requests.values_list("amount_ueur", "state")) == [(20_500_000, "withdrawn")]


def test_consents_are_given_and_revoked(member, send):
    send("consents", kind="marketing", give="true")
    send("consents", kind="marketing")
    send("consents", kind="email")
    member.refresh_from_db()
    assert member.by_post
    assert member.consents.get().revoked_at
    assert send("consents", kind="contract").context["form"].errors


def test_a_tariff_changes_when_the_binding_ends(span, send):
    other = f.SheetFactory(tariff__code="flex").tariff
    new_year = date(vienna_today().year + 1, 1, 1)
    assert send("tariff", span.pk, tariff="flex", first_day=vienna_today()).context["form"].errors
    send("tariff", span.pk, tariff="flex", first_day=new_year)
    spans = span.member.participations.order_by("first_day").values_list("tariff", "last_day")
    assert list(spans) == [(span.tariff_id, new_year - ONE_DAY), (other.pk, None)]


def test_notice_needs_a_confirmation_and_its_period(client, span, send):
    earliest, requests = add_months(vienna_today(), 2) - ONE_DAY, span.member.grid_requests
    assert f"frühestens zum {earliest:%d.%m.%Y}" in page(client, "notice", span.pk)
    send("notice", span.pk, last_day=earliest)
    send("notice", span.pk, last_day=add_months(vienna_today(), 1) - ONE_DAY, confirmed="true")
    assert not requests.exists()
    send("notice", span.pk, last_day=earliest, confirmed="true")
    assert requests.get().wanted_day == earliest
    send("notice-withdraw", requests.get().pk)
    assert requests.get().state == "withdrawn"


def test_naming_a_recipient_looks_the_same_whoever_has_the_point(client, plant, send):
    known = [
        f.ConsumerFactory(community=plant.community),
        f.ConsumerFactory(),
        f.ProducerFactory(community=plant.community),
    ]
    seen = set()
    for number in [each.point.number for each in known] + [f.point_number(1)]:
        answer = send("gifts", plant=plant.point_id, recipient=number)
        wish = plant.member.gift_wishes.get()
        text = f"{answer.url} {page(client, 'gifts')} {page(client, 'wish-end', wish.pk)}"
        text = re.sub(r'csrfmiddlewaretoken" value="\w+"', "", text)
        seen.add(text.replace(number, "").replace(f"/{wish.pk}/", ""))
        for gift in plant.member.gifts.all():
            assert client.get(reverse("portal-gift-end", args=[gift.pk])).status_code == 404
        send("wish-end", wish.pk)
        page(client, "gifts")
    assert len(seen) == 1


def test_nobody_gives_from_anothers_plant(plant, send):
    answer = send("gifts", plant=f.ProducerFactory().point_id, recipient=f.point_number(1))
    assert "plant" in answer.context["form"].errors


def test_another_point_is_added_with_its_consents_and_withdrawn(span, send):
    point = {"number": f.point_number(1), "direction": "consumption", "site": "Weg 2", "yearly_kwh": "3.000"}
    point["packages"] = "regional"
    ticks = dict.fromkeys(send("point-add", **point).context["consents"].fields, "on")
    assert send("point-add", **point, confirmed="true").context["consents"].errors
    assert send("point-add", **point, **ticks, confirmed="true").url == reverse("signup-status")
    enrolment = span.member.enrolments.get()
    assert (enrolment.point.number, enrolment.data.yearly_kwh) == (f.point_number(1), 3000)
    send("point-withdraw", enrolment.pk)
    assert span.member.enrolments.get().status == "ended"


def test_downloads_are_limited(client, member):
    answers = [client.post(reverse("portal-download"), {"password": PASSWORD}) for _try in range(4)]
    assert [each.status_code for each in answers] == [200, 200, 200, 429]
    assert answers[0].getvalue().startswith(b"PK")


def test_erasure_is_noted_while_a_point_takes_part(client, span, send):
    send("erasure", password=PASSWORD, understood="on")
    assert ErasureRequest.objects.get().member == span.member
    assert "nimmt noch teil" in page(client, "erasure")
    send("erasure-withdraw")
    assert not ErasureRequest.objects.exists()


def test_erasure_logs_out_and_says_how_long_the_books_stay(member, send):
    top_up(member, "5")
    top_up(member, "-5")
    assert "31.12.2031" in send("erasure", password=PASSWORD, understood="on").content.decode()
    assert not User.objects.exists()


def test_queries_do_not_grow_with_history(client, member):
    club = Club(last_day=None)
    club.consumer.member = member
    club.consumer.save()

    def counts():
        names = ("profile", "consents", "payout", "points", "gifts", "erasure", "mandate")
        for name, *args in [*zip(names), ("tariff", club.consumer.pk), ("notice", club.consumer.pk)]:
            with CaptureQueriesContext(connection) as queries:
                page(client, name, *args)
            yield name, len(queries)

    club.share(10)
    club.settle()
    before = dict(counts())
    for offset in range(1, 25):
        club.share(10, DAY + timedelta(offset))
    club.close(APRIL)
    club.settle()
    assert dict(counts()) == before
