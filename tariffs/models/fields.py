from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django_stubs_ext import StrPromise


def decimal_field(
    label: StrPromise, *, optional: bool = False, most: int | None = None, default: str | None = None
) -> models.DecimalField:
    return models.DecimalField(
        label,
        max_digits=10,
        decimal_places=4,
        null=optional,
        blank=optional,
        default=models.NOT_PROVIDED if default is None else Decimal(default),
        validators=[MinValueValidator(0), *([MaxValueValidator(most)] if most else [])],
    )
