from allauth.account.models import EmailAddress, EmailConfirmationHMAC
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret

from tests.routes.table import EVERYONE, OWNER, SIGNED_IN, STAFF, Route

OPEN = [
    "welcome", "admin-password", "account_login", "account_logout", "account_inactive", "account_signup",
    "account_reset_password", "account_reset_password_done", "account_reset_password_from_key_done",
    "mfa_authenticate",
]  # fmt: skip
OWN_LOGIN = [
    "account_reauthenticate", "account_email", "account_change_password", "account_set_password",
    "mfa_reauthenticate", "mfa_index", "mfa_activate_totp", "mfa_deactivate_totp", "mfa_view_recovery_codes",
    "mfa_generate_recovery_codes", "mfa_download_recovery_codes",
]  # fmt: skip


def prepare(world):
    for user in (world.member.user, world.other.user, world.staff):
        TOTP.activate(user, generate_totp_secret())
        RecoveryCodes.activate(user)
    address = EmailAddress.objects.create(user=world.member.user, email="new@example.org")
    world.confirmation_key = EmailConfirmationHMAC(address).key


ROUTES = [
    *(Route(name, EVERYONE) for name in OPEN),
    *(Route(name, SIGNED_IN) for name in OWN_LOGIN),
    Route("admin-login", STAFF),
    Route("switch-member", OWNER, data=lambda world: {"number": world.member.member.number}),
    Route("invitation", EVERYONE, lambda world: {"token": "made-up"}),
    Route("account_confirm_email", SIGNED_IN, lambda world: {"key": world.confirmation_key}),
    Route(
        "account_reset_password_from_key",
        EVERYONE,
        lambda world: {"uidb36": world.member.user.pk, "key": "made-up"},
    ),
]
