"""Erases what is held about a former member, apart from the books."""

from datetime import date, datetime
from functools import partial

from django.db import transaction
from django.db.models import Max, ProtectedError, Q
from django.utils import translation
from django.utils.translation import gettext as _

from accounts import ledger
from accounts.models import Posting
from billing.models import ErasureRequest
from billing.privacy.obstacles import obstacles
from billing.privacy.signals import member_erased
from core import filestore
from core.days import VIENNA
from eda import privacy as eda_privacy
from invoices.models import DocumentFile
from members.mail import queue_mail
from members.models import Member, User
from members.outbox import Mail
from membership import setup
from membership.models import Application, Consent, Enrolment, GridRequest, LegalText
from meteringpoints.models import MeteringPoint, Participation

YEARS_OF_KEEPING = 7  # § 132 BAO, from the end of the calendar year

_ALWAYS_ERASED = ("email", "phone", "iban", "account_holder", "company", "first_name", "last_name")
_ON_DOCUMENTS = ("street", "postcode", "town", "uid", "register_number")


def kept_until(member: Member) -> date | None:
    """The last day on which the member's books must be kept; none if there are none."""
    days = [
        member.documents.aggregate(last=Max("issued_on"))["last"],
        Posting.objects.filter(account__member=member).aggregate(last=Max("day"))["last"],
    ]
    years = [day.year for day in days if day]
    return date(max(years) + YEARS_OF_KEEPING, 12, 31) if years else None


@transaction.atomic
def erase_or_note(member: Member, *, now: datetime) -> list[str]:
    """Erase the member's data. If something stands in the way, note the request and return the reasons."""
    setup.lock()
    ledger.lock()
    member.refresh_from_db()
    if member.erased_at:
        return []
    if reasons := obstacles(member, now.astimezone(VIENNA).date()):
        ErasureRequest.objects.get_or_create(member=member, defaults={"requested_at": now})
        return reasons
    has_books = kept_until(member) is not None
    user, name = member.user, member.name
    _erase_mails(member)
    point_ids = _erase_records(member, has_books)
    _erase_details(member, has_books, now)
    user_id, email = None, ""
    if user and _is_unused(user):
        user_id, email = user.pk, user.email
        _erase_log_in(user)
    member_erased.send(Member, member=member, name=name, user_id=user_id, email=email, point_ids=point_ids)
    return []


def withdraw_request(member: Member) -> None:
    ErasureRequest.objects.filter(member=member).delete()


@transaction.atomic
def detach_log_in(member: Member, *, now: datetime) -> None:
    """For a lost mailbox or second factor, or an invitation that reached the wrong person."""
    if not (user := member.user):
        return
    member.user = None
    member.save(update_fields=["user"])
    # Without the member, since the address may be a stranger's.
    queue_mail(f"login:detached:{user.pk}:{now.isoformat()}", user.email, "login/detached", {})
    if _is_unused(user):
        _erase_log_in(user)


def _is_unused(user: User) -> bool:
    return not user.is_staff and not user.members.exists()


def _erase_mails(member: Member) -> None:
    own = Q(member=member)
    if member.email and not Member.objects.filter(email__iexact=member.email).exclude(pk=member.pk).exists():
        own |= Q(member=None, to__iexact=member.email)
    mails = Mail.objects.filter(own)
    files = {sha256 for each in mails.values_list("attachments", flat=True) for _name, sha256 in each}
    mails.delete()
    files -= set(DocumentFile.objects.filter(sha256__in=files).values_list("sha256", flat=True))
    files -= set(LegalText.objects.values_list("pdf_sha256", flat=True))
    for sha256 in files:
        if not Mail.objects.filter(attachments__icontains=sha256).exists():
            transaction.on_commit(partial(filestore.erase, sha256))


def _erase_records(member: Member, has_books: bool) -> list[int]:
    """Returns the points that nobody else has held or applied for."""
    # The contract and the agreement on credit notes are what the documents rest on.
    consents = member.consents.filter(kind__in=Consent.REVOCABLE) if has_books else member.consents.all()
    consents.delete()
    Application.objects.filter(member=member).delete()
    GridRequest.objects.filter(waits_for__member=member).update(waits_for=None)
    points = MeteringPoint.objects.filter(Q(participations__member=member) | Q(enrolments__member=member))
    for model in (Participation, Enrolment):
        points = points.exclude(pk__in=model.objects.exclude(member=member).values("point"))
    point_ids = list(points.values_list("pk", flat=True))
    points.update(site="")
    eda_privacy.erase(member, point_ids)
    member.grid_requests.all().delete()
    member.enrolments.all().delete()
    member.mandates.filter(last_collected_on=None).delete()
    member.payout_requests.all().delete()
    member.batch_items.filter(end_to_end_id="").delete()
    member.batch_items.update(name="", iban="", note="")
    member.credit_episodes.all().delete()
    withdraw_request(member)
    return point_ids


def _erase_details(member: Member, has_books: bool, now: datetime) -> None:
    for name in _ALWAYS_ERASED + (() if has_books else _ON_DOCUMENTS):
        setattr(member, name, "")
    if not has_books:
        with translation.override("de"):
            member.name = _("Erased member")
    member.born_on, member.user, member.erased_at = None, None, now
    member.save()


def _erase_log_in(user: User) -> None:
    try:
        user.delete()
    except ProtectedError:
        # A former member of staff is named by ledger entries, which cannot change.
        user.email, user.is_active = f"erased-{user.pk}@example.invalid", False
        user.set_unusable_password()
        user.save()
        for relation in ("emailaddress_set", "authenticator_set"):
            getattr(user, relation).all().delete()
