"""Reads a TOML value for the model field that it is meant for."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from core import cells
from core.identifiers import clean_iban, clean_uid
from core.units import plain

_FLAGS = {"true": True, "yes": True, "ja": True, "false": False, "no": False, "nein": False}
_CLEANERS: dict[str, Callable[[str], str]] = {"iban": clean_iban, "uid": clean_uid}
_ID_EXAMPLES = {
    "grid_operator": "AT008000",
    "meteringpoints.GridOperator.code": "AT008000",
    "partner_id": "RC100001",
    "ec_id": "AT00800000000RC100001000000000001",
}


def read_value(field: models.Field, value: object) -> Any:
    """An empty text stands for no value."""
    text = read_text(value)
    if not text:
        return None if field.null or not field.empty_strings_allowed else ""
    if field.choices:
        return _one_of(text, {str(choice).lower(): choice for choice, _label in field.flatchoices})
    match field:
        case models.ForeignKey():
            return _by_code(field.related_model, text)
        case models.TextField():
            return "\n".join(map(read_text, str(value).strip().splitlines()))
        case models.BooleanField():
            return _one_of(text, _FLAGS)
        case models.DateField():
            return _day(text)
        case models.DecimalField():
            return _number(text)
        case models.IntegerField():
            return _whole_number(text)
    if example := _ID_EXAMPLES.get(field.name) or _ID_EXAMPLES.get(str(field)):
        return _market_id(field, text, example)
    return _CLEANERS.get(field.name, str)(text)


def read_text(value: object) -> str:
    if isinstance(value, list | dict):
        raise ValidationError(_("A single value belongs here."))
    return cells.text_of(str(value))


def quarter_start(text: str) -> date:
    for pattern in (
        r"(?P<year>20\d\d)[-/ ]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[-/ ](?P<year>20\d\d)",
    ):
        if match := re.fullmatch(pattern, text.strip(), re.IGNORECASE):
            return date(int(match["year"]), 3 * int(match["quarter"]) - 2, 1)
    raise ValidationError(_("This is not a quarter like 2026-Q1."))


def month_start(text: str) -> date:
    if match := re.fullmatch(r"(20\d\d)-(0?[1-9]|1[0-2])", text.strip()):
        return date(int(match[1]), int(match[2]), 1)
    raise ValidationError(_("This is not a month like 2026-01."))


def _one_of(text: str, choices: dict[str, Any]) -> Any:
    if text.lower() not in choices:
        cause = _("“%(text)s” is not one of: %(choices)s")
        raise ValidationError(cause % {"text": text[:60], "choices": ", ".join(choices)})
    return choices[text.lower()]


def _by_code(model: Any, code: str) -> models.Model:
    if found := model.objects.filter(code__iexact=code).first():
        return found
    cause = _("No %(kind)s has the code “%(code)s”.")
    raise ValidationError(cause % {"kind": model._meta.verbose_name, "code": code[:60]})


def _day(text: str) -> date:
    day = cells.parse_date(text)
    if not 1990 <= day.year < 2100:
        raise ValidationError(_("%(day)s is not between 1990 and 2099.") % {"day": day})
    return day


def _number(text: str) -> Decimal:
    # Prices have three decimals far more often than thousands, so a lone mark is the decimal one.
    return plain(cells.parse_decimal(text, "," if "," in text else "."))


def _whole_number(text: str) -> int:
    number = cells.parse_decimal(text)
    if number != number.to_integral_value():
        raise ValidationError(_("“%(text)s” is not a whole number.") % {"text": text[:60]})
    return int(number)


def _market_id(field: models.Field, text: str, example: str) -> str:
    compact = text.replace(" ", "").upper()
    try:
        field.run_validators(compact)
    except ValidationError:
        cause = _("“%(text)s” is not an ID like %(example)s.")
        raise ValidationError(cause % {"text": text[:60], "example": example}) from None
    return compact
