"""A community's hours of spare power, put into words."""

from dataclasses import dataclass
from itertools import groupby

from django.utils.translation import gettext as _

from allocation.sparehours import Spare
from members.models import Community


@dataclass(frozen=True)
class SpareTimes:
    community: Community
    levels: list[Spare]

    @property
    def mostly(self) -> str:
        return self._spans(Spare.MOSTLY)

    @property
    def sometimes(self) -> str:
        return self._spans(Spare.SOMETIMES)

    def _spans(self, wanted: Spare) -> str:
        runs = groupby(range(len(self.levels)), key=self.levels.__getitem__)
        hours = [list(run) for level, run in runs if level is wanted]
        spans = ", ".join(f"{run[0]}–{run[-1] + 1}" for run in hours)
        return spans and _("%(spans)s o'clock") % {"spans": spans}
