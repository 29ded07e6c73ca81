"""How values look in requests and answers."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from core.days import Period
from core.identifiers import clean_metering_point
from core.units import from_millionths
from members.models import Association, Community, Member
from meteringpoints.models import MeteringPoint
from tariffs.models import Tariff

# What names a row of these models in addresses, filters and bodies. All others go by their id.
KEYS: dict[type[models.Model], str] = {
    Association: "code",
    Community: "code",
    Member: "number",
    MeteringPoint: "number",
    Tariff: "code",
}


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if not 2000 <= day.year < 2100:
            raise serializers.ValidationError(
                _("“%(text)s” is not between the years 2000 and 2099.") % {"text": day}
            )
        return day


@extend_schema_field({"type": "string", "pattern": r"^20\d\d-(0[1-9]|1[0-2])$", "example": "2026-01"})
class Month(Day):
    """Read as the month's first day."""

    def __init__(self, **options: Any) -> None:
        super().__init__(format="%Y-%m", input_formats=["%Y-%m"], **options)


class Millionths(serializers.DecimalField):
    """Euros or kWh, from the whole millionths that are stored."""

    def __init__(self, source: str, places: int = 6, **options: Any) -> None:
        super().__init__(max_digits=20, decimal_places=places, source=source, read_only=True, **options)

    def to_representation(self, value: Any) -> Any:
        return super().to_representation(from_millionths(value))


@extend_schema_field({"type": "string", "format": "decimal"})
class Exact(serializers.ReadOnlyField):
    """A decimal with as many places as it has."""

    def to_representation(self, value: Decimal) -> str:
        return f"{value:f}"


class Who(serializers.CharField):
    """The address of the log-in or token that acted."""

    def __init__(self, field: str) -> None:
        super().__init__(source=f"{field}.email", allow_null=True, read_only=True)


class Cleaned(serializers.CharField):
    """An identifier, which may be written with spaces or in small letters."""

    def __init__(self, clean: Callable[[str], str], **options: Any) -> None:
        super().__init__(**options)
        self._clean = clean

    def run_validation(self, data: Any = serializers.empty) -> Any:
        text = super().run_validation(data)
        return text and self._clean(text)


class Ref(serializers.CharField):
    """A row by its key. One beyond the token's reach is as unknown as one that does not exist."""

    def __init__(self, model: type[models.Model], **options: Any) -> None:
        super().__init__(**options)
        self.model = model

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if (text := super().run_validation(data)) is None:
            return None
        key = KEYS[self.model]
        text = clean_metering_point(text) if self.model is MeteringPoint else text
        lookup = "code__iexact" if key == "code" else key
        if found := self.context["view"].scope.all(self.model).filter(**{lookup: text}).first():
            return found
        raise _unknown(text)

    def to_representation(self, value: Any) -> str:
        return getattr(value, KEYS[self.model])


class Id(serializers.IntegerField):
    """Like `Ref`, for a row that goes by its id."""

    def __init__(self, model: type[models.Model], **options: Any) -> None:
        super().__init__(min_value=1, max_value=10**18, **options)
        self.model = model

    def run_validation(self, data: Any = serializers.empty) -> Any:
        pk = super().run_validation(data)
        if found := self.context["view"].scope.all(self.model).filter(pk=pk).first():
            return found
        raise _unknown(str(pk))


def _unknown(text: str) -> serializers.ValidationError:
    return serializers.ValidationError(_("“%(text)s” is not known to this token.") % {"text": text[:60]})


def optional_text() -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True)


def period_of(data: dict[str, Any], most_days: int | None = None) -> Period:
    period = Period.inclusive(data["first_day"], data["last_day"])
    if not period:
        raise serializers.ValidationError({"last_day": _("The last day lies before the first.")})
    if most_days and len(period) > most_days:
        raise serializers.ValidationError(
            {"last_day": _("Ask for at most %(most)d days.") % {"most": most_days}}
        )
    return period
