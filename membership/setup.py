"""What this installation offers, and which community a point would join."""

from functools import cached_property

from core import locks
from members.models import Association, Community, Operator
from membership.data import Package


def lock() -> None:
    """Take turns in giving out member numbers, points and the quota. Take it before any other lock."""
    locks.lock("membership")


def operator_settings() -> Operator:
    """The operator, or on a fresh installation an unsaved one with the default settings."""
    return Operator.objects.first() or Operator()


def package_of(community: Community) -> Package:
    return Package.AUSTRIA if community.kind == Community.Kind.BEG else Package.REGIONAL


class Offer:
    """The communities, read once."""

    def __init__(self) -> None:
        self._communities = list(Community.objects.select_related("association").order_by("-is_active", "pk"))

    @cached_property
    def _associations(self) -> list[Association]:
        return list(Association.objects.all())

    @property
    def packages(self) -> list[Package]:
        found = {package_of(community) for community in self._communities}
        return [each for each in Package if each in found or (each == Package.REGIONAL and self.uses_rids)]

    @cached_property
    def uses_rids(self) -> bool:
        """False for a single club, whose form need not ask for a RID."""
        if any(community.rid is not None for community in self._communities):
            return True
        return bool(self._associations) and not self._of(Package.REGIONAL)

    def community_for(self, package: str, grid_operator: str, rid: int | None) -> Community | None:
        """None if the club does not exist yet, or if staff have to look up the RID or choose."""
        found = self._of(package)
        if package == Package.AUSTRIA:
            return found[0] if found else None
        found = [each for each in found if each.grid_operator in ("", grid_operator)]
        if self.uses_rids and (rid is not None or any(each.rid is not None for each in found)):
            found = [each for each in found if rid is not None and each.rid == rid]
        return found[0] if len(found) == 1 else None

    def party_for(self, package: str, grid_operator: str, rid: int | None) -> Association | Community | None:
        """Whose statutes and contract apply, as far as that can be told yet."""
        if community := self.community_for(package, grid_operator, rid):
            return community.association or community
        nearby = {each.association for each in self._of(package) if each.grid_operator == grid_operator}
        candidates = nearby - {None} or set(self._associations)
        return candidates.pop() if len(candidates) == 1 else None

    def _of(self, package: str) -> list[Community]:
        return [community for community in self._communities if package_of(community) == package]
