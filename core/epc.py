"""The EPC QR code, from which a banking app fills in a transfer."""

import io
from decimal import Decimal
from typing import TYPE_CHECKING

from django.utils.safestring import SafeString, mark_safe

from core.units import CENT, round_to

if TYPE_CHECKING:
    import segno


def epc_text(name: str, iban: str, amount: Decimal | None, reference: str) -> str:
    """Version 002 in UTF-8, with an ISO 11649 reference. Without an amount, the payer enters one."""
    payee = " ".join(name.split())[:70]
    euros = f"EUR{round_to(amount, CENT)}" if amount and amount >= CENT else ""
    return "\n".join(["BCD", "002", "1", "SCT", "", payee, iban.replace(" ", ""), euros, "", reference])


def epc_qr_svg(name: str, iban: str, amount: Decimal | None, reference: str) -> SafeString:
    """An inline SVG that fills its container. It holds only paths, none of the given text."""
    svg = _code(name, iban, amount, reference).svg_inline
    return mark_safe(svg(omitsize=True, light="#fff", svgclass="qr", lineclass=None))


def epc_qr_png(name: str, iban: str, amount: Decimal | None, reference: str) -> bytes:
    picture = io.BytesIO()
    _code(name, iban, amount, reference).save(picture, kind="png", scale=6)
    return picture.getvalue()


def _code(name: str, iban: str, amount: Decimal | None, reference: str) -> "segno.QRCode":
    import segno

    # The standard prescribes error correction level M.
    content = epc_text(name, iban, amount, reference)
    return segno.make_qr(content, error="m", boost_error=False, encoding="utf-8")
