from typing import Any

from allauth.account import forms as allauth
from django import forms
from django.contrib.auth import password_validation
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from members import invitations
from members.models import User

PASSWORD_HELP = _("At least 10 characters. A few words in a row are safe and easy to remember.")
LABELS = {
    "login": _("Your e-mail address"),
    "email": _("Your e-mail address"),
    "oldpassword": _("Your present password"),
    "password1": _("Your new password"),
    "password2": _("The new password once more"),
}


class Reworded(forms.Form):
    """Our labels on allauth's fields, without placeholders that only repeat them."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.widget.attrs.pop("placeholder", None)
            field.label = LABELS.get(name, field.label)
            field.help_text = PASSWORD_HELP if name == "password1" else ""


class LoginForm(Reworded, allauth.LoginForm):
    pass


class ReauthenticateForm(Reworded, allauth.ReauthenticateForm):
    pass


class ChangePasswordForm(Reworded, allauth.ChangePasswordForm):
    pass


class SetPasswordForm(Reworded, allauth.SetPasswordForm):
    pass


class ResetPasswordKeyForm(Reworded, allauth.ResetPasswordKeyForm):
    pass


class AddEmailForm(Reworded, allauth.AddEmailForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["email"].label = _("Your new e-mail address")


class ResetPasswordForm(Reworded, allauth.ResetPasswordForm):
    def save(self, request: HttpRequest, **kwargs: Any) -> str:
        email = self.cleaned_data["email"].lower()
        invitations.invite_on_request(email)
        # Allauth would also write to an address that someone has asked for but not confirmed.
        self.users = list(User.objects.filter(email__iexact=email, is_active=True))
        return super().save(request, **kwargs)


class InvitationForm(Reworded):
    password1 = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"}))
    password2 = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"}))

    def __init__(self, email: str, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._email = email

    def clean_password1(self) -> str:
        password_validation.validate_password(self.cleaned_data["password1"], User(email=self._email))
        return self.cleaned_data["password1"]

    def clean_password2(self) -> str:
        again = self.cleaned_data["password2"]
        if again != self.cleaned_data.get("password1", again):
            raise forms.ValidationError(_("The two passwords differ."))
        return again
