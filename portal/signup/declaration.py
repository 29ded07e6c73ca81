"""The declaration of membership: rendered once, kept in the file store, and mailed with the first top-up."""

from django.db import transaction
from django.urls import reverse
from django.utils import translation

from core import filestore, pdf
from members.mail import queue_mail
from members.models import Operator
from membership.topups import top_up_missing_eur
from portal.models import Declaration
from portal.signup import particulars
from portal.templatetags.payments import top_up_transfer

FILE_NAME = "Beitrittserklaerung.pdf"


def pdf_of(declaration: Declaration) -> bytes:
    if not declaration.sha256:
        _issue(declaration)
        declaration.refresh_from_db()
    return filestore.read(declaration.sha256)


def issue_missing() -> None:
    for declaration in Declaration.objects.filter(sha256="", application__member__erased_at=None):
        _issue(declaration)


def _issue(declaration: Declaration) -> None:
    application = declaration.application
    member = application.member
    assert member is not None
    amount = top_up_missing_eur(member)
    with translation.override("de"):
        context = {
            "application": application,
            "member": member,
            "operator": Operator.objects.first(),
            "sections": particulars.of_application(application.data, application.top_up_eur),
            "consents": application.consents.select_related("association", "community"),
            "amount": amount,
            "transfer": top_up_transfer(member, amount) if amount else None,
            "status_path": reverse("signup-status"),
        }
    sha256 = filestore.store(pdf.render("signup/declaration_pdf.html", context))
    with transaction.atomic():
        if Declaration.objects.filter(pk=declaration.pk, sha256="").update(sha256=sha256):
            files = [(FILE_NAME, sha256)]
            queue_mail(
                f"declaration:{application.pk}", application.email, "declaration", context, member, files
            )
