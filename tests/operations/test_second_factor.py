from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from django.urls import reverse

from members.models import User
from members.outbox import Mail
from tests.operations.books import PASSWORD, TOTP_SECRET
from tests.staff.people import staff_user


def test_the_last_operator_gets_in_again_and_is_warned(teilstrom, client):
    user, colleague = staff_user("operator", password=PASSWORD), staff_user("auditor")
    for each in (user, colleague):
        TOTP.activate(each, TOTP_SECRET)
        RecoveryCodes.activate(each)

    assert teilstrom("reset_second_factor", user.email.upper()).status == 0
    assert "has no second factor" in teilstrom("reset_second_factor", user.email).err

    assert [each.user for each in Authenticator.objects.all()] == [colleague, colleague]
    assert "zurückgesetzt" in Mail.objects.get(to=user.email).body
    client.post(reverse("account_login"), {"login": user.email, "password": PASSWORD})
    assert client.get("/admin/").status_code == 200


def test_only_staff_are_reset(teilstrom):
    TOTP.activate(User.objects.create_user("member@example.org"), TOTP_SECRET)
    done = teilstrom("reset_second_factor", "member@example.org")
    assert (done.status, "No staff log-in" in done.err, Authenticator.objects.count()) == (1, True, 1)
