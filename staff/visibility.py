"""For each model: which rows belong to certain communities, and which to one member.

A model that is not listed here is only for those who see everything, and only the operator changes it.
No rule joins across a to-many relation, so restricted rows can be counted and summed.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Q

from members.models import Community
from membership.models import Enrolment
from meteringpoints.models import Participation

Ids = Collection[int]


@dataclass(frozen=True)
class Rule:
    of_communities: Callable[[Ids], Q]
    of_member: Callable[[int], Q] | None = None  # without it, a member's scope sees none
    operator_changes: bool = False


def among(path: str) -> Callable[[Ids], Q]:
    return lambda ids: Q(**{f"{path}__in": ids})


def equal(path: str) -> Callable[[int], Q]:
    return lambda member_id: Q(**{path: member_id})


def _tied(path: str, column: str, **where: Any) -> Q:
    """`path` is in that column of such a participation or enrolment."""
    participations, enrolments = Participation.objects.filter(**where), Enrolment.objects.filter(**where)
    return Q(**{f"{path}__in": participations.values(column)}) | Q(
        **{f"{path}__in": enrolments.values(column)}
    )


def member_among(path: str) -> Callable[[Ids], Q]:
    return lambda ids: _tied(path, "member", community__in=ids)


def _point_rule(path: str) -> Rule:
    # An enrolment alone proves nothing: anyone can apply with someone else's point.
    def of_communities(ids: Ids) -> Q:
        applied = Enrolment.objects.filter(community__in=ids, point__participations=None)
        held = Participation.objects.filter(community__in=ids)
        return Q(**{f"{path}__in": held.values("point")}) | Q(**{f"{path}__in": applied.values("point")})

    def of_member(member_id: int) -> Q:
        return Q(**{f"{path}__in": Participation.objects.filter(member=member_id).values("point")})

    return Rule(of_communities, of_member)


def _association_among(path: str, ids: Ids) -> Q:
    return Q(**{f"{path}__in": Community.objects.filter(pk__in=ids).values("association")})


def _party_among(ids: Ids) -> Q:
    return Q(community=None, association=None) | Q(community__in=ids) | _association_among("association", ids)


def _accounts(ids: Ids) -> Q:
    return Q(community__in=ids) | member_among("member")(ids)


def _postings(ids: Ids) -> Q:
    # Top-ups and payouts belong to no community, but to the member.
    of_members = member_among("account__member")(ids)
    return Q(entry__community__in=ids) | (Q(entry__community=None) & of_members)


SHARED = Rule(lambda ids: Q(), lambda member_id: Q(), operator_changes=True)
STAFF_READ = Rule(lambda ids: Q(), operator_changes=True)
OF_COMMUNITY = Rule(among("community"))
OF_COMMUNITY_AND_MEMBER = Rule(among("community"), equal("member"))
BANK_OF_MEMBER = Rule(member_among("member"), equal("member"), operator_changes=True)

RULES: dict[str, Rule] = {
    "accounts.Account": Rule(_accounts, equal("member")),
    "accounts.Entry": OF_COMMUNITY,
    "accounts.Posting": Rule(_postings, equal("account__member")),
    "allocation.DayProfile": OF_COMMUNITY,
    "allocation.DayShare": OF_COMMUNITY_AND_MEMBER,
    "allocation.Decision": OF_COMMUNITY,
    "allocation.Finding": OF_COMMUNITY,
    "allocation.Gift": OF_COMMUNITY,
    "allocation.Recipient": Rule(among("gift__community")),
    "banking.Mandate": BANK_OF_MEMBER,
    "banking.PayoutRequest": BANK_OF_MEMBER,
    "billing.BillingMonth": OF_COMMUNITY,
    "billing.ClosedYear": OF_COMMUNITY,
    "billing.Closing": OF_COMMUNITY_AND_MEMBER,
    "billing.CreditEpisode": Rule(member_among("member"), operator_changes=True),
    "billing.DayCharge": OF_COMMUNITY_AND_MEMBER,
    "billing.ErasureRequest": Rule(member_among("member"), operator_changes=True),
    "billing.FeeCharge": OF_COMMUNITY_AND_MEMBER,
    "eda.Connection": Rule(among("community"), operator_changes=True),
    "eda.Conversation": OF_COMMUNITY,
    "eda.Difference": OF_COMMUNITY,
    "eda.Message": OF_COMMUNITY,
    "eda.Version": STAFF_READ,
    "invoices.Document": OF_COMMUNITY_AND_MEMBER,
    "invoices.TaxNote": STAFF_READ,
    "members.Association": Rule(lambda ids: _association_among("pk", ids), operator_changes=True),
    "members.Community": Rule(among("pk"), lambda member_id: _tied("pk", "community", member=member_id)),
    "members.Member": Rule(member_among("pk"), equal("pk")),
    "members.Operator": STAFF_READ,
    "members.VatStatus": OF_COMMUNITY,
    "membership.Application": Rule(member_among("member")),
    "membership.Consent": Rule(lambda ids: member_among("member")(ids) & _party_among(ids), equal("member")),
    "membership.Enrolment": OF_COMMUNITY_AND_MEMBER,
    "membership.GridRequest": OF_COMMUNITY,
    "membership.LegalText": Rule(_party_among, operator_changes=True),
    "meteringpoints.CommunityDay": OF_COMMUNITY,
    "meteringpoints.DaySeries": OF_COMMUNITY,
    "meteringpoints.Delivery": OF_COMMUNITY,
    "meteringpoints.GridOperator": SHARED,
    "meteringpoints.MeteringPoint": _point_rule("pk"),
    "meteringpoints.Participation": OF_COMMUNITY_AND_MEMBER,
    "meteringpoints.TaxStatus": _point_rule("point"),
    "staff.Job": Rule(lambda ids: Q(community__in=ids, is_confined=True)),
    "tariffs.Extra": SHARED,
    "tariffs.FeeRule": SHARED,
    "tariffs.GridSaving": SHARED,
    "tariffs.Levy": SHARED,
    "tariffs.MarketPrice": SHARED,
    "tariffs.NoticeTier": SHARED,
    "tariffs.OemagPrice": SHARED,
    "tariffs.Rate": SHARED,
    "tariffs.Sheet": SHARED,
    "tariffs.SheetRevision": STAFF_READ,
    "tariffs.Tariff": SHARED,
    "tariffs.ZeroSheet": SHARED,
}
