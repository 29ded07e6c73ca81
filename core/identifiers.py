"""Checks identifiers as people type them and returns them as we store them."""

import re

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _


def _compact(text: str) -> str:
    return re.sub(r"[\s.\-\u2010-\u2015\u200b\ufeff]", "", text).upper()


def clean_metering_point(text: str) -> str:
    number = _compact(text)
    if not re.fullmatch(r"AT[0-9]{11}[0-9A-Z]{20}", number):
        raise ValidationError(
            _("“%(text)s” is not a metering point: it has 33 characters and starts with AT and 11 digits.")
            % {"text": text[:60]}
        )
    return number


def clean_iban(text: str) -> str:
    from schwifty import IBAN
    from schwifty.exceptions import SchwiftyException

    try:
        return IBAN(_compact(text)).compact
    except SchwiftyException:
        raise ValidationError(_("“%(text)s” is not a valid IBAN.") % {"text": text[:60]}) from None


def clean_uid(text: str) -> str:
    """A VAT identification number of any EU country; `U12345678` is taken as Austrian."""
    from stdnum.eu import vat

    number = re.sub(r"^U(?=\d)", "ATU", _compact(text))
    if not vat.is_valid(number):
        raise ValidationError(_("“%(text)s” is not a valid UID.") % {"text": text[:60]})
    return number


def _require_stored_form(text: str, cleaned: str) -> None:
    if text != cleaned:
        raise ValidationError(_("Write it without spaces and in capitals: %(text)s") % {"text": cleaned})


def validate_metering_point(text: str) -> None:
    _require_stored_form(text, clean_metering_point(text))


def validate_iban(text: str) -> None:
    _require_stored_form(text, clean_iban(text))


def validate_uid(text: str) -> None:
    _require_stored_form(text, clean_uid(text))
