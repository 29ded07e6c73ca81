"""The views of allauth that we use, at German addresses. Its sign-up is not among them."""

from allauth.account import views as account
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as codes
from allauth.mfa.totp import views as totp
from django.contrib.auth.decorators import login_required
from django.urls import path, re_path
from django.views.generic import RedirectView

from portal.auth import views

urlpatterns = [
    path("anmelden/", account.login, name="account_login"),
    path("anmelden/code/", mfa.authenticate, name="mfa_authenticate"),
    path("anmelden/gesperrt/", account.account_inactive, name="account_inactive"),
    path("abmelden/", account.logout, name="account_logout"),
    path("registrieren/", RedirectView.as_view(url="/mitglied-werden/"), name="account_signup"),
    path("einladung/<str:token>/", views.invitation, name="invitation"),
    path("bestaetigen/", account.reauthenticate, name="account_reauthenticate"),
    path("bestaetigen/code/", mfa.reauthenticate, name="mfa_reauthenticate"),
    path("e-mail/", account.email, name="account_email"),
    path("e-mail/<str:key>/", login_required(account.confirm_email), name="account_confirm_email"),
    path("passwort/", account.password_change, name="account_change_password"),
    path("passwort/festlegen/", account.password_set, name="account_set_password"),
    path("passwort/vergessen/", account.password_reset, name="account_reset_password"),
    path("passwort/vergessen/gesendet/", account.password_reset_done, name="account_reset_password_done"),
    path(
        "passwort/neu/fertig/",
        RedirectView.as_view(pattern_name="account_login"),
        name="account_reset_password_from_key_done",
    ),
    re_path(
        r"^passwort/neu/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        account.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("zwei-schritte/", mfa.index, name="mfa_index"),
    path("zwei-schritte/ein/", totp.activate_totp, name="mfa_activate_totp"),
    path("zwei-schritte/aus/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("zwei-schritte/codes/", codes.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("zwei-schritte/codes/neu/", codes.generate_recovery_codes, name="mfa_generate_recovery_codes"),
    path("zwei-schritte/codes/datei/", codes.download_recovery_codes, name="mfa_download_recovery_codes"),
]
