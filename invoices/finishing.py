"""Renders documents and queues their mails, in batches that can run side by side."""

import logging
from collections.abc import Sequence

from django.db.models import QuerySet

from core.background import TRANSIENT, send_to_workers
from core.errors import Refused
from invoices.files import ensure_file
from invoices.mailing import mail_documents, unmailed
from invoices.models import Document

logger = logging.getLogger(__name__)

DOCUMENTS_AT_ONCE = 25


def batches(documents: QuerySet[Document]) -> list[list[int]]:
    """The ids of those that lack their PDF or their mail."""
    lacking = (documents.filter(file=None), unmailed(documents))
    ids = sorted({pk for each in lacking for pk in each.values_list("pk", flat=True)})
    return [ids[start : start + DOCUMENTS_AT_ONCE] for start in range(0, len(ids), DOCUMENTS_AT_ONCE)]


def finish(ids: Sequence[int]) -> list[str]:
    """Returns a line for each document that could not be rendered. It does not hold up the others."""
    faults, rendered = [], []
    for document in Document.objects.filter(pk__in=ids).order_by("pk"):
        try:
            ensure_file(document)
        except TRANSIENT:
            raise
        except Exception as fault:
            if not isinstance(fault, (OSError, Refused)):  # A full disk is no fault of the code.
                logger.exception("Document %d could not be rendered", document.pk)
            faults.append(f"{document.number}: {type(fault).__name__}: {fault}")
        else:
            rendered.append(document.pk)
    mail_documents(Document.objects.filter(pk__in=rendered))
    return faults


def leave_to_workers(documents: QuerySet[Document]) -> int:
    """For committed documents. Returns how many. The next night finds any whose task is lost."""
    work = batches(documents)
    for ids in work:
        send_to_workers("invoices.tasks.finish_documents", ids)
    return sum(map(len, work))
