"""A sheet that has priced invoiced days changes only with a reason."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db import transaction
from django.db.models import F
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _

from billing.models import Closing
from core.days import Period
from core.errors import Refused
from members.models import User
from tariffs.models import Sheet, SheetRevision


class NeedsReason(Refused):
    pass


@contextmanager
def revising(sheet: Sheet, reason: str | None = None, user: User | None = None) -> Iterator[None]:
    """Wrap a change to a stored sheet or its rows. It is undone if it needs a reason and has none."""
    with transaction.atomic():
        old = Sheet.objects.select_for_update().get(pk=sheet.pk)
        before = old.terms()
        yield
        new = Sheet.objects.get(pk=sheet.pk)
        after = new.terms()
        touched = [old.period, new.period] if before != after else old.period ^ new.period
        last_day = last_invoiced_day(old.tariff_id, touched)
        if last_day is None:
            return
        if not (reason and reason.strip()):
            raise NeedsReason(
                _(
                    "The sheet %(sheet)s has been invoiced up to %(day)s. End it after that day and start "
                    "a new one, or give a reason for revising it, which leads to corrections."
                )
                % {"sheet": old, "day": last_day}
            )
        SheetRevision.objects.create(
            sheet=new,
            reason=reason.strip(),
            before=before | model_to_dict(old, ["first_day", "last_day"]),
            after=after | model_to_dict(new, ["first_day", "last_day"]),
            revised_by=user,
        )


def last_invoiced_day(tariff_id: int, periods: list[Period]) -> date | None:
    invoiced = (
        Closing.objects.filter(
            member__participations__tariff=tariff_id, member__participations__community=F("community")
        )
        .values_list("month", "member__participations__first_day", "member__participations__last_day")
        .distinct()
    )
    overlaps = (
        Period.month_of(month) & Period.inclusive(first_day, last_day) & period
        for month, first_day, last_day in invoiced
        for period in periods
    )
    return max((overlap.last_day for overlap in overlaps if overlap), default=None)
