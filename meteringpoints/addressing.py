"""Decides which community a file of energy data is for."""

from collections import defaultdict
from collections.abc import Collection

from django.utils.translation import gettext as _

from core.errors import BadFile
from members.models import Community
from meteringpoints.models import Participation
from meteringpoints.readings import Readings, Source


class Addressees:
    """The communities, read once for any number of files. `named` is the one that the user gave.

    With `within`, a file that would reach any but the communities with these ids is refused.
    """

    def __init__(self, named: Community | None = None, within: Collection[int] | None = None) -> None:
        self._named, self._within = named, within
        self._communities = list(Community.objects.all())

    def of(self, name: str, readings: Readings) -> Community | None:
        """None for a plain table, whose values belong to the point and not to one community."""
        if readings.source == Source.TABLE:
            self._keep_table_within(name, readings)
            return None
        if not self._communities:
            raise BadFile(name, "", _("There is no community yet. Load a set-up file first."))
        found = (self._of_message if readings.source == Source.XML else self._of_report)(name, readings)
        if self._within is not None and found.pk not in self._within:
            raise _not_yours(name)
        return found

    def _keep_table_within(self, name: str, readings: Readings) -> None:
        """An unknown point is refused in the same words: its values would serve whoever enrols it later."""
        if self._within is None:
            return
        joined = _communities_of_points(readings)
        served = {each.pk for each in self._communities if each.allocation == Community.Allocation.OWN}
        for each in readings.series:
            if joined[each.point].isdisjoint(self._within) or joined[each.point] & served - {*self._within}:
                cause = _("Only the operator can import a plain table with the point %(point)s.")
                raise BadFile(name, each.place, cause % {"point": each.point})

    def _of_message(self, name: str, readings: Readings) -> Community:
        candidates = [self._named] if self._named else self._communities
        if readings.ec_id:
            owner = next((each for each in self._communities if each.ec_id == readings.ec_id), None)
            if owner in candidates:
                return owner
            # One market partner can hold several IDs, so a community with another one is not meant.
            candidates = [each for each in candidates if not each.ec_id and not owner]
            if self._named and not candidates:
                cause = _(
                    "The message is for the community ID %(ec_id)s, which is not that of %(community)s."
                )
                raise BadFile(name, "", cause % {"ec_id": readings.ec_id, "community": self._named.code})
        if self._named:
            return self._named
        receivers = [each for each in candidates if each.partner_id == readings.receiver]
        if len(receivers) == 1:
            return receivers[0]
        joined = set().union(*_communities_of_points(readings).values())
        sharing = [each for each in receivers or self._communities if each.pk in joined]
        if len(sharing) == 1 and sharing[0] in candidates:
            return sharing[0]
        if readings.ec_id:
            cause = _("No community has the ID %(ec_id)s. Enter it as `ec_id` in the set-up file.")
            raise BadFile(name, "", cause % {"ec_id": readings.ec_id})
        raise _unclear(name)

    def _of_report(self, name: str, readings: Readings) -> Community:
        of_points = list(_communities_of_points(readings).values())
        if self._named:
            if of_points and not any(self._named.pk in joined for joined in of_points):
                if self._within is not None:
                    raise _not_yours(name)
                others = ", ".join(each.code for each in self._communities if each.pk in of_points[0])
                cause = _("None of the report's points takes part in %(community)s. Is it for %(others)s?")
                raise BadFile(name, "", cause % {"community": self._named.code, "others": others})
            return self._named
        shared = [each for each in self._communities if all(each.pk in joined for joined in of_points)]
        if len(shared) != 1:
            raise _unclear(name)
        return shared[0]


def _communities_of_points(readings: Readings) -> dict[str, set[int]]:
    joined = defaultdict(set)
    participations = Participation.objects.filter(point__number__in={each.point for each in readings.series})
    for number, community_id in participations.values_list("point__number", "community_id"):
        joined[number].add(community_id)
    return joined


def _not_yours(name: str) -> BadFile:
    return BadFile(name, "", _("This file is not for the chosen community, or not for one of yours."))


def _unclear(name: str) -> BadFile:
    return BadFile(name, "", _("It is unclear which community this is for. Choose one (--community)."))
