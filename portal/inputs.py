"""Form fields that take numbers and identifiers as Austrians type them, with the right phone keyboard."""

import re
from collections.abc import Callable
from typing import Any

from django import forms

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?")


def text_input(autocomplete: str = "off", **attributes: str) -> forms.TextInput:
    return forms.TextInput({"autocomplete": autocomplete, **attributes})


class WholeField(forms.IntegerField):
    """3500, 3.500 or 3 500."""

    widget = text_input(inputmode="numeric")

    def to_python(self, value: Any) -> int | None:
        text = "".join(str("" if value is None else value).split())
        return super().to_python(text.replace(".", "") if _THOUSANDS.fullmatch(text) else text)


class CommaField(forms.DecimalField):
    """9,95 or 9.95. A dot groups thousands only beside a comma."""

    widget = text_input(inputmode="decimal")

    def to_python(self, value: Any) -> Any:
        text = "".join(str("" if value is None else value).split())
        if "," in text and _THOUSANDS.fullmatch(text):
            text = text.replace(".", "")
        return super().to_python(text.replace(",", "."))


class DayField(forms.DateField):
    """24.03.1980 with any separator, or with none, since some number pads have no dot. Also 1980-03-24."""

    input_formats = ["%d.%m.%Y", "%Y.%m.%d"]

    def to_python(self, value: Any) -> Any:
        text = re.sub(r"^(\d\d)(\d\d)(\d{4})$", r"\1.\2.\3", str(value or "").strip())
        return super().to_python(re.sub(r"[-.,/ ]+", ".", text))


class IdentifierField(forms.CharField):
    """Cleaned by one of `core.identifiers`."""

    widget = text_input(autocapitalize="characters", spellcheck="false")

    def __init__(self, cleaner: Callable[[str], str], **options: Any) -> None:
        super().__init__(max_length=100, **options)
        self._cleaner = cleaner

    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        return self._cleaner(text) if text else ""
