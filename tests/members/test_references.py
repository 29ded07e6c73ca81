import pytest
from stdnum import iso11649

from members.references import payment_reference


def test_gives_the_example_of_the_standard():
    assert payment_reference("539007547034") == "RF18539007547034"


@pytest.mark.parametrize("number", ["1", "007", "m-12/a"])
def test_is_valid_for_any_member_number(number):
    assert iso11649.is_valid(payment_reference(number))
