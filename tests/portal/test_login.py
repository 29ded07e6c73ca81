"""Log-in, reset, change of address, second factor and invitations, as a browser would use them."""

import re
import time
from datetime import timedelta

import pytest
from allauth.mfa.totp.internal import auth as totp
from django.core import mail
from django.test import Client
from django.urls import reverse

from members import invitations
from members.logins import login_for
from members.models import User
from tests import factories as f

EMAIL, PASSWORD, NEW = "mira@example.org", "a long invented phrase", "quite another sentence"
CHOSEN = {"password1": NEW, "password2": NEW}

pytestmark = pytest.mark.django_db


@pytest.fixture
def mails_of(django_capture_on_commit_callbacks):
    def run(action, *arguments):
        mail.outbox.clear()
        with django_capture_on_commit_callbacks(execute=True):
            action(*arguments)
        return list(mail.outbox)

    return run


@pytest.fixture
def member():
    return f.MemberFactory(email=EMAIL, user=login_for(EMAIL, PASSWORD))


def link_in(message):
    return re.search(r"http://127.0.0.1:8000(/portal/\S+)", message.body)[1]


def log_in(client, email=EMAIL, password=PASSWORD, **extra):
    return client.post(reverse("account_login"), {"login": email, "password": password}, **extra)


def reauthenticate(client):
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})


def is_in(client):
    return "_auth_user_id" in client.session


def code_for(secret):
    return totp.format_hotp_value(totp.hotp_value(secret, int(time.time()) // 30))


def with_totp(user):
    totp.TOTP.activate(user, secret := totp.generate_totp_secret())
    return secret


class TestLogIn:
    def test_leads_members_to_the_portal_and_staff_to_the_admin(self, member):
        User.objects.create_superuser("staff@example.org", PASSWORD)
        assert log_in(Client(), "Mira@Example.org").url == "/portal/"
        assert log_in(Client(), "staff@example.org").url == "/admin/"

    def test_does_not_tell_whether_an_address_is_known(self, client, member):
        errors = [log_in(client, each, "wrong").context["form"].errors for each in (EMAIL, "x@example.org")]
        assert errors[0] == errors[1] != {}

    def test_five_failures_lock_an_address_from_anywhere(self, client, member):
        for attempt in range(5):
            log_in(client, password="wrong", REMOTE_ADDR=f"192.0.2.{attempt}")
        assert "Zu viele" in log_in(client).text
        assert not is_in(client)

    def test_the_admin_has_no_way_round_the_second_factor(self, client):
        secret = with_totp(User.objects.create_superuser(EMAIL, PASSWORD))
        answer = client.post("/admin/login/", {"username": EMAIL, "password": PASSWORD})
        assert answer.url.startswith(reverse("account_login"))
        assert log_in(client).url == reverse("mfa_authenticate")
        assert not is_in(client)
        assert client.post(reverse("mfa_authenticate"), {"code": code_for(secret)}).url == "/admin/"

    def test_totp_is_turned_on_with_a_code_and_a_recovery_code_works_once(self, client, member, mails_of):
        log_in(client)
        reauthenticate(client)
        secret = client.get(reverse("mfa_activate_totp")).context["form"].secret
        (notice,) = mails_of(client.post, reverse("mfa_activate_totp"), {"code": code_for(secret)})
        assert "Zwei-Schritt-Anmeldung ist eingeschaltet" in notice.body
        code = client.get(reverse("mfa_download_recovery_codes")).text.split()[0]
        for works in (True, False):
            log_in(visitor := Client())
            visitor.post(reverse("mfa_authenticate"), {"code": code})
            assert is_in(visitor) is works

    def test_login_for_keeps_a_password(self, member):
        assert login_for(" MIRA@example.org", NEW) == member.user
        assert User.objects.get().check_password(PASSWORD)


class TestReset:
    URL = "/portal/passwort/vergessen/"

    def test_the_link_sets_a_password_once_and_signs_nobody_in(self, client, member, mails_of):
        (message,) = mails_of(client.post, self.URL, {"email": EMAIL})
        (notice,) = mails_of(client.post, client.get(link_in(message)).url, CHOSEN)
        assert "Dein Passwort wurde geändert" in notice.body
        assert not is_in(client)
        assert User.objects.get().check_password(NEW)
        assert Client().get(link_in(message), follow=True).context["token_fail"]

    def test_an_unknown_address_gets_the_same_answer_and_no_mail(self, client, member, mails_of):
        assert mails_of(client.post, self.URL, {"email": "x@example.org"}) == []
        assert len({client.post(self.URL, {"email": each}).url for each in (EMAIL, "x@example.org")}) == 1

    def test_is_limited_per_address(self, client):
        assert [client.post(self.URL, {"email": EMAIL}).status_code for _ in range(6)] == [302] * 5 + [429]

    def test_an_imported_member_gets_the_invitation(self, client, mails_of):
        f.MemberFactory(email="Mira@example.org")
        (message,) = mails_of(client.post, self.URL, {"email": EMAIL})
        assert client.post(link_in(message), CHOSEN).url == "/portal/"


class TestChangeOfAddress:
    @pytest.fixture
    def link(self, client, member, mails_of):
        log_in(client)
        reauthenticate(client)
        (message,) = mails_of(client.post, "/portal/e-mail/", {"email": "new@example.org", "action_add": ""})
        assert message.to == ["new@example.org"]
        return link_in(message)

    def addresses(self, member):
        member.refresh_from_db()
        return {member.email, User.objects.get(pk=member.user_id).email}

    def test_applies_once_confirmed_and_warns_the_old_address(self, client, member, link, mails_of):
        assert self.addresses(member) == {EMAIL}
        (notice,) = mails_of(client.post, link)
        assert notice.to == [EMAIL]
        assert self.addresses(member) == {"new@example.org"}

    def test_needs_the_password_again(self, client, member):
        client.force_login(member.user)
        answer = client.post("/portal/e-mail/", {"email": "new@example.org", "action_add": ""})
        assert answer.url.startswith(reverse("account_reauthenticate"))

    def test_only_the_log_in_that_asked_can_confirm(self, member, link):
        other = Client()
        other.post(link)
        other.force_login(login_for("otto@example.org", PASSWORD))
        other.post(link)
        assert self.addresses(member) == {EMAIL}

    def test_another_log_ins_address_is_refused(self, client, member, link):
        User.objects.create_superuser("new@example.org")
        assert "nicht verwendet werden" in client.post(link, follow=True).text
        assert self.addresses(member) == {EMAIL}

    def test_an_unconfirmed_address_gets_no_reset_link(self, link, mails_of):
        assert mails_of(Client().post, TestReset.URL, {"email": "new@example.org"}) == []


class TestInvitation:
    @pytest.fixture
    def invite(self, teilstrom, mails_of):
        return lambda *options: mails_of(teilstrom, "invite_members", *options)

    def test_members_who_share_an_address_share_a_log_in(self, client, invite):
        home, farm = f.MemberFactory(email=EMAIL), f.MemberFactory(email=EMAIL.upper())
        (message,) = invite()
        assert invite() == []
        assert client.post(link_in(message), {"password1": "short", "password2": "short"}).status_code == 200
        assert client.post(link_in(message), CHOSEN).url == "/portal/"
        assert set(User.objects.get().members.all()) == {home, farm}
        assert Client().post(link_in(message), CHOSEN).status_code == 410

    def test_an_existing_log_in_keeps_its_password_and_is_not_opened(self, client, member, invite):
        farm = f.MemberFactory(email=EMAIL)
        client.post(link_in(*invite()), CHOSEN)
        assert not is_in(client)
        assert User.objects.get(members=farm).check_password(PASSWORD)

    def test_expires(self, client, invite, monkeypatch):
        f.MemberFactory(email=EMAIL)
        link = link_in(*invite())
        monkeypatch.setattr(invitations, "VALID_FOR", timedelta(seconds=-1))
        assert client.get(link).status_code == 410

    def test_ends_when_the_address_is_corrected(self, client, invite):
        member = f.MemberFactory(email="mistyped@example.org")
        link = link_in(*invite())
        member.email = EMAIL
        member.save()
        assert client.get(link).status_code == 410

    def test_can_be_narrowed_and_names_who_has_no_address(self, teilstrom, invite):
        first, second, _third = (f.ConsumerFactory(member__email=f"{n}@example.org") for n in range(3))
        assert [each.to for each in invite("--community", first.community.code)] == [["0@example.org"]]
        assert [each.to for each in invite("--member", second.member.number)] == [["1@example.org"]]
        unreachable = f.MemberFactory()
        assert str(unreachable) in teilstrom("invite_members").err
        assert teilstrom("invite_members", "--member", "none").status == 1
