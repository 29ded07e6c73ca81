import pytest
from django.core.exceptions import ValidationError

from core.identifiers import clean_iban, clean_metering_point, clean_uid, validate_iban

POINT = "AT0099990801000000000000000ABC123"


@pytest.mark.parametrize(
    ("clean", "typed", "stored"),
    [
        (clean_metering_point, "at.009999.08010.0000000000 0000-abc123", POINT),
        (clean_metering_point, f"\ufeff{POINT}\N{NO-BREAK SPACE}", POINT),
        (clean_iban, "at61 1904 3002 3457 3201", "AT611904300234573201"),
        (clean_uid, "U 1358 5627", "ATU13585627"),
    ],
)
def test_identifiers_are_read_as_people_type_them(clean, typed, stored):
    assert clean(typed) == stored


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        (clean_metering_point, POINT[:-1]),
        (clean_metering_point, POINT.replace("AT", "DE")),
        (clean_iban, "AT611904300234573202"),
        (clean_uid, "ATU13585626"),
    ],
)
def test_a_wrong_one_is_quoted_in_the_message(clean, typed):
    with pytest.raises(ValidationError, match=typed):
        clean(typed)


def test_a_model_takes_only_the_stored_form():
    with pytest.raises(ValidationError, match="AT611904300234573201"):
        validate_iban("AT61 1904 3002 3457 3201")
