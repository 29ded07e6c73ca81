from datetime import date
from decimal import Decimal

import pytest
from django.template import Context, Template
from djmoney.money import Money

from core import formats


@pytest.mark.parametrize(
    ("function", "value", "expected"),
    [
        (formats.euros, Decimal("1234.56"), "1.234,56 €"),
        (formats.euros, Money("-12345.6", "EUR"), "−12.345,60 €"),
        (formats.euros, Decimal("0.125"), "0,13 €"),
        (formats.euros, Decimal("-0.125"), "−0,13 €"),
        (formats.euros, Decimal("-0.004"), "0,00 €"),
        (formats.kwh, Decimal("1234.5"), "1.234,500 kWh"),
        (formats.cents, Decimal("8.448500"), "8,4485 ct"),
        (formats.cents, Decimal("10.000"), "10 ct"),
        (formats.cents_in_euros, Decimal(1200), "12,00 €"),
        (formats.cents_in_euros, Decimal("12.5"), "0,125 €"),
        (formats.percent, Decimal("20.00"), "20 %"),
        (formats.number, Decimal("-0.0"), "0"),
        (formats.in_fours, "RF86 10071", "RF86 1007 1"),
        (formats.day, date(2026, 1, 5), "05.01.2026"),
        (formats.weekday, date(2026, 1, 5), "Mo"),
        (formats.month, date(2026, 1, 5), "Jänner 2026"),
    ],
)
def test_writes_as_austrians_do_in_any_language(english, function, value, expected):
    assert function(value).replace("\xa0", " ") == expected


@pytest.mark.parametrize("function", [formats.euros, formats.kwh, formats.cents])
def test_refuses_a_float(function):
    with pytest.raises(TypeError):
        function(0.1)


def test_filters_take_arguments():
    template = Template("{% load formats %}{{ value|number:2 }} {{ day|days:day }}")
    assert template.render(Context({"value": 1000, "day": date(2026, 3, 1)})) == "1.000,00 01.03.2026"
