"""Legal texts, and who has agreed to which version."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import filestore
from core.errors import Refused, refuse_all
from members.models import Association, Community, Member
from membership.data import PointData
from membership.models import Application, Consent, LegalText
from membership.models.applications import Subject
from membership.setup import Offer, lock, operator_settings

Kind = Subject.Kind
Party = Association | Community | None
MOST_PDF_MB = 20

_SENTENCES = {
    Kind.STATUTES: gettext_lazy("I wish to join %(party)s and accept its statutes."),
    Kind.CONTRACT: gettext_lazy("I accept the contract with %(party)s on membership and shared power."),
    Kind.TARIFF_SHEETS: gettext_lazy("I know the tariff sheets for my metering points and accept them."),
    Kind.POWER_OF_ATTORNEY: gettext_lazy(
        "The community may act for me towards the grid operator: register and deregister my metering points, "
        "set their participation factor and receive their quarter-hour values."
    ),
    Kind.SELF_BILLING: gettext_lazy("The community may settle the power that I supply by credit note."),
    Kind.PRIVACY: gettext_lazy(
        "I understand that my details and meter values are processed for membership and billing."
    ),
    Kind.EMAIL: gettext_lazy(
        "Invoices and binding messages may reach me by e-mail. If I revoke this, I pay the postage."
    ),
    Kind.MARKETING: gettext_lazy("I would like news and offers by e-mail. I can revoke this at any time."),
    Kind.SEPA_MANDATE: gettext_lazy(
        "%(party)s may collect top-ups from my bank account by SEPA direct debit, and I instruct my bank to "
        "honour them. I can ask my bank for the money back within eight weeks of a debit, on its terms."
    ),
}


@dataclass(frozen=True)
class ConsentNeeded:
    """One tick box. Its key changes with the version, so a text that is replaced meanwhile is asked anew."""

    kind: Kind
    party: Party
    text: LegalText | None
    sentence: str

    @property
    def key(self) -> str:
        party = f"{self.party._meta.model_name}{self.party.pk}" if self.party else "all"
        return f"{self.kind}-{party}-{self.text.pk if self.text else 0}"

    @property
    def required(self) -> bool:
        return self.kind not in LegalText.OPTIONAL


def _owner(party: Party) -> dict[str, Party]:
    return {
        "association": party if isinstance(party, Association) else None,
        "community": party if isinstance(party, Community) else None,
    }


@transaction.atomic
def publish(
    kind: str, *, party: Party = None, sentence: str = "", text: str = "", pdf: bytes | None = None
) -> LegalText:
    """Put the next version in force. `sentence` replaces the built-in one beside the tick box."""
    if pdf is not None and (b"%PDF-" not in pdf[:1024] or len(pdf) > MOST_PDF_MB * 2**20):
        raise Refused(_("The legal text must be a PDF of at most %(most)d MB.") % {"most": MOST_PDF_MB})
    lock()
    versions = LegalText.objects.filter(kind=kind, **_owner(party))
    legal_text = LegalText(
        kind=kind,
        version=(versions.aggregate(last=Max("version"))["last"] or 0) + 1,
        sentence=sentence.strip(),
        text=text.strip(),
        pdf_sha256=filestore.digest(pdf) if pdf else "",
        **_owner(party),
    )
    try:
        legal_text.full_clean()
    except ValidationError as invalid:
        refuse_all(invalid.messages)
    if pdf:
        filestore.store(pdf)
    legal_text.save()
    return legal_text


def wordings(subjects: Iterable[tuple[Kind, Party]]) -> list[ConsentNeeded]:
    """The wording in force for each kind and party: the party's own, the general one or the built-in one."""
    texts = LegalText.objects.select_related("association", "community").order_by("version")
    in_force = {(text.kind, text.party): text for text in texts}
    found = []
    with translation.override("de"):
        operator = operator_settings().name or _("the energy community")
        for kind, party in subjects:
            text = in_force.get((kind, party)) or in_force.get((kind, None))
            sentence = (text and text.sentence) or _SENTENCES[kind] % {"party": party or operator}
            found.append(ConsentNeeded(kind, party, text, sentence))
    return found


def consents_needed(
    points: Sequence[PointData],
    packages: Collection[str],
    *,
    member: Member | None = None,
    mandate_text: str = "",
) -> list[ConsentNeeded]:
    """The tick boxes for these points, whose numbers are clean.

    For a `member` who adds a point: only the required ones that they have not given in this version.
    Direct debit is offered only with a `mandate_text`, which names the creditor.
    """
    offer = Offer()
    parties = dict.fromkeys(
        offer.party_for(package, point.grid_operator, point.rid) for package in packages for point in points
    )
    general = [kind for kind in Kind if kind not in (*LegalText.PER_PARTY, Kind.SEPA_MANDATE)]
    if not any(point.feeds_in for point in points):
        general.remove(Kind.SELF_BILLING)
    subjects = [(kind, party) for party in parties for kind in LegalText.PER_PARTY]
    needed = wordings(subjects + [(kind, None) for kind in general])
    if mandate_text:
        needed += [replace(each, sentence=mandate_text) for each in wordings([(Kind.SEPA_MANDATE, None)])]
    if not member:
        return needed
    consents = member.consents.select_related("association", "community")
    given = {(each.kind, each.party, each.text_id) for each in consents}
    return [
        each
        for each in needed
        if each.kind not in LegalText.REVOCABLE
        and (each.kind, each.party, each.text.pk if each.text else None) not in given
    ]


def record(
    needed: Sequence[ConsentNeeded],
    ticked: Collection[str],
    *,
    now: datetime,
    member: Member | None = None,
    application: Application | None = None,
) -> list[Consent]:
    """Store the ticked ones, or refuse if a required one is missing."""
    missing = [each for each in needed if each.required and each.key not in ticked]
    refuse_all([_("This consent is missing: %(sentence)s") % {"sentence": each.sentence} for each in missing])
    return Consent.objects.bulk_create(
        Consent(
            member=member,
            application=application,
            kind=each.kind,
            text=each.text,
            version=each.text.version if each.text else 0,
            sentence=each.sentence,
            given_at=now,
            **_owner(each.party),
        )
        for each in needed
        if each.key in ticked
    )


def standing(member: Member, kind: str) -> Consent | None:
    """The member's newest consent of this kind that is not revoked."""
    return member.consents.filter(kind=kind, revoked_at=None).last()


@transaction.atomic
def give(member: Member, kind: str, *, now: datetime) -> Consent:
    """Give, or give again, one of the revocable consents in the wording in force."""
    _require_revocable(kind)
    if kind == Kind.SEPA_MANDATE and not member.iban:
        raise Refused(_("A direct debit mandate needs an IBAN."))
    lock()
    if kind == Kind.EMAIL:
        _set_post(member, False)
    [needed] = wordings([(Kind(kind), None)])
    return standing(member, kind) or record([needed], [needed.key], now=now, member=member)[0]


@transaction.atomic
def revoke(member: Member, kind: str, *, now: datetime) -> None:
    """Revoking e-mail sets the member to post, also one who was imported without a recorded consent."""
    _require_revocable(kind)
    member.consents.filter(kind=kind, revoked_at=None).update(revoked_at=now)
    if kind == Kind.EMAIL:
        _set_post(member, True)


def _require_revocable(kind: str) -> None:
    if kind not in LegalText.REVOCABLE:
        raise Refused(_("This consent is part of the membership and ends only with it."))


def _set_post(member: Member, by_post: bool) -> None:
    member.by_post = by_post
    member.save(update_fields=["by_post"])
