"""A document's PDF is rendered once and then served from the file store, byte for byte."""

from django.db.models import QuerySet

from core import filestore
from core.progress import Progress, no_progress
from invoices.models import Document, DocumentFile


def pdf_of(document: Document) -> bytes:
    return filestore.read(ensure_file(document).sha256)


def ensure_file(document: Document) -> DocumentFile:
    if stored := DocumentFile.objects.filter(document=document).first():
        return stored
    from invoices.pdf import render_pdf

    sha256 = filestore.store(render_pdf(document.content))
    # If two processes render at once, the first row stands and both hand out its file.
    return DocumentFile.objects.get_or_create(document=document, defaults={"sha256": sha256})[0]


def render_missing(documents: QuerySet[Document], progress: Progress = no_progress) -> int:
    ids = list(documents.filter(file=None).order_by("pk").values_list("pk", flat=True))
    for done, document_id in enumerate(ids, 1):
        ensure_file(Document.objects.get(pk=document_id))
        progress(done, len(ids))
    return len(ids)
