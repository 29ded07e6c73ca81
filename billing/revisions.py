"""A sheet that has priced invoiced days changes only with a reason."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db import transaction
from django.db.models import F
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _

from billing.models import Closing
from core import formats
from core.days import ONE_DAY, Period
from core.errors import Refused
from members.models import User
from tariffs.models import Extra, NoticeTier, Sheet, SheetRevision, Tariff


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


@transaction.atomic
def delete_sheet(sheet: Sheet) -> None:
    if last_day := last_invoiced_day(sheet.tariff_id, [sheet.period]):
        cause = _("The sheet %(sheet)s has been invoiced up to %(day)s and cannot be deleted.")
        raise Refused(cause % {"sheet": sheet, "day": formats.day(last_day)})
    sheet.delete()


@transaction.atomic
def copy_last_sheet(tariff: Tariff, first_day: date | None = None, *, today: date) -> Sheet:
    """Continue the tariff from `first_day`: by default after its last sheet, or else next quarter.

    The last sheet ends before the copy. The copy of a limited sheet runs at least to the end of its quarter.
    """
    if not (last := tariff.sheets.select_for_update().order_by("first_day").last()):
        raise Refused(_("This tariff has no sheet to copy."))
    if first_day is None:
        first_day = last.period.end if last.last_day else Period.quarter_of(max(today, last.first_day)).end
    if not last.first_day < first_day < date(2100, 1, 1):
        raise Refused(
            _("The copy must begin after %(day)s, in this century.") % {"day": formats.day(last.first_day)}
        )
    rows: list[Extra | NoticeTier] = [*last.extras.all(), *last.notice_tiers.all()]
    sheet = Sheet.objects.get(pk=last.pk)
    sheet.pk, sheet.first_day, sheet.announced_on = None, first_day, None
    sheet.last_day = last.last_day and max(last.last_day, Period.quarter_of(first_day).last_day)
    if first_day in last.period:
        with revising(last):
            last.last_day = first_day - ONE_DAY
            last.save()
    sheet.save()
    for row in rows:
        row.pk, row.sheet = None, sheet
        row.save()
    return sheet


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
