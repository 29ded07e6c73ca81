"""Proposes factors: load, split, cut, price. Changes nothing."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from django.utils.translation import gettext as _

from allocation.engine import PERCENT
from allocation.factors.cutting import cut_large
from allocation.factors.network import Factors, Network
from allocation.factors.splitting import best_split
from billing.factors import wording
from billing.factors.measured import load_measured
from billing.factors.newcomers import imagine
from billing.factors.proposal import Figures, Hold, Newcomer, Proposal, Row, Wishes
from billing.factors.roster import Entry, roster
from billing.factors.valuing import Values
from core.days import Period
from core.errors import Refused
from core.progress import Progress, no_progress
from members.models import Community
from meteringpoints.models import MeteringPoint, Participation
from tariffs.models import Rate

_LARGE_PLANT = {"pv": Rate.Kind.LARGE_PV_KW, "wind": Rate.Kind.LARGE_WIND_KW}


@dataclass
class Suggestion:
    proposal: Proposal
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def suggest_factors(
    wishes: Wishes, *, today: date, community: Community | None = None, progress: Progress = no_progress
) -> Suggestion:
    """With a `community`, nothing outside it is read, so no split can move."""
    period = Period.inclusive(wishes.first_day, wishes.last_day)
    if not period:
        raise Refused(_("The last day lies before the first."))
    if community and wishes.use_room:
        raise Refused(_("Raising factors takes a proposal for all communities."))
    entries = roster(period.last_day, today=today, community=community)
    if not any(entry.is_modelled for entry in entries):
        nothing = _("No metering point takes part in a community that allocates dynamically.")
        return Suggestion(Proposal(rows=[_row(each.span, each.held) for each in entries]), [nothing])
    study = _Study(entries, period, today, progress)
    factors = study.cut(study.split(use_room=wishes.use_room), wishes)
    study.fill_in(factors)
    if wishes.newcomer:
        study.add(wishes.newcomer, factors)
    return study.summed_up(period)


def _row(span: Participation, held: Hold | None = None) -> Row:
    return Row(
        metering_point=span.point.number,
        community=span.community.code,
        member=span.member.number,
        feeds_in=span.point.feeds_in,
        current_factor=span.factor,
        factor=span.factor,
        held=held,
    )


class _Study:
    """`spans`, `rows` and the network's rows are the modelled participations, in the same order."""

    def __init__(self, entries: list[Entry], period: Period, today: date, progress: Progress) -> None:
        self.entries = entries
        self.spans = [entry.span for entry in entries if entry.is_modelled]
        self.communities = list(dict.fromkeys(span.community for span in self.spans))
        self.measured = measured = load_measured([entry.span for entry in entries], period, progress)
        self.values = Values(self.communities, measured.days[-1], today)
        for entry in entries:
            if not entry.held and measured.is_sparse[measured.places[entry.span.point_id]]:
                entry.held = Hold.NO_DATA

        rows = [_row(entry.span, entry.held) for entry in entries]
        self.rows = [row for row, entry in zip(rows, entries, strict=True) if entry.is_modelled]
        left_out = sorted(set(period) - set(measured.days))
        self.proposal = Proposal(rows=rows, days=len(measured.days), left_out=left_out)
        self.lines: list[str] = []
        self.warnings: list[str] = []
        self.current = np.array([span.factor for span in self.spans], np.int64)
        self.is_free = np.array([not row.held for row in self.rows])
        self.points = np.array([measured.places[span.point_id] for span in self.spans])
        self.kwh = measured.kwh.sum(axis=1)[self.points].tolist()
        self.network = self._network()

    def _network(self) -> Network:
        consumers = defaultdict(list)
        for span, kwh in zip(self.spans, self.kwh, strict=True):
            if not span.point.feeds_in:
                consumers[span.community].append((span, kwh))
        places = {community: place for place, community in enumerate(self.communities)}
        return Network(
            self.measured.kwh,
            self.points,
            np.array([places[span.community] for span in self.spans]),
            np.array([span.point.feeds_in for span in self.spans]),
            np.array([self.values.weight(consumers[community]) for community in self.communities], float),
        )

    def split(self, *, use_room: bool) -> Factors:
        taken: Counter[int] = Counter()
        for entry in self.entries:
            taken[entry.span.point_id] += entry.span.factor * (entry.held != Hold.ENDED)
        room = np.array([max(PERCENT - taken[point_id], 0) * use_room for point_id in self.measured.places])
        least_gain = float(self.values.rate(Rate.Kind.LEAST_GAIN_PERCENT)) / PERCENT
        split = best_split(self.network, self.current, self.is_free, room=room, least_gain=least_gain)
        proposal = self.proposal
        proposal.worth_before, proposal.worth, proposal.bound = split.worth_before, split.worth, split.bound
        return split.factors

    def cut(self, uncut: Factors, wishes: Wishes) -> Factors:
        asked = {False: wishes.coverage_target, True: wishes.sales_target}
        targets = {feeds_in: percent / PERCENT for feeds_in, percent in asked.items() if percent}
        if not targets:
            return uncut
        is_large = np.array(list(map(self._is_large, (span.point for span in self.spans), self.kwh)))
        factors, cuts = cut_large(self.network, uncut, is_large, self.is_free, targets)
        before, after = self._figures(uncut), self._figures(factors)
        losses = defaultdict(list)
        for index in np.flatnonzero(factors != uncut):
            row = self.rows[index]
            row.is_cut = True
            losses[row.community, row.feeds_in].append((before[index], after[index]))
        for cut in cuts:
            code = self.communities[cut.community].code
            text = wording.about_cut(code, cut, targets[cut.feeds_in], losses[code, cut.feeds_in])
            (self.warnings if cut.percent is None else self.lines).append(text)
        return factors

    def _is_large(self, point: MeteringPoint, kwh: float) -> bool:
        if not point.feeds_in:
            return round(kwh / len(self.measured.days), 6) > self.values.rate(Rate.Kind.LARGE_CONSUMER_KWH)
        limit = _LARGE_PLANT.get(point.plant)
        return limit is not None and (point.capacity_kw or 0) > self.values.rate(limit)

    def _figures(self, factors: Factors) -> list[Figures]:
        return list(map(self.values.figures, self.spans, self.network.shared_kwh(factors).tolist()))

    def fill_in(self, factors: Factors) -> None:
        columns = (factors.tolist(), self._figures(self.current), self._figures(factors))
        for row, factor, current, proposed in zip(self.rows, *columns, strict=True):
            row.factor, row.current, row.proposed = factor, current, proposed

    def add(self, newcomer: Newcomer, factors: Factors) -> None:
        """The newcomer joins on top of the proposed factors, which do not count on it."""
        if not (imagined := imagine(newcomer, self.spans, self.measured)):
            self.warnings.append(wording.without_peers(newcomer))
            return
        span, kwh = imagined
        place = self.communities.index(span.community)
        network = self.network.joined_by(kwh, place, feeds_in=span.point.feeds_in)
        shared = network.shared_kwh(np.append(factors, span.factor)).tolist()
        self.proposal.newcomer = own = _row(span)
        own.metering_point = ""
        for row, each, shared_kwh in zip([*self.rows, own], [*self.spans, span], shared, strict=True):
            row.with_newcomer = self.values.figures(each, shared_kwh)
        self.lines.append(wording.about_newcomer(newcomer, span.community.code, float(kwh.sum()), shared[-1]))

    def summed_up(self, period: Period) -> Suggestion:
        lacking = self.measured.has_gaps[self.points]
        with_gaps = {row.metering_point for row, lacks in zip(self.rows, lacking, strict=True) if lacks}
        warnings = [
            *wording.about_losers(self.proposal),
            *self.warnings,
            *wording.about_data(self.proposal, with_gaps, self.values),
        ]
        return Suggestion(self.proposal, [*wording.summary(self.proposal, period), *self.lines], warnings)
