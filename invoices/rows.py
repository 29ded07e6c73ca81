"""Documents as rows of a listing."""

from core.units import rounded_eur
from invoices.models import Document

COLUMNS = ("number", "kind", "member", "name", "community", "issued_on", "vat_eur", "total_eur")


def document_row(document: Document) -> dict[str, object]:
    return {
        "number": document.number,
        "kind": document.kind,
        "member": document.member.number,
        "name": document.member.name,
        "community": document.community.code,
        "issued_on": document.issued_on,
        "vat_eur": rounded_eur(document.vat_ueur),
        "total_eur": rounded_eur(document.total_ueur),
    }
