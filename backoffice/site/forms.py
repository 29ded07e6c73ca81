from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.text import capfirst
from unfold import widgets

from core.errors import Refused
from core.identifiers import clean_iban, clean_uid
from staff.scope import Scope

# Without the limits, a browser takes a year typed as "27" for the year 27.
_DATE = {"type": "date", "min": "1900-01-01", "max": "2099-12-31"}
# The first that fits holds.
_CLASSES: list[tuple[Any, list[str]]] = [
    (forms.RadioSelect | forms.CheckboxSelectMultiple, ["choices"]),
    (forms.CheckboxInput, widgets.CHECKBOX_CLASSES),
    (forms.FileInput, ["file"]),
    (forms.Select, widgets.SELECT_CLASSES),
    (forms.Textarea, widgets.TEXTAREA_CLASSES),
    (forms.Widget, widgets.INPUT_CLASSES),
]


class FilesField(forms.FileField):
    """One file or several."""

    class Input(forms.FileInput):
        allow_multiple_selected = True

    widget = Input

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        return [forms.FileField.clean(self, each, initial) for each in data or [None]]


class StaffForm(forms.Form):
    """Looks like the admin, and offers only rows in view. `subject` is the row that it is about, if any."""

    def __init__(self, *args: Any, scope: Scope, subject: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.scope, self.subject = scope, subject
        self.prepare()
        for field in self.fields.values():
            field.label = capfirst(field.label)
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                field.queryset = scope.restrict(field.queryset)
            if type(field.widget) is forms.DateInput:
                field.widget = forms.DateInput(_DATE, format="%Y-%m-%d")
            if isinstance(field.widget, forms.Textarea) and field.widget.attrs["rows"] == "10":
                field.widget.attrs["rows"] = 3
            if isinstance(field.widget, forms.FileInput):
                field.widget.template_name = "backoffice/file_input.html"
            classes = next(classes for kind, classes in _CLASSES if isinstance(field.widget, kind))
            field.widget.attrs.setdefault("class", " ".join(classes))

    def prepare(self) -> None:
        """Where subclasses fit `fields` and `initial` to `subject` and `scope`."""

    def refuse(self, refusal: Refused) -> None:
        self.add_error(None, forms.ValidationError(str(refusal).splitlines()))


class PartyFields(forms.BaseForm):
    """Takes an IBAN and a UID as people write them."""

    def clean_iban(self) -> str:
        return self.cleaned_data["iban"] and clean_iban(self.cleaned_data["iban"])

    def clean_uid(self) -> str:
        return self.cleaned_data["uid"] and clean_uid(self.cleaned_data["uid"])


class PartyForm(PartyFields, forms.ModelForm):
    pass
