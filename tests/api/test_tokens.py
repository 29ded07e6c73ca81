import re
from datetime import date, datetime

import pytest
from auditlog.models import LogEntry
from django.urls import reverse
from django.utils import timezone

from api import tokens
from api.models import Token
from billing.privacy.erasure import erase_or_note
from core.errors import Refused
from members.models import User
from tests import factories as f
from tests.api.client import Api
from tests.staff.people import staff_user

SECRET = r"ts_[0-9a-f]{8}_[0-9a-f]{64}"


def status_with(client, secret):
    return client.get("/api/v1/", headers={"Authorization": f"Bearer {secret}"}).status_code


def test_the_secret_is_stored_nowhere_and_use_is_noted(api):
    assert api.get("")["prefix"] == api.secret[:11]
    assert api.secret[12:] not in f"{list(Token.objects.values())} {list(LogEntry.objects.values())}"
    assert Token.objects.get().last_used_at


def test_a_token_works_through_its_last_day_in_vienna(db):
    secret = Api(reaches_all=True, last_day=date(2026, 1, 31)).secret
    assert tokens.use(secret, now=datetime.fromisoformat("2026-01-31T22:59Z"))
    assert not tokens.use(secret, now=datetime.fromisoformat("2026-01-31T23:00Z"))


def test_a_token_loses_what_its_owner_loses(db):
    owner, (kept, _lost) = staff_user("operator"), f.CommunityFactory.create_batch(2)
    api = Api(can_write=True, reaches_all=True, owner=owner)
    assert len(api.rows("communities/")) == 2
    owner.role.kind = "auditor"
    owner.role.save()
    owner.role.communities.set([kept])
    assert [row["code"] for row in api.rows("communities/")] == [kept.code]
    api.patch(f"communities/{kept.code}/", 403, name="x")
    User.objects.filter(pk=owner.pk).update(is_active=False)
    api.get("communities/", 403)
    owner.delete()
    api.get("communities/", 401)


def test_a_members_token_ends_with_the_erasure(db):
    api = Api(member=f.MemberFactory())
    assert erase_or_note(api.token.member, now=timezone.now()) == []
    api.get("", 401)
    assert Token.objects.get().name == ""


@pytest.mark.parametrize(
    "reach", [{}, {"member": True, "reaches_all": True}, {"member": True, "can_write": True}]
)
def test_an_unclear_or_too_wide_reach_is_refused(db, reach):
    with pytest.raises(Refused):
        Api(**reach | ({"member": f.MemberFactory()} if reach else {}))


def test_the_command_creates_lists_and_revokes(teilstrom, client):
    f.CommunityFactory(code="tal")
    secret = teilstrom("api_token", "create", "Buchhaltung", "--community", "tal", "--write").out.strip()
    assert status_with(client, secret) == 200
    [row] = teilstrom("api_token", "list", "--format", "json").rows
    assert (row["name"], row["access"], row["reach"]) == ("Buchhaltung", "write", "tal")
    assert teilstrom("api_token", "revoke", row["prefix"]).status == 0
    assert status_with(client, secret) == 401
    for wrong in (["revoke", "ts_0"], ["create", "x"], ["create", "x", "--member", "9"], ["create", "--all"]):
        assert teilstrom("api_token", *wrong).status == 1


def test_an_operator_sees_the_secret_once_and_revokes_it(db, client):
    client.force_login(staff_user("operator"))
    page = client.post(
        reverse("admin:api_token_do_issue"), {"name": "Haus", "member": f.MemberFactory().number}
    )
    [secret], token = re.findall(SECRET, page.text), Token.objects.get()
    assert status_with(client, secret) == 200
    assert secret not in client.get(reverse("admin:api_token_change", args=[token.pk])).text
    client.post(reverse("admin:api_token_do_revoke", args=[token.pk]))
    assert status_with(client, secret) == 401
    for user in (staff_user("auditor"), staff_user("staff", f.CommunityFactory())):
        client.force_login(user)
        assert (
            client.post(reverse("admin:api_token_do_issue"), {"name": "x", "reaches_all": "on"}).status_code
            == 403
        )


def test_a_member_has_a_limited_number_of_reading_tokens(db, client):
    member = f.MemberFactory(user=User.objects.create_user("anna@example.org"))
    client.force_login(member.user)
    pages = [
        client.post(reverse("portal-api-tokens"), {"name": "Haus", "can_write": "on"}) for _ in range(11)
    ]
    assert [len(re.findall(SECRET, page.text)) for page in pages] == [1] * 10 + [0]
    assert set(Token.objects.values_list("member", "can_write")) == {(member.pk, False)}
    assert status_with(client, re.search(SECRET, pages[0].text)[0]) == 200
