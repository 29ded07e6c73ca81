"""Base models for dated data."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from typing import Generic, Self, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from core.days import Period

S = TypeVar("S", bound="Span")
V = TypeVar("V")


class SpanQuerySet(models.QuerySet[S]):
    def overlapping(self, period: Period) -> Self:
        return self.filter(Q(last_day=None) | Q(last_day__gte=period.start), first_day__lt=period.end)

    def on(self, day: date) -> Self:
        return self.overlapping(Period.inclusive(day, day))


SpanManager = models.Manager.from_queryset(SpanQuerySet)


class Span(models.Model):
    """Something that holds for a span of days. Both days are included, as in every file and form."""

    first_day = models.DateField(_("first day"))
    last_day = models.DateField(_("last day"), null=True, blank=True)

    objects = SpanManager()

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                name="%(app_label)s_%(class)s_days_in_order",
                condition=Q(last_day=None) | Q(last_day__gte=F("first_day")),
                violation_error_message=_("The last day lies before the first."),
            )
        ]

    @property
    def period(self) -> Period:
        return Period.inclusive(self.first_day, self.last_day)

    def refuse_overlap(self, siblings: SpanQuerySet[S]) -> None:
        """Raise a validation error if another of `siblings` holds on one of this span's days."""
        if self.first_day and (other := siblings.overlapping(self.period).exclude(pk=self.pk).first()):
            raise ValidationError(_("This overlaps with %(other)s.") % {"other": other})


class Timeline(Generic[V]):
    """Values that each hold from their first day until the next one starts."""

    def __init__(self, changes: Iterable[tuple[date, V]]) -> None:
        self._changes = sorted(changes, key=lambda change: change[0])

    def on(self, day: date) -> V | None:
        position = bisect_right(self._changes, day, key=lambda change: change[0])
        return self._changes[position - 1][1] if position else None
