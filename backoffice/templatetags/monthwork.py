"""`{% load monthwork %}` serves the pages of the monthly routine."""

from decimal import Decimal
from typing import Any

from django import template

from invoices.models import KIND_LABELS
from staff import uploadedlists

register = template.Library()
register.filter("is_kept_list", uploadedlists.is_kept)

_DOCUMENTS_SHOWN = 200


@register.inclusion_tag("backoffice/month/documents.html")
def issued_documents(rows: list[dict[str, Any]] | None) -> dict[str, Any]:
    """The documents in a job's result, where amounts are stored as text."""
    documents: list[dict[str, Any]] = [
        row
        | {
            "kind": KIND_LABELS[row["kind"]],
            "vat": Decimal(row["vat_eur"]),
            "total": Decimal(row["total_eur"]),
        }
        for row in rows or ()
    ]
    totals = [each["total"] for each in documents]
    return {
        "documents": documents[:_DOCUMENTS_SHOWN],
        "more": max(len(documents) - _DOCUMENTS_SHOWN, 0),
        "owed": sum(total for total in totals if total > 0),
        "credited": -sum(total for total in totals if total < 0),
        "vat": sum(each["vat"] for each in documents),
    }
