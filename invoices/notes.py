"""The notes that the VAT act asks for."""

from django.utils.translation import gettext as _

from invoices.models import TaxNote
from tariffs.charges import Tax


def note_texts() -> dict[Tax, str]:
    """Staff's own wording where there is one, otherwise ours."""
    standard = {
        Tax.EXEMPT: _("Exempt from VAT under § 6 (1) 27 UStG (small business)."),
        Tax.OUTSIDE: _("Not subject to VAT."),
        Tax.PRIVATE: _(
            "No VAT: the supplier is a small business (§ 6 (1) 27 UStG) or does not supply as a business."
        ),
        Tax.REVERSE_CHARGE: _(
            "The recipient of the supply owes the VAT (reverse charge, § 19 (1d) UStG with § 2 (2) UStBBKV)."
        ),
        Tax.FARMER: _("Flat rate for farmers under § 22 UStG."),
    }
    return standard | {Tax(note.tax): note.text for note in TaxNote.objects.all()}
