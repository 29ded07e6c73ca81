"""A member's invoices, corrections and fees."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from core.downloads import attachment
from invoices.files import pdf_of
from invoices.models import Document
from members.models import Member
from portal.access import member_required, memberships

DOCUMENTS_A_PAGE = 50


@require_safe
@member_required
def documents(request: HttpRequest, member: Member) -> HttpResponse:
    own = member.documents.select_related("community", "next").defer("snapshot", "next__snapshot")
    pages = Paginator(own.order_by("-issued_on", "-pk"), DOCUMENTS_A_PAGE)
    return render(request, "portal/documents.html", {"page": pages.get_page(request.GET.get("seite"))})


@require_safe
@member_required
def pdf(request: HttpRequest, _member: Member, document_id: int) -> HttpResponse:
    # Any of the log-in's memberships, so that a saved link works whichever one is chosen.
    document = get_object_or_404(Document, pk=document_id, member__in=memberships(request))
    return attachment(pdf_of(document), document.file_name, "application/pdf")
