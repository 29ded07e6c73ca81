"""The PDF of a document, made from its snapshot alone."""

from django.utils import translation
from django.utils.translation import gettext as _

from core import formats, pdf
from core.days import Period
from invoices import pdf_sections, pdf_sheets
from invoices.content import Content, Kind

# A longer address is set smaller, so that it stays inside the envelope's window.
LONG_ADDRESS = 130


def render_pdf(content: Content) -> bytes:
    member, account = content.member, content.account
    with translation.override("de"):
        context = {
            "content": content,
            "title": title_of(content),
            "month": _month(content),
            "long_address": len(member.name + member.street + member.town) > LONG_ADDRESS,
            "total_label": _total_label(content),
            "total_eur": abs(content.total_eur),
            "sections": pdf_sections.sections(content),
            "vat_differences": pdf_sections.vat_differences(content),
            "notes": pdf_sections.notes(content),
            "reserve": pdf_sections.reserve(content),
            "available_eur": account.balance_eur - account.blocked_eur if account else None,
            "sheets": [pdf_sheets.sheet(point) for point in content.sheets if point.days],
        }
    return pdf.render("invoices/document.html", context)


def title_of(content: Content) -> str:
    if content.kind != Kind.INVOICE:
        return {
            Kind.CORRECTION: _("Invoice correction"),
            Kind.CANCELLATION: _("Cancellation"),
            Kind.FEE: _("Membership fee"),
            Kind.FEE_CORRECTION: _("Invoice correction"),
        }[content.kind]
    if not content.statement.credit.lines:
        return _("Invoice")
    return _("Invoice and credit note") if content.statement.invoice.lines else _("Credit note")


def _month(content: Content) -> str:
    """The month's name, if the document covers exactly one."""
    is_month = Period.inclusive(content.first_day, content.last_day) == Period.month_of(content.first_day)
    return formats.month(content.first_day) if is_month else ""


def _total_label(content: Content) -> str:
    if not content.total_eur:
        return _("Nothing to pay")
    if content.kind in (Kind.CORRECTION, Kind.FEE_CORRECTION):
        return _("You pay the difference") if content.total_eur > 0 else _("You get the difference")
    return _("You pay") if content.total_eur > 0 else _("You get")
