"""The hub, contact details and consents."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from banking.mandates import mandate_of
from banking.models import BankSettings
from banking.payouts import open_request
from billing.wishes import plants_of
from core.days import vienna_today
from members.models import Member
from membership import consents
from membership.models import Consent
from portal.selfservice.changes import carried_out, done, posted, self_service

_SWITCHES = (Consent.Kind.EMAIL, Consent.Kind.MARKETING)


class ContactForm(forms.ModelForm):
    class Meta:
        model = Member
        fields = ["street", "postcode", "town", "phone"]
        widgets = {
            "street": forms.TextInput(attrs={"autocomplete": "street-address"}),
            "postcode": forms.TextInput(attrs={"autocomplete": "postal-code"}),
            "town": forms.TextInput(attrs={"autocomplete": "address-level2"}),
            "phone": forms.TelInput(attrs={"autocomplete": "tel"}),
        }


class ConsentForm(forms.Form):
    kind = forms.ChoiceField(choices=[(kind, kind) for kind in _SWITCHES], widget=forms.HiddenInput)
    give = forms.BooleanField(required=False, widget=forms.HiddenInput)


@self_service
def profile(request: HttpRequest, member: Member) -> HttpResponse:
    context = {
        "member": member,
        "mandate": mandate_of(member),
        "offers_mandates": BankSettings.load().offers_mandates,
        "payout": open_request(member),
        "has_plants": plants_of(member, vienna_today()).exists(),
    }
    return render(request, "selfservice/profile.html", context)


@self_service
def contact(request: HttpRequest, member: Member) -> HttpResponse:
    form = ContactForm(posted(request), instance=member)
    if form.is_valid():
        member.save(update_fields=ContactForm.Meta.fields)
        return done(request, _("Your contact details are saved."))
    return render(request, "selfservice/contact.html", {"member": member, "form": form})


@self_service
def own_consents(request: HttpRequest, member: Member) -> HttpResponse:
    def switch(data: dict) -> None:
        (consents.give if data["give"] else consents.revoke)(member, data["kind"], now=timezone.now())

    form = ConsentForm(posted(request))
    if carried_out(form, switch):
        message = _("Your consent is saved.") if form.cleaned_data["give"] else _("Your consent is revoked.")
        return done(request, message, "portal-consents")
    given = list(member.consents.all())
    email, marketing = consents.wordings((kind, None) for kind in _SWITCHES)
    wants_news = any(each.kind == marketing.kind and not each.revoked_at for each in given)
    context = {
        "member": member,
        "form": form,
        "switches": [(email, not member.by_post), (marketing, wants_news)],
        "given": given,
    }
    return render(request, "selfservice/consents.html", context)
