"""A month's documents as one zip of PDFs, for printing."""

import tempfile
from datetime import date
from typing import IO
from zipfile import ZipFile

from django.db.models import Q
from django.utils.translation import gettext as _

from core.errors import Refused
from invoices.files import pdf_of
from members.models import Community
from staff.scope import Scope

_MOST_RENDERED_AT_ONCE = 50  # more would outlast a request


def zip_documents(
    scope: Scope, month: date, community: Community | None, *, only_by_post: bool
) -> tuple[IO[bytes], str]:
    """A temporary file, which the caller closes, and its name. Who has no e-mail address gets post too."""
    documents = scope.documents().filter(month=month).order_by("pk")
    if community:
        documents = documents.filter(community=community)
    if only_by_post:
        documents = documents.filter(Q(member__by_post=True) | Q(member__email=""))
    if not documents.exists():
        raise Refused(_("There are no such documents."))
    if documents.filter(file=None).count() > _MOST_RENDERED_AT_ONCE:
        raise Refused(_("The PDFs are not written yet. Wait for the month close, or run it again."))
    content = tempfile.TemporaryFile()  # noqa: SIM115
    with ZipFile(content, "w") as archive:
        for document in documents.defer("snapshot").iterator():
            archive.writestr(document.file_name, pdf_of(document))
    content.seek(0)
    return content, f"belege-{month:%Y-%m}.zip"
