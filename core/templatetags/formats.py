"""`{% load formats %}` offers the functions of core.formats as filters."""

from django import template

from core import formats

register = template.Library()

for function in (
    formats.cents,
    formats.day,
    formats.days,
    formats.euros,
    formats.in_fours,
    formats.kwh,
    formats.month,
    formats.number,
    formats.percent,
):
    register.filter(function.__name__, function)
