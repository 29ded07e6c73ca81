"""Each document is mailed once, with its PDF."""

from django.db.models import CharField, Exists, OuterRef, QuerySet, Value
from django.db.models.functions import Cast, Concat
from django.utils import translation
from django.utils.translation import gettext as _

from core.progress import Progress, no_progress
from invoices.files import render_missing
from invoices.models import Document
from invoices.pdf import title_of
from members.mail import Composer, Mail, queue_all, skipped, unless_by_post

_KEY = "document:"
_BATCH = 500


def unmailed(documents: QuerySet[Document]) -> QuerySet[Document]:
    key = Concat(Value(_KEY), Cast(OuterRef("pk"), CharField()))
    return documents.filter(~Exists(Mail.objects.filter(key=key)))


def mail_documents(documents: QuerySet[Document], progress: Progress = no_progress) -> None:
    """Queue a mail for each of these that has none yet. They leave with the next `send_due`."""
    new = unmailed(documents)
    render_missing(new.filter(member__by_post=False).exclude(member__email=""), progress)
    _queue(new, withheld=False)


def withhold_documents(documents: QuerySet[Document]) -> None:
    """Record that these are not to be mailed, so that no sweep does it.

    Call it in the transaction that issues them: a sweep or a crash can come right after its commit.
    """
    _queue(unmailed(documents), withheld=True)


def _queue(documents: QuerySet[Document], *, withheld: bool) -> None:
    composer, ids = Composer(), list(documents.order_by("pk").values_list("pk", flat=True))
    with translation.override("de"):
        for start in range(0, len(ids), _BATCH):
            batch = Document.objects.filter(pk__in=ids[start : start + _BATCH]).order_by("pk")
            mails = [_compose(composer, document) for document in batch.select_related("member", "file")]
            if withheld:
                mails = [skipped(mail, _("The document was issued without a mail.")) for mail in mails]
            # One that was issued just now and has no PDF yet is left to the next sweep.
            queue_all(mail for mail in mails if mail.attachments or mail.status == Mail.Status.SKIPPED)


def _compose(composer: Composer, document: Document) -> Mail:
    content, member = document.content, document.member
    context = {"content": content, "title": title_of(content), "amount": abs(content.total_eur)}
    files = [(document.file_name, document.file.sha256)] if hasattr(document, "file") else []
    key = f"{_KEY}{document.pk}"
    return unless_by_post(composer.compose(key, member.email, "document", context, member, files))
