"""Days and numbers as people write them. Django would print "1. September 2026" and "10,000" for ten."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.contrib import admin
from django.db.models import DateField, DecimalField, Model

from core import formats


def shown(value: object, name: str) -> object:
    if isinstance(value, datetime):
        return formats.moment(value)
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, Decimal):
        return formats.number(value, 2 if name.endswith("_eur") else None)
    return value


# The admin finds a sortable column by identity.
@cache
def column(model: type[Model], entry: Any) -> str | Callable[[Model], object]:
    """What stands in a list for this entry of `list_display`."""
    field = next((each for each in model._meta.concrete_fields if each.name == entry), None)
    if not isinstance(field, DateField | DecimalField):
        return entry

    @admin.display(description=field.verbose_name, ordering=entry)
    def cell(row: Model) -> object:
        return shown(getattr(row, entry), entry)

    cell.__name__ = entry
    return cell
