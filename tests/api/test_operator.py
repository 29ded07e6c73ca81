"""What only a token for all communities does."""

import pytest
from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile

from api.models import Answer
from api.resources import RESOURCES
from members.models import Operator, User
from members.outbox import Mail
from nightly.models import Night
from staff.scope import Scope
from tests import factories as f
from tests.api.client import faulty
from tests.banking.money import offer_mandates
from tests.billing.payments.people import consumer
from tests.routes.apirows import PDF
from tests.staff.people import staff_user


def test_every_list_of_the_admin_has_a_resource():
    served = {each.queryset.model for each in RESOURCES.values() if each.queryset is not None}
    # Entries come with their postings, two are `settings`, and no token issues tokens.
    apart = {"accounts.Entry", "banking.BankSettings", "members.Operator", "api.Token"}
    assert {model._meta.label for model in admin.site._registry.keys() - served} == apart


class TestSettings:
    def test_the_first_change_creates_the_operator(self, api):
        Operator.objects.all().delete()
        api.get("settings/operator/", 404)
        assert "street" in faulty(api.patch("settings/operator/", 400, name="Dach"))
        api.patch("settings/operator/", name="Dach", street="Weg 1", postcode="8010", town="Graz")
        api.patch("settings/operator/", first_top_up_eur="60")
        stored = api.get("settings/operator/")
        assert (stored["name"], stored["first_top_up_eur"]) == ("Dach", "60.00")

    def test_the_second_factor_is_left_to_the_admin(self, api):
        api.patch("settings/operator/", **api.get("settings/operator/"))
        assert faulty(api.patch("settings/operator/", 400, staff_need_totp=True)) == ["staff_need_totp"]

    def test_the_bank_has_defaults(self, api):
        before = api.get("settings/bank/")
        api.patch("settings/bank/", payout_threshold_eur=33.1)
        assert api.get("settings/bank/") == before | {"payout_threshold_eur": "33.10"}


@pytest.mark.parametrize(
    ("name", "row", "change"),
    [
        ("fee-rules", {"first_day": "2040-01-01", "yearly_eur": "12.00"}, {"yearly_eur": "24.00"}),
        ("bank-accounts", {"iban": "AT611904300234573201"}, {"name": "Sparkonto"}),
        ("chart-accounts", {"purpose": "sales", "number": 4010}, {"number": 4020}),
    ],
)
def test_a_table_row_is_added_once_changed_and_deleted(api, name, row, change):
    url = f"{name}/{api.post(f'{name}/', 201, **row)['id']}/"
    api.post(f"{name}/", 400, **row)
    assert api.patch(url, **change).items() >= (row | change).items()
    assert api.send("delete", url).status_code == 204
    api.get(url, 404)


class TestSheets:
    def test_the_next_is_copied_announced_once_and_deleted(self, api):
        f.SheetFactory()
        f.ConsumerFactory(member__email="anna@example.org")
        copy = api.post("tariffs/buy/copy-sheet/", 201, first_day="2090-01-01")
        assert [row["last_day"] for row in api.rows("sheets/")] == ["2089-12-31", None]
        url = f"sheets/{copy['id']}/"
        assert [api.post(f"{url}announce/")["mailed"] for _twice in range(2)] == [1, 0]
        assert api.send("delete", url).status_code == 204

    def test_what_is_invoiced_or_in_use_stays(self, api, club):
        club.close()
        for url in (f"sheets/{club.buy.pk}/", "tariffs/buy/", "communities/tal/"):
            assert api.send("delete", url).status_code == 409
            api.get(url)

    def test_a_tariff_without_one_has_nothing_to_copy(self, api):
        api.post(f"tariffs/{f.TariffFactory().code}/copy-sheet/", 409)


def test_a_legal_text_gets_versions(api):
    first = api.post("legal-texts/publish/", 201, kind="privacy", text="Wir speichern wenig.")
    api.get(f"legal-texts/{first['id']}/pdf/", 404)
    api.upload("legal-texts/publish/", 409, kind="privacy", pdf=SimpleUploadedFile("a.pdf", b"GIF"))
    second = api.upload("legal-texts/publish/", 201, kind="privacy", pdf=SimpleUploadedFile("a.pdf", PDF))
    assert (first["version"], second["version"]) == (1, 2)
    assert api.send("get", f"legal-texts/{second['id']}/pdf/").content == PDF


def test_an_invitation_hides_its_link_and_is_tried_again(api):
    url = f"members/{f.MemberFactory(email='anna@example.org').number}/invite/"
    assert [api.post(url)["is_mailed"] for _twice in range(2)] == [True, False]
    Mail.objects.update(status="failed")
    [mail] = api.rows("mails/?status=failed")
    assert (mail["to"], mail["body"]) == ("anna@example.org", None)
    assert api.post(f"mails/{mail['id']}/retry/")["status"] == "queued"


def test_an_erasure_is_done_or_noted(api):
    free, bound = f.MemberFactory(), f.ConsumerFactory().member
    api.send("patch", f"members/{free.number}/", {"name": "Jörg Gelöscht"}, key="k")
    assert api.post(f"members/{free.number}/erase/") == {"obstacles": []}
    assert Answer.objects.get().body == ""
    assert api.get(f"members/{free.number}/")["erased_at"]
    assert api.post(f"members/{bound.number}/erase/")["obstacles"]
    assert [row["member"] for row in api.rows("erasure-requests/")] == [bound.number]


class TestStaff:
    def test_is_invited_moved_and_dismissed(self, api):
        tal, berg = f.CommunityFactory(code="tal"), f.CommunityFactory(code="berg")
        made = api.post("staff/", 201, email="kassa@example.org", kind="staff", communities=["tal"])
        user = User.objects.get(pk=made["id"], email=Mail.objects.get().to)
        assert Scope.of(user).community_ids == {tal.pk}
        api.post(f"staff/{user.pk}/change-role/", kind="auditor", communities=["berg"])
        assert (Scope.of(user).community_ids, Scope.of(user).can_write) == ({berg.pk}, False)
        api.post(f"staff/{user.pk}/dismiss/", 204)
        assert api.rows("staff/") == []

    def test_operators_are_left_to_the_admin(self, api):
        assert faulty(api.post("staff/", 400, email="a@example.org", kind="operator")) == ["kind"]
        api.post(f"staff/{staff_user('operator').pk}/dismiss/", 403)


def test_a_mandate_is_stopped(api):
    offer_mandates()
    consumer(10, mandate=50)
    [mandate] = api.rows("mandates/", is_running="true")
    assert mandate["top_up_eur"] == "50.00"
    assert api.post(f"mandates/{mandate['id']}/stop/")["end"] == "stopped"


def test_a_night_comes_with_its_steps(api):
    night = Night.objects.create(day="2026-01-05", state="problems")
    night.parts.create(step="settle", state="problems", problems=["Ein Preis fehlt"], count=3)
    [step] = api.get(f"nights/{night.pk}/")["steps"]
    assert (step["name"], step["count"], step["problems"]) == ("settle", 3, ["Ein Preis fehlt"])


def test_the_history_names_the_token(api):
    number, _other = (member.number for member in f.MemberFactory.create_batch(2))
    api.patch(f"members/{number}/", town="Linz")
    _made, change = api.rows("history/", member=number)
    assert (change["by"], change["changes"]) == (api.token.actor.email, {"town": ["Graz", "Linz"]})
