"""Takes over SEPA Core mandates. One that cannot be used is named and left out."""

import re
from datetime import date, datetime, time
from decimal import Decimal

from django.utils import translation
from django.utils.translation import gettext as _

from backoffice.memberlist.eegfaktura.rows import day_in
from backoffice.memberlist.options import Notes
from backoffice.memberlist.reading import Row, filled
from banking.models import BankSettings, Mandate
from core import bulk, history
from core.days import VIENNA
from core.formats import euros
from core.headers import Record, fold
from core.units import to_millionths
from members.models import Member
from membership.setup import operator_settings

_REFERENCE = re.compile(r"[A-Za-z0-9+?/\-:().,' ]{1,35}")
_EARLIEST = date(2000, 1, 1)
_LEAST_TOP_UP_EUR = Decimal(10)


def store_mandates(rows: list[Row], members: dict[str, Member], today: date, notes: Notes) -> int:
    settings = BankSettings.load()
    top_up_eur = max(Decimal(operator_settings().first_top_up_eur), _LEAST_TOP_UP_EUR)
    owners = dict(Mandate.objects.values_list("reference", "member"))
    provided = set(Mandate.objects.filter(ended_at=None).values_list("member", flat=True))
    with translation.override("de"):
        text = _("Taken over from EEGFaktura. The signed mandate is kept outside Teilstrom.")
    seen, new = set(), []
    for row in rows:
        record, member = row.record, members[row.values["member"]]
        reference, kind = filled(record, "mandate_reference"), fold(record["debit_type"])
        if kind in ("none", "keinsepa") or not (reference or kind) or (member.pk, reference) in seen:
            continue
        seen.add((member.pk, reference))
        if owners.get(reference) == member.pk:
            continue  # Also one that has ended since: it must not come back.
        signed_on = day_in(record["mandate_date"]) or date.min
        cause = _flaw(record, _EARLIEST <= signed_on <= today)
        if not cause and (reference in owners or member.pk in provided):
            cause = _("the reference is another member's, or this member has a mandate already")
        if cause:
            notes.warn(
                record, "mandate_reference", _("The mandate is left out: %(cause)s.") % {"cause": cause}
            )
            continue
        owners[reference] = member.pk
        provided.add(member.pk)
        new.append(
            Mandate(
                member=member,
                reference=reference,
                iban=member.iban,
                holder=member.account_holder or member.name[:70],
                address=f"{member.street}, {member.postcode} {member.town}",
                creditor_id=settings.creditor_id,
                text=text,
                signed_at=datetime.combine(signed_on, time(12), VIENNA),
                top_up_ueur=to_millionths(top_up_eur),
            )
        )
    if not new:
        return 0
    if not settings.offers_mandates:
        notes.warnings.append(
            _("Mandates need the creditor in the bank settings. Enter it and import again.")
        )
        return 0
    with history.adding(Mandate):
        bulk.insert_objects(new)
    note = _(
        "The mandates are stored for the creditor ID %(id)s, with top-ups of %(amount)s. If they were signed "
        "for another creditor, settle that with the bank and the members before the first debit."
    )
    notes.warnings.append(note % {"id": settings.creditor_id, "amount": euros(top_up_eur)})
    return len(new)


def _flaw(record: Record, is_dated: bool) -> str:
    if fold(record["debit_type"]) not in ("", "core"):
        return _("it is %(kind)s, and only CORE is collected") % {"kind": filled(record, "debit_type")[:60]}
    if not (
        _REFERENCE.fullmatch(filled(record, "mandate_reference")) and is_dated and filled(record, "iban")
    ):
        return _("it lacks a valid reference, date or IBAN")
    return ""
