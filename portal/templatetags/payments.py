from decimal import Decimal

from django import template

from core.epc import epc_qr_svg
from members.models import Member, Operator
from members.references import payment_reference

register = template.Library()


@register.simple_tag
def top_up_transfer(member: Member, amount: Decimal | None = None) -> dict[str, str] | None:
    """What the member's bank needs to know; nothing while the operator has no IBAN."""
    operator = Operator.objects.exclude(iban="").first()
    if operator is None:
        return None
    payee, reference = operator.account_holder or operator.name, payment_reference(member.number)
    qr = epc_qr_svg(payee, operator.iban, amount or None, reference)
    return {"payee": payee, "iban": operator.iban, "reference": reference, "qr": qr}
