"""A member's reach as the guard judges it."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Self

from banking.models import BatchItem
from billing.models import CreditEpisode
from billing.reach import Members, Reach, reaches
from core.units import MILLION
from tariffs.models import Rate
from tariffs.rates import Rates


class Thresholds(NamedTuple):
    """In days of reach."""

    reminder: int
    suspension: int
    readmission: int

    @classmethod
    def on(cls, day: date) -> Self:
        rates = Rates()
        return cls(*(int(rates.on(kind, day)) for kind in Rate.OF_THE_GUARD))


@dataclass(frozen=True)
class Standing:
    """`reach` counts debits under way, and holds a suspended member to the daily cost at the suspension."""

    reach: Reach = field(default_factory=Reach)
    under_way_ueur: int = 0
    episode: CreditEpisode | None = None

    @property
    def is_cut_off(self) -> bool:
        return bool(self.episode and self.episode.state in CreditEpisode.CUT_OFF)

    def lasts_under(self, days: int) -> bool:
        return self.reach.days is not None and self.reach.days < days

    def lasts_over(self, days: int) -> bool:
        return self.reach.left_ueur >= 0 if self.reach.days is None else self.reach.days > days

    def needs_top_up(self, limits: Thresholds) -> bool:
        return self.lasts_under(limits.readmission + 1 if self.is_cut_off else limits.reminder)

    def suggested_eur(self, limits: Thresholds) -> Decimal:
        """Whole euros that take the reach past the readmission threshold, with a few days to spare."""
        days = limits.readmission + 1 + limits.suspension
        missing_ueur = max(max(self.reach.daily_cost_ueur, 0) * days - self.reach.left_ueur, 0)
        return Decimal(-(-missing_ueur // MILLION))


def standings(members: Members, today: date) -> defaultdict[int, Standing]:
    reach = reaches(members, today)
    debits = BatchItem.objects.filter(
        member__in=members, purpose=BatchItem.Purpose.TOP_UP, state=BatchItem.State.UNDER_WAY
    )
    under_way = dict(debits.values_list("member", "amount_ueur"))
    running = CreditEpisode.objects.filter(member__in=members).exclude(state=CreditEpisode.State.OVER)
    episodes = {episode.member_id: episode for episode in running}
    found: defaultdict[int, Standing] = defaultdict(Standing)
    for pk in {*reach, *under_way, *episodes}:
        episode, expected_ueur = episodes.get(pk), under_way.get(pk, 0)
        own = replace(reach[pk], unposted_ueur=reach[pk].unposted_ueur + expected_ueur)
        if episode and episode.state in CreditEpisode.CUT_OFF:
            own = replace(own, cost_ueur=episode.daily_cost_ueur, days_with_data=1)
        found[pk] = Standing(own, expected_ueur, episode)
    return found
