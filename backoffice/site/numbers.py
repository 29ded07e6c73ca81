"""Number fields that are text to the browser. One set to English would make 85 of "8,5" in a number input."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.db import models
from django.utils.translation import gettext as _
from unfold.widgets import UnfoldAdminTextInputWidget

from core import formats
from core.cells import BadCell, parse_decimal
from core.units import plain

_DOT_BEFORE_THREE = re.compile(r"[-+−]?[1-9][0-9]{0,2}\.[0-9]{3}")


class _Typed(forms.IntegerField):
    widget = UnfoldAdminTextInputWidget

    def to_python(self, value: Any) -> Any:
        if not (text := "" if value is None else str(value).strip()):
            return None
        try:
            return super().to_python(plain(parse_decimal(text, ",")))
        except BadCell:
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid") from None


class WholeField(_Typed):
    """3500 or 3.500."""

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "numeric"}


class NumberField(_Typed, forms.DecimalField):
    """8,5 or 8.5 or 1.250,50. With 1.250 it asks what is meant."""

    def to_python(self, value: Any) -> Any:
        if _DOT_BEFORE_THREE.fullmatch(text := str(value).strip()):
            readings = {"whole": text.replace(".", ""), "fraction": text.replace(".", ",")}
            cause = _("Do you mean %(whole)s or %(fraction)s? Write it without the dot.")
            raise forms.ValidationError(cause % readings, code="ambiguous")
        return super().to_python(value)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, Decimal):
            return value
        return formats.number(value, 2 if self.decimal_places == 2 else None).replace(".", "")


def number_options(source: Any) -> dict[str, Any]:
    """What to pass to a model field's `formfield`."""
    if source.choices or not isinstance(source, models.DecimalField | models.IntegerField):
        return {}
    kind = NumberField if isinstance(source, models.DecimalField) else WholeField
    return {"form_class": kind, "widget": kind.widget}
