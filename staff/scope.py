"""What a log-in or a token may see and change. The admin and the API read nothing except through it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from django.db.models import Model, QuerySet

from accounts.models import Posting
from invoices.models import Document
from members.models import Community, Member, User
from meteringpoints.models import MeteringPoint, Participation
from staff.models import Role
from staff.visibility import RULES

M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class Scope:
    """`Scope()` sees nothing. With both communities and a member, both limits hold."""

    community_ids: frozenset[int] | None = frozenset()  # None: all
    can_write: bool = False
    member_id: int | None = None
    user: User | None = None  # who acts

    @classmethod
    def of(cls, user: Any) -> "Scope":
        if not (user.is_active and user.is_staff):
            return cls()
        role = None if user.is_superuser else Role.objects.filter(user=user).first()
        if user.is_superuser or (role and role.kind == Role.Kind.OPERATOR):
            return cls(None, can_write=True, user=user)
        if role is None:
            return cls()
        ids = None if role.all_communities else frozenset(role.communities.values_list("pk", flat=True))
        return cls(ids, can_write=role.kind == Role.Kind.STAFF, user=user)

    @classmethod
    def of_member(cls, member: Member) -> "Scope":
        return cls(None, member_id=member.pk)

    def narrowed(
        self,
        *,
        community_ids: Iterable[int] | None = None,
        member_id: int | None = None,
        can_write: bool = True,
    ) -> "Scope":
        """Never more than this scope, so a token loses what its owner loses."""
        ids = self.community_ids
        if community_ids is not None:
            ids = frozenset(community_ids) if ids is None else ids & frozenset(community_ids)
        if member_id and not self.members().filter(pk=member_id).exists():
            return Scope()
        member_id = member_id or self.member_id
        return replace(self, community_ids=ids, member_id=member_id, can_write=self.can_write and can_write)

    @property
    def is_empty(self) -> bool:
        return self.community_ids == frozenset()

    @property
    def sees_all(self) -> bool:
        return self.community_ids is None and self.member_id is None

    @property
    def is_operator(self) -> bool:
        return self.sees_all and self.can_write

    def covers(self, community: Community) -> bool:
        """Whether all of the community is in view."""
        return self.member_id is None and (self.community_ids is None or community.pk in self.community_ids)

    def can_see(self, model: type[Model]) -> bool:
        rule = RULES.get(model._meta.label)
        if self.is_empty or rule is None:
            return self.sees_all
        return self.member_id is None or rule.of_member is not None

    def can_change(self, model: type[Model]) -> bool:
        if self.sees_all or not (self.can_write and self.can_see(model)):
            return self.is_operator
        return self.member_id is None and not RULES[model._meta.label].operator_changes

    def restrict(self, rows: QuerySet[M]) -> QuerySet[M]:
        """The rows in view. Those of a model without a rule are only for who sees everything."""
        if self.sees_all:
            return rows
        if not self.can_see(rows.model):
            return rows.none()
        rule = RULES[rows.model._meta.label]
        if self.community_ids is not None:
            rows = rows.filter(rule.of_communities(self.community_ids))
        if self.member_id is not None and rule.of_member:
            rows = rows.filter(rule.of_member(self.member_id))
        return rows

    def all(self, model: type[M]) -> QuerySet[M]:
        return self.restrict(model._default_manager.all())

    def communities(self) -> QuerySet[Community]:
        return self.all(Community)

    def members(self) -> QuerySet[Member]:
        return self.all(Member)

    def points(self) -> QuerySet[MeteringPoint]:
        return self.all(MeteringPoint)

    def participations(self) -> QuerySet[Participation]:
        return self.all(Participation)

    def documents(self) -> QuerySet[Document]:
        return self.all(Document)

    def postings(self) -> QuerySet[Posting]:
        return self.all(Posting)
