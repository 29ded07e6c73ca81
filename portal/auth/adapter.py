"""Fits allauth to our outbox, our words and our members."""

from pathlib import PurePosixPath
from typing import Any
from uuid import uuid4

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.models import EmailAddress
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from members.mail import queue_mail
from members.models import User
from portal.access import memberships

# By the name of allauth's template. What is not named here, such as "logged in", goes without saying.
MESSAGES = {
    "email_confirmation_sent": _("We have sent a link to the new address. Please open it."),
    "email_confirmed": _("Your new e-mail address now applies."),
    "logged_out": _("You are logged out."),
    "password_changed": _("Your new password now applies."),
    "password_set": _("Your new password now applies."),
    "process_expired": _("That took too long. Please start again."),
    "recovery_codes_generated": _("These are your new recovery codes."),
    "totp_activated": _("Two-step log-in is on."),
    "totp_deactivated": _("Two-step log-in is off."),
}
NOTICES = {
    "email_changed": _("The e-mail address of your log-in has been changed."),
    "password_changed": _("Your password has been changed."),
    "password_reset": _("Your password has been changed."),
    "password_set": _("Your password has been changed."),
    "recovery_codes_generated": _("New recovery codes have been made for your log-in."),
    "totp_activated": _("Two-step log-in is on."),
    "totp_deactivated": _("Two-step log-in is off."),
}


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "duplicate_email": _("You have given us this address already."),
        "email_password_mismatch": _("The e-mail address or the password is wrong."),
        "too_many_login_attempts": _("Too many failed attempts. Please try again in five minutes."),
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_login_redirect_url(self, request: HttpRequest) -> str:
        only_staff = getattr(request.user, "is_staff", False) and not memberships(request)
        return reverse("admin:index" if only_staff else "portal-overview")

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return self.get_login_redirect_url(request)

    def add_message(
        self, request: HttpRequest, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        if text := kwargs.get("message") or MESSAGES.get(PurePosixPath(message_template or "").stem):
            messages.add_message(request, level, str(text))

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        kind = PurePosixPath(template_prefix).name
        key = f"login:{kind}:{uuid4()}"
        if link := context.get("password_reset_url") or context.get("activate_url"):
            queue_mail(key, email, f"login/{kind}", {"link": link}, secret=True)
        elif notice := NOTICES.get(kind):
            queue_mail(key, email, "login/notice", {"notice": notice, "new_email": context.get("to_email")})

    # Links begin with SITE_URL, never with the host that a request names.
    def get_reset_password_from_key_url(self, key: str) -> str:
        return settings.SITE_URL + reverse("account_reset_password_from_key", args=key.split("-", 1))

    def get_email_confirmation_url(self, request: HttpRequest, emailconfirmation: Any) -> str:
        return settings.SITE_URL + reverse("account_confirm_email", args=[emailconfirmation.key])

    @transaction.atomic
    def confirm_email(self, request: HttpRequest, email_address: EmailAddress) -> bool:
        """Only the log-in that asked may confirm, or a careless click would give one's address away."""
        user, email = email_address.user, email_address.email
        taken = User.objects.filter(email__iexact=email).exclude(pk=user.pk).exists()
        if request.user != user or taken or not super().confirm_email(request, email_address):
            messages.error(request, _("This address cannot be used for your log-in."))
            return False
        for member in user.members.all():
            member.email = email
            member.save(update_fields=["email"])
        return True
