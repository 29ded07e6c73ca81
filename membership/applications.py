"""From the submitted form to a member with enrolments, and another point for a member."""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from core.days import VIENNA
from core.errors import Refused
from core.units import to_millionths
from members.models import Member, User
from members.outbox import Mail
from members.references import payment_reference
from membership import consents, topups
from membership.checking import checked_application, checked_points, member_from
from membership.data import ApplicationData, PointData, to_json
from membership.enrolments import advance, enrol, held_points
from membership.models import Application, Consent, Enrolment
from membership.setup import lock, operator_settings


@transaction.atomic
def apply(data: ApplicationData, *, now: datetime, mandate_text: str = "") -> Application:
    """Store the form with its consents, or raise `Refused` with all that is wrong in it.

    The same `submission` returns the same application. Nothing here depends on who holds a point.
    """
    lock()
    if known := Application.objects.filter(submission=data.submission).first():
        return known
    data = checked_application(data)
    choices = topups.top_up_choices(len(data.points))
    if data.top_up_eur is not None and data.top_up_eur not in choices:
        raise Refused(_("Choose one of the offered amounts for the first top-up."))
    application = Application.objects.create(
        submission=data.submission,
        email=data.email,
        name=data.name,
        form=to_json(data),
        top_up_eur=data.top_up_eur or choices[0],
        submitted_at=now,
        expires_at=now + timedelta(days=operator_settings().confirm_within_days),
    )
    needed = consents.consents_needed(data.points, data.packages, mandate_text=mandate_text)
    given = consents.record(needed, data.consents, now=now, application=application)
    if not data.iban and any(consent.kind == Consent.Kind.SEPA_MANDATE for consent in given):
        raise Refused(_("A direct debit mandate needs an IBAN."))
    return application


@transaction.atomic
def confirm(application: Application, user: User | None, now: datetime) -> Member:
    """The e-mail address is confirmed: create the member, with `user` as the log-in, and the enrolments.

    A second call returns the same member. Raises `Refused` once the application has expired.
    """
    lock()
    stored = Application.objects.filter(pk=application.pk).first()
    if stored and stored.member:
        application.refresh_from_db()
        return stored.member
    if not stored or now > stored.expires_at:
        raise Refused(_("This application has expired. Please fill in the form again."))
    data = stored.data
    member = member_from(data)
    member.number, member.user = next_number(), user
    member.save()
    application.member, application.confirmed_at = member, now
    application.save(update_fields=["member", "confirmed_at"])
    application.consents.update(member=member)
    today = now.astimezone(VIENNA).date()
    for point in data.points:
        enrol(member, point, data.packages, to_millionths(stored.top_up_eur), len(data.points), today)
    advance(member, today)
    return member


@transaction.atomic
def expire(now: datetime) -> int:
    """Delete the applications that were not confirmed in time, with consents and mails. Returns how many."""
    return _delete_unconfirmed(expires_at__lt=now)


@transaction.atomic
def withdraw(application: Application) -> None:
    """Does nothing once it is confirmed."""
    _delete_unconfirmed(pk=application.pk)


def _delete_unconfirmed(**which: object) -> int:
    lock()
    unconfirmed = Application.objects.filter(member=None, **which)
    Consent.objects.filter(application__in=unconfirmed).delete()
    for application in unconfirmed.only("pk"):
        Mail.objects.filter(key__startswith=application.mail_prefix).delete()
    return unconfirmed.delete()[0]


@transaction.atomic
def add_point(
    member: Member,
    point: PointData,
    packages: Collection[str],
    *,
    now: datetime,
    ticked: Collection[str] = (),
) -> list[Enrolment]:
    """Enrol another point, or a point of the member's in another package.

    `ticked` are keys of `consents_needed([point], packages, member=member)`. An extra top-up, if one is due,
    shows in `topups.top_up_missing_eur`.
    """
    lock()
    member.refresh_from_db()
    if member.erased_at:
        raise Refused(_("This member's data has been erased."))
    today = now.astimezone(VIENNA).date()
    [point] = checked_points([point], packages, uid=member.uid)
    held = held_points(member, today)
    packages = [each for each in dict.fromkeys(packages) if each not in held.get(point.number, ())]
    if not packages:
        raise Refused(_("You have entered this metering point already."))
    consents.record(
        consents.consents_needed([point], packages, member=member), ticked, now=now, member=member
    )

    operator, count = operator_settings(), len(held.keys() | {point.number})
    extra_eur = topups.extra_top_up_eur(count, operator) - topups.extra_top_up_eur(len(held), operator)
    earlier = member.enrolments.filter(Q(status__in=Enrolment.WAITING) | Q(refund_due=True))
    if not held and not earlier.exists():
        extra_eur += operator.first_top_up_eur
    top_ups_ueur = topups.awaited_ueur(earlier)
    if extra_eur:
        top_ups_ueur = max(top_ups_ueur, topups.topped_up_ueur(member)) + to_millionths(extra_eur)
    created = enrol(member, point, packages, top_ups_ueur, count, today)
    # The first top-up serves this point now.
    member.enrolments.update(refund_due=False)
    member.left_on = None
    member.save(update_fields=["left_on"])
    advance(member, today)
    return list(member.enrolments.filter(pk__in=[each.pk for each in created]))


def next_number() -> str:
    """Above every plain number in use, and with a payment reference that nobody has."""
    numbers = list(Member.objects.values_list("number", flat=True))
    plain = [int(number) for number in numbers if number.isdecimal()]
    number = max(operator_settings().first_member_number, max(plain, default=0) + 1)
    references = {payment_reference(each) for each in numbers if not each.isdecimal()}
    while payment_reference(str(number)) in references:
        number += 1
    return str(number)
