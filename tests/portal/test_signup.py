import re
import subprocess
from datetime import timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from banking.models import BankSettings, Mandate
from members.logins import login_for
from members.mail import Mail
from members.models import Member
from membership.consents import publish
from membership.models import Application
from tests import factories as f

BASE = "/mitglied-werden/"
PASSWORD = "eine lange erfundene Phrase"
NUMBER = "AT0080000801000000000000000123456"
PERSON = {
    "first_name": "Erika",
    "last_name": "<b>Muster</b>",
    "born_on": "24031980",
    "email": "Erika@example.org",
    "street": "Sonnenweg 1",
    "postcode": "8010",
    "town": "Graz",
}
POINT = {
    "number": "at.008000.08010-0000000000 0000123456",
    "direction": "consumption",
    "site": "Sonnenweg 1",
    "yearly_kwh": "3.500",
}
PLANT = POINT | {
    "number": f.point_number(7),
    "direction": "generation",
    "plant": "pv",
    "capacity_kw": "9,8",
    "feed_in": "full",
    "tax_status": "private",
}
BANK = {"account_holder": "Erika Muster", "iban": "at48 3200 0000 1234 5864", "top_up_eur": "100.00"}


@pytest.fixture(autouse=True)
def club(db):
    f.OperatorFactory()
    f.SheetFactory()
    f.SheetFactory(tariff__side="producer")
    return f.CommunityFactory()


@pytest.fixture
def post(client, django_capture_on_commit_callbacks):
    def send(path, data=None):
        with django_capture_on_commit_callbacks(execute=True):
            return client.post(path if path.startswith("/") else BASE + path, data or {}, follow=True)

    return send


def where(response):
    return response.request["PATH_INFO"].removeprefix(BASE)


def fill_in(post, *points):
    post("", PERSON)
    for slot, point in enumerate(points or [POINT], 1):
        post(f"zaehlpunkte/{slot}/", point)
    post("paket/", {"packages": "regional"})
    form = post("konto/", BANK).context["form"]
    return post("zustimmung/", {name: "on" for name, field in form.fields.items() if field.required})


def link_in(mail):
    return re.search(r"/mitglied-werden/bestaetigen/\S+", mail.body)[0]


def test_an_applicant_confirms_and_gets_the_declaration(client, post, mailoutbox):
    publish("privacy", text="alt")
    publish("privacy", text="neu", sentence="Ich kenne die Datenschutzerklärung.")
    summary = fill_in(post, POINT, PLANT)
    assert "Energienetze Steiermark" in summary.text
    assert "<b>Muster" not in summary.text
    assert where(post("pruefen/")) == "gesendet/"
    link = link_in(mailoutbox[0])
    assert Mail.objects.get().body == ""

    assert client.get(link).status_code == 200
    assert post(link, {"password": "kurz"}).context["form"].errors
    assert not Member.objects.exists()
    status = post(link, {"password": PASSWORD})

    member = Member.objects.get()
    assert (member.iban, str(member.born_on)) == ("AT483200000012345864", "1980-03-24")
    assert member.user.check_password(PASSWORD)
    consumer, plant = member.application.data.points
    assert (consumer.number, consumer.yearly_kwh) == (NUMBER, 3500)
    assert (plant.capacity_kw, plant.full_feed_in, plant.yearly_kwh) == (Decimal("9.8"), True, None)
    assert where(status) == "status/"
    assert all(text in status.text for text in ("100,00", "RF401001", "<svg"))

    pdf = mailoutbox[1].attachments[0][1]
    assert client.get(BASE + "beitrittserklaerung.pdf").getvalue() == pdf
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True).stdout.decode()
    assert all(each in text for each in ("<b>Muster</b>", NUMBER, "Ich kenne die Datenschutz", "Version 2"))
    assert post(link, {"password": PASSWORD}).status_code == 404
    assert len(mailoutbox) == 2


@pytest.mark.parametrize("creditor_changes", [False, True])
def test_the_tick_for_direct_debit_signs_the_mandate_that_was_shown(
    client, post, mailoutbox, creditor_changes
):
    fill_in(post)
    assert "SEPA" not in client.get(BASE + "zustimmung/").text
    BankSettings.objects.create(creditor_id="AT61ZZZ01234567890", creditor_name="Einzug Muster GmbH")
    page = client.get(BASE + "zustimmung/")
    assert "AT61ZZZ01234567890" in page.text
    post("zustimmung/", dict.fromkeys(page.context["form"].fields, "on"))
    post("pruefen/")
    if creditor_changes:
        BankSettings.objects.update(creditor_name="Andere GmbH")
    post(link_in(mailoutbox[0]), {"password": PASSWORD})
    signed = Mandate.objects.in_force().values_list("iban", "creditor_id", "top_up_ueur")
    expected = [] if creditor_changes else [("AT483200000012345864", "AT61ZZZ01234567890", 100_000_000)]
    assert list(signed) == expected


def test_wrong_input_is_named_and_kept(client, post):
    response = post("", PERSON | {"uid": "ATU12345678", "born_on": "31.02.1980"})
    assert where(response) == ""
    assert set(response.context["form"].errors) == {"uid", "born_on"}
    assert 'value="31.02.1980"' in client.get(BASE).text

    post("", PERSON)
    assert post("zaehlpunkte/1/", POINT | {"number": "AT1"}).context["form"].errors.keys() == {"number"}
    post("zaehlpunkte/1/", POINT)
    assert post("zaehlpunkte/2/", POINT).context["form"].errors.keys() == {"number"}
    for status in ("business", "farmer"):
        errors = post("zaehlpunkte/2/", PLANT | {"tax_status": status}).context["form"].errors
        assert errors.keys() == {"tax_status"}
    post("zaehlpunkte/", {"remove": "2"})
    post("paket/", {"packages": "regional"})
    assert post("konto/", BANK | {"iban": "AT483200000012345865"}).context["form"].errors.keys() == {"iban"}


def test_going_back_keeps_half_a_step_without_complaint(client, post):
    fill_in(post)
    assert where(post("konto/", {"iban": "AT48 32", "back": ""})) == "paket/"
    response = client.get(BASE + "pruefen/", follow=True)
    assert where(response) == "konto/"
    assert 'value="AT48 32"' in response.text
    assert not response.context["form"].errors


def test_no_step_can_be_skipped_and_a_new_text_is_asked_anew(post):
    assert where(post("pruefen/")) == ""
    fill_in(post)
    publish("statutes", text="neu")
    assert where(post("pruefen/")) == "zustimmung/"
    assert not Application.objects.exists()


def test_a_choice_of_tariffs_is_asked_for(post):
    f.SheetFactory(tariff__code="fix")
    post("", PERSON)
    post("zaehlpunkte/1/", POINT)
    assert where(post("paket/", {"packages": "regional"})) == "tarif/"
    post("tarif/", {f"regional-{NUMBER}": "fix"})
    fill_in(post)
    post("pruefen/")
    assert Application.objects.get().data.points[0].tariffs == {"regional": "fix"}


def test_a_taken_point_and_a_known_address_show_nothing(client, post, mailoutbox, club):
    user = login_for("erika@example.org", "das alte Passwort")
    f.ConsumerFactory(point__number=NUMBER, point__site="Geheimweg", member__name="Geheim", community=club)
    pages = [fill_in(post), post("pruefen/")]
    assert where(pages[1]) == "gesendet/"

    assert where(post(link_in(mailoutbox[0]), {"password": PASSWORD})) == "/portal/anmelden/"
    user.refresh_from_db()
    assert user.check_password("das alte Passwort")
    client.force_login(user)
    pages.append(client.get(BASE + "status/"))
    assert NUMBER in pages[2].text
    assert not any("Geheim" in page.text for page in pages)


def test_a_forged_or_expired_link_does_nothing(post, mailoutbox):
    fill_in(post)
    post("pruefen/")
    link = link_in(mailoutbox[0])
    assert post(link[:-1] + "x/", {"password": PASSWORD}).status_code == 404
    Application.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert post(link, {"password": PASSWORD}).status_code == 404
    assert not Member.objects.exists()


def test_one_address_cannot_be_flooded(post, mailoutbox):
    fill_in(post)
    post("pruefen/")
    assert [post("gesendet/").status_code for _ in range(5)] == [200, 200, 200, 200, 429]
    assert len(mailoutbox) == 5


class TestAMistypedAddress:
    @pytest.fixture
    def wrong_link(self, post, mailoutbox):
        fill_in(post)
        post("pruefen/")
        return link_in(mailoutbox[0])

    def test_is_corrected_without_typing_again_and_its_link_is_dead(self, post, mailoutbox, wrong_link):
        assert post("gesendet/", {"correct": ""}).context["form"]["town"].value() == "Graz"
        post("", PERSON | {"email": "richtig@example.org"})
        assert where(post("pruefen/")) == "gesendet/"
        assert mailoutbox[1].to == [Application.objects.get().email] == ["richtig@example.org"]
        assert post(wrong_link, {"password": "a long invented phrase"}).status_code == 404

    def test_an_hour_later_the_browser_no_longer_shows_what_was_typed(self, post, wrong_link):
        Application.objects.update(submitted_at=timezone.now() - timedelta(minutes=61))
        assert "Erika" not in post("gesendet/", {"correct": ""}).text
        assert not Application.objects.exists()


def test_a_tariff_is_offered_at_its_whole_price(post):
    f.SheetFactory(tariff__code="dear", price_ct="20", service_fee_ct="1")
    post("", PERSON)
    post("zaehlpunkte/1/", POINT)
    # (20 + 1) ct with 20 % VAT, and 20 ct + 1 ct × 1.2 where the community is exempt.
    text = post("paket/", {"packages": "regional"}).text.replace("\xa0", " ")
    assert "25,2 ct" in text
    assert "21,2 ct" in text
