"""Marks the days that an edit affects, whoever makes it: the set-up file, the admin or the API.

Bulk writes send no signals; code that uses them marks its days itself.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from django.db.models import Model
from django.db.models.signals import post_save, pre_delete, pre_save

from allocation.models import Gift, Recipient
from core.days import ALWAYS, Period
from core.spans import Span
from members.models import Community, VatStatus
from meteringpoints.changes import mark_period
from meteringpoints.models import MeteringPoint, Participation, TaxStatus
from meteringpoints.series import mark_days_with_data
from tariffs.models import Extra, MarketPrice, OemagPrice, Rate, Sheet, ZeroSheet

M = TypeVar("M", bound=Model)
_NOT_A_PRICE = ("binding", "notice_months", "special_notice_days", "announced_on", "max_capacity_kw")


def connect() -> None:
    _watch(Community, _mark_community, fields=["kind", "allocation", "distribution"])
    _watch(VatStatus, lambda status, period: mark_period(period, [status.community_id]))
    _watch(
        MeteringPoint,
        lambda point, period: _mark_where(period, point=point.pk),
        fields=["direction", "plant", "capacity_kw"],
    )
    _watch(TaxStatus, lambda status, period: _mark_where(period, point=status.point_id))
    _watch(Participation, _mark_participation)
    _watch(Gift, _mark_gift)
    _watch(Recipient, lambda recipient, _period: _mark_gift(recipient.gift, recipient.gift.period))
    _watch(Sheet, lambda sheet, period: _mark_where(period, tariff=sheet.tariff_id), ignoring=_NOT_A_PRICE)
    _watch(Extra, lambda extra, _period: _mark_where(extra.sheet.period, tariff=extra.sheet.tariff_id))
    for model in (MarketPrice, OemagPrice, ZeroSheet):
        _watch(model, lambda _instance, period: mark_period(period))
    _watch(Rate, _mark_rate)


def _mark_rate(rate: Rate, period: Period) -> None:
    if rate.kind not in (*Rate.OF_THE_GUARD, *Rate.OF_FACTORS):
        mark_period(period)


def _mark_where(period: Period, **participations: int) -> None:
    mark_period(period, Participation.objects.filter(**participations).values("community"))


def _mark_community(community: Community, period: Period) -> None:
    mark_period(period, [community.pk])
    mark_days_with_data([community.pk], period)


def _mark_participation(participation: Participation, period: Period) -> None:
    _mark_community(participation.community, period)
    # A plant's OeMAG share can depend on whether its holder consumes in any community.
    _mark_where(period, member=participation.member_id)


def _mark_gift(gift: Gift, period: Period) -> None:
    if period.start <= gift.first_day:
        # The first day decides the order among gifts, so moving it affects all days.
        period = Period(period.start, max(period.end, gift.period.end))
    mark_period(period, [gift.community_id])


def _period_of(instance: Any) -> Period:
    if hasattr(instance, "period"):
        return instance.period
    return Period(instance.first_day) if hasattr(instance, "first_day") else ALWAYS


def _watch(
    model: type[M],
    mark: Callable[[M, Period], None],
    fields: Sequence[str] = (),
    ignoring: Sequence[str] = (),
) -> None:
    """Call `mark` for the old and the new state when one of `fields` (default: any) changes."""
    names = fields or [field.attname for field in model._meta.concrete_fields if field.name not in ignoring]

    def remember(instance: M, **_signal: Any) -> None:
        instance.__dict__["_stored"] = instance.pk and model._default_manager.filter(pk=instance.pk).first()

    def saved(instance: M, **_signal: Any) -> None:
        old = instance.__dict__.pop("_stored")
        changed = {name for name in names if not old or getattr(old, name) != getattr(instance, name)}
        if isinstance(old, Span) and changed <= {"first_day", "last_day"}:
            for period in old.period ^ _period_of(instance):
                mark(instance, period)
        elif changed:
            for state in filter(None, (old, instance)):
                mark(state, _period_of(state))

    def deleted(instance: M, **_signal: Any) -> None:
        mark(instance, _period_of(instance))

    pre_save.connect(remember, sender=model, weak=False)
    post_save.connect(saved, sender=model, weak=False)
    pre_delete.connect(deleted, sender=model, weak=False)
