from django import forms
from django.utils.translation import gettext_lazy as _

from backoffice.site.forms import StaffForm
from members.models import Community


class CommunityForm(StaffForm):
    community = forms.ModelChoiceField(Community.objects.all(), label=_("community"), empty_label=None)


class UploadForm(StaffForm):
    file = forms.FileField(label=_("An XML message, or a zip of several"))
