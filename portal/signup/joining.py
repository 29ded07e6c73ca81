"""From the sent form, through the link in the mail, to a member with a log-in."""

from datetime import datetime

from django.core import signing
from django.db import transaction
from django.urls import reverse

from banking import mandates
from banking.models import BankSettings
from core.background import after_commit
from members.logins import login_for
from members.mail import queue_mail
from members.models import Member, User
from membership import applications, consents
from membership.data import ApplicationData
from membership.models import Application, Consent
from membership.setup import lock, operator_settings
from portal.models import Declaration

MAIL_RATES = "20/h/ip,5/h/key,10/d/key"
_SALT = "signup-confirmation"


def offered_mandate() -> str:
    """The text to sign; blank without a creditor, or if there may be no first top-up to give its amount."""
    settings = BankSettings.load()
    is_offered = settings.offers_mandates and operator_settings().first_top_up_eur
    return mandates.mandate_text(settings) if is_offered else ""


@transaction.atomic
def submit(data: ApplicationData, *, now: datetime) -> Application:
    """Nothing here depends on whether the address or a point is known."""
    application = applications.apply(data, now=now, mandate_text=offered_mandate())
    mail_link(application, application.submitted_at)
    return application


def mail_link(application: Application, now: datetime) -> None:
    # The address may be a stranger's, so the mail repeats nothing that was typed.
    token = signing.Signer(salt=_SALT, sep=".").sign(application.submission)
    context = {"path": reverse("signup-confirm", args=[token]), "expires_at": application.expires_at}
    key = f"{application.mail_prefix}{now:%Y%m%d%H%M%S%f}"
    queue_mail(key, application.email, "confirm_application", context, secret=True)


def awaiting(submission: str, now: datetime) -> Application | None:
    return Application.objects.filter(submission=submission, confirmed_at=None, expires_at__gte=now).first()


def behind_link(token: str, now: datetime) -> Application | None:
    """None if the link is forged, used or too old."""
    try:
        return awaiting(signing.Signer(salt=_SALT, sep=".").unsign(token), now)
    except signing.BadSignature:
        return None


def has_password(email: str) -> bool:
    user = User.objects.filter(email__iexact=email).first()
    return user is not None and user.has_usable_password()


@transaction.atomic
def confirm(application: Application, password: str | None, now: datetime) -> Member:
    lock()
    member = applications.confirm(application, login_for(application.email, password), now)
    ticked = consents.standing(member, Consent.Kind.SEPA_MANDATE)
    # If the creditor has changed since, the member has not agreed to this one.
    if ticked and ticked.sentence == offered_mandate() and application.top_up_eur:
        mandates.sign_mandate(member, application.top_up_eur)
    Declaration.objects.get_or_create(application=application)
    after_commit("portal.tasks.issue_declarations")
    return member
