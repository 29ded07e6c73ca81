"""What an import has done, or would do."""

from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from backoffice.memberlist.openings import Openings
from backoffice.memberlist.writing import Tally
from core.formats import euros


@dataclass
class Summary:
    members: Tally = field(default_factory=Tally)
    points: Tally = field(default_factory=Tally)
    participations: Tally = field(default_factory=Tally)
    tax_statuses_set: int = 0
    mandates: int = 0
    openings: Openings = field(default_factory=Openings)
    warnings: list[str] = field(default_factory=list)  # those on rows that were left out come first

    def lines(self) -> list[str]:
        tallies = (
            (_("Members: %(new)d new, %(changed)d changed, %(unchanged)d unchanged"), self.members),
            (_("Metering points: %(new)d new, %(changed)d changed, %(unchanged)d unchanged"), self.points),
            (
                _("Participations: %(new)d new, %(changed)d changed, %(unchanged)d unchanged"),
                self.participations,
            ),
        )
        lines = [
            line % vars(tally)
            for line, tally in tallies
            if self.members != Tally() or not self.openings.listed
        ]
        if self.tax_statuses_set:
            lines.append(_("Tax statuses set: %(count)d") % {"count": self.tax_statuses_set})
        if self.mandates:
            lines.append(_("Mandates taken over: %(count)d") % {"count": self.mandates})
        if self.openings.listed:
            line = _("Opening balances: %(listed)d with %(total)s in all, %(posted)d of them new or changed")
            lines.append(line % (vars(self.openings) | {"total": euros(self.openings.total_eur)}))
        return lines
