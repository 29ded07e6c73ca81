from decimal import Decimal

from core.epc import epc_text


def test_each_field_has_its_line_whatever_the_name_holds():
    text = epc_text("Müller\nDE00", "AT61 1904 3002 3457 3201", Decimal("50.005"), "RF18539007547034")
    assert text == "BCD\n002\n1\nSCT\n\nMüller DE00\nAT611904300234573201\nEUR50.01\n\nRF18539007547034"


def test_the_amount_can_be_left_to_the_payer():
    assert epc_text("A", "AT611904300234573201", None, "RF18539007547034").split("\n")[7] == ""
