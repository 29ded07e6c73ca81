"""All that a member's page shows, in a fixed number of queries."""

from datetime import date
from typing import Any

from django.db.models import F, Q
from django.utils.translation import gettext as _

from accounts.models import Account
from allocation.models import Gift
from backoffice.memberadmin.listing import Facts, facts_of
from backoffice.site.history import Change, in_words
from banking.models import Mandate, PayoutRequest
from billing.models import ErasureRequest, GiftWish
from billing.reach import reaches
from core import formats
from core.days import Period
from invoices.models import Document
from members.models import Member
from members.outbox import Mail
from members.references import payment_reference
from membership.models import Application, Consent, Enrolment, GridRequest
from staff.changes import changes_of
from staff.scope import Scope

_LATEST = 10


def member_page(scope: Scope, member: Member, today: date) -> dict[str, Any]:
    def own(model: Any) -> Any:
        return scope.all(model).filter(member=member)

    spans = scope.participations().filter(member=member).select_related("point", "community", "tariff")
    enrolments = own(Enrolment).exclude(status__in=[Enrolment.Status.ACTIVE, Enrolment.Status.ENDED])
    postings = scope.postings().filter(account__member=member, account__kind=Account.Kind.MEMBER)
    involved = Q(member=member) | Q(pk__in=Gift.objects.filter(recipients__member=member).values("pk"))
    gifts = scope.all(Gift).filter(involved).select_related("producer", "member", "community")
    return {
        "member": member,
        "facts": _contact(member),
        "reach": reaches([member.pk], today)[member.pk],
        "spans": spans.order_by(F("last_day").desc(nulls_first=True), "point__number", "community__code"),
        "enrolments": enrolments.select_related("point", "community"),
        "refund_due": own(Enrolment).filter(refund_due=True).exists(),
        "requests": own(GridRequest)
        .filter(state__in=GridRequest.PENDING)
        .select_related("point", "community"),
        "postings": list(postings.select_related("entry", "point").order_by("-day", "-pk")[:_LATEST]),
        "documents": own(Document).defer("snapshot").order_by("-pk")[:_LATEST],
        "gifts": gifts.prefetch_related("recipients__point").order_by("-first_day"),
        "wishes": own(GiftWish).overlapping(Period(today)).select_related("producer"),
        "mandate": scope.restrict(Mandate.objects.in_force()).filter(member=member).first(),
        "payout": own(PayoutRequest).filter(state=PayoutRequest.State.OPEN).first(),
        "erasure": own(ErasureRequest).first(),
        "application": own(Application).first(),
        "consents": own(Consent).select_related("association", "community"),
        "mails": own(Mail).defer("body").order_by("-pk")[:_LATEST],
        "changes": _latest_changes(scope, member),
    }


def _contact(member: Member) -> Facts:
    return [
        *facts_of(member, "number", "name"),
        (_("Postal address"), member.street and f"{member.street}, {member.postcode} {member.town}"),
        *facts_of(member, "email", "phone", "born_on", "uid", "register_number"),
        ("IBAN", formats.in_fours(member.iban)),
        *facts_of(member, "account_holder", "by_post", "left_on", "erased_at"),
        (_("Reference for payments"), payment_reference(member.number)),
        (_("Log-in to the portal"), member.user.email if member.user else _("none yet")),
    ]


def _latest_changes(scope: Scope, member: Member) -> list[Change]:
    entries = list(changes_of(member, scope)[:_LATEST])
    for entry in entries:
        entry.changes = None  # Putting the values into words takes a query each; the history page does that.
    return [in_words(entry, scope) for entry in entries]
