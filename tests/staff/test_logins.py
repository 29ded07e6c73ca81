import re

import pytest
from allauth.mfa.models import Authenticator

from core.errors import Refused
from members.logins import login_for
from members.models import User
from members.outbox import Mail
from staff import logins
from staff.scope import Scope
from tests import factories as f
from tests.staff.people import staff_user

PASSWORD = "a long invented phrase"
FIRST = {"email": "First@example.org", "password": PASSWORD, "again": PASSWORD}


def test_the_first_log_in_needs_the_code_and_works_once(db, client):
    assert client.get("/admin/", follow=True).redirect_chain[-1][0] == "/admin/start/"
    assert "stimmt nicht" in client.post("/admin/start/", FIRST | {"code": "AAAÄ"}).text
    assert not User.objects.exists()

    typed = FIRST | {"code": logins.setup_code().lower()}
    assert "Betreiber eintragen" in client.post("/admin/start/", typed, follow=True).text
    assert Scope.of(User.objects.get(email="first@example.org")).is_operator
    assert client.post("/admin/start/", typed | {"email": "second@example.org"}).status_code == 404


def test_an_invitation_leads_to_a_password_once_and_is_not_shown_to_staff(db, client):
    community = f.CommunityFactory()
    client.force_login(staff_user("operator"))
    form = {"email": "new@example.org", "kind": "staff", "communities": [community.pk]}
    client.post("/admin/members/user/do/invite/", form)
    mail = Mail.objects.get()
    link = re.search(r"/admin/invitation/\S+", mail.body)[0]
    assert link not in client.get(f"/admin/members/mail/{mail.pk}/change/").text

    client.logout()
    client.post(
        client.get(link, follow=True).redirect_chain[-1][0], {"password1": PASSWORD, "password2": PASSWORD}
    )
    user = User.objects.get(email="new@example.org")
    assert user.check_password(PASSWORD)
    assert Scope.of(user).community_ids == {community.pk}
    assert client.get(link).status_code == 410


def test_an_invited_member_keeps_their_password(db):
    login_for("nora@example.org", PASSWORD)
    assert logins.invite("Nora@example.org", "auditor", [], all_communities=True).check_password(PASSWORD)
    assert "/invitation/" not in Mail.objects.get().body


@pytest.mark.parametrize(("kind", "all_communities"), [("staff", True), ("staff", False), ("auditor", False)])
def test_a_role_names_its_communities(db, kind, all_communities):
    with pytest.raises(Refused):
        logins.invite("new@example.org", kind, [], all_communities=all_communities)
    assert not User.objects.exists()


def test_the_last_operator_who_can_log_in_stays(db, client):
    last = User.objects.create_superuser("last@example.org", PASSWORD)
    staff_user("operator")  # invited, without a password
    client.force_login(last)
    url, auditor = f"/admin/members/user/{last.pk}/do/", {"kind": "auditor", "all_communities": "on"}
    assert "der letzte Betreiber" in client.post(url + "dismiss/").text
    assert "der letzte Betreiber" in client.post(url + "change_role/", auditor).text

    staff_user("operator", password=PASSWORD)
    client.post(url + "change_role/", auditor)
    assert not Scope.of(User.objects.get(pk=last.pk)).can_write


def test_a_required_second_factor_opens_the_admin_once_it_is_set_up(db, client):
    f.OperatorFactory(staff_need_totp=True)
    client.force_login(user := staff_user("auditor"))
    assert client.get("/admin/").status_code == 302
    Authenticator.objects.create(user=user, type="totp", data={})
    assert client.get("/admin/").status_code == 200
