"""What a proposal says in words."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

from django.utils.formats import number_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from allocation.factors.cutting import Cut
from billing.factors.proposal import Figures, Newcomer, Proposal
from billing.factors.valuing import Values
from core.days import Period, list_days
from core.units import round_to
from meteringpoints.models import MeteringPoint
from tariffs.models import Rate

_MOST_NAMED = 5
_FELT_LOSS_PERCENT, _FELT_LOSS_KWH = 10, Decimal(1)


def _number(value: Decimal | float, places: int = 1) -> str:
    return number_format(round_to(Decimal(value), Decimal(1).scaleb(-places)), force_grouping=True)


def _some(names: Collection[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(sorted(names)[:_MOST_NAMED]) + (f" (+{rest})" if rest > 0 else "")


def summary(proposal: Proposal, period: Period) -> Iterator[str]:
    yield ngettext(
        "Worked out from %(count)d day (%(period)s).",
        "Worked out from %(count)d days (%(period)s).",
        proposal.days,
    ) % {"count": proposal.days, "period": period}
    if not (count := sum(row.changes for row in proposal.rows)):
        yield _("No change of a factor is worth making.")
        return
    bought = [(row.current, row.proposed) for row in proposal.rows if not row.feeds_in]
    before, after = (sum(each.kwh for each in column if each) for column in zip(*bought, strict=True))
    yield ngettext(
        "%(count)d factor would change, and %(after)s kWh be shared instead of %(before)s kWh.",
        "%(count)d factors would change, and %(after)s kWh be shared instead of %(before)s kWh.",
        count,
    ) % {"count": count, "before": _number(before), "after": _number(after)}
    if proposal.worth > proposal.worth_before:
        line = _("Counting the saving on grid fees, no split is more than %(percent)s %% better.")
        percent = max(math.ceil(10_000 * (proposal.bound / proposal.worth - 1)), 1) / 100
        yield line % {"percent": _number(percent, 2)}


def about_losers(proposal: Proposal) -> Iterator[str]:
    """What shares the most in all can still take from some. A cut is meant to, and has its own line."""
    before: dict[tuple[str, bool], Decimal] = defaultdict(Decimal)
    after = before.copy()
    for row in proposal.rows:
        if row.current and row.proposed:
            before[row.member, row.feeds_in] += row.current.kwh
            after[row.member, row.feeds_in] += row.proposed.kwh
    cut = {(row.member, row.feeds_in) for row in proposal.rows if row.is_cut}
    members = {
        key[0]
        for key, kwh in before.items()
        if key not in cut and kwh - after[key] > max(kwh * _FELT_LOSS_PERCENT / 100, _FELT_LOSS_KWH)
    }
    if members:
        line = _("These members would buy or sell over %(percent)d %% less than today: %(members)s.")
        yield line % {"percent": _FELT_LOSS_PERCENT, "members": _some(members)}


def about_data(proposal: Proposal, with_gaps: Collection[str], values: Values) -> Iterator[str]:
    if proposal.left_out:
        yield _("Left out for lack of measured values: %(days)s.") % {"days": list_days(proposal.left_out)}
    if with_gaps:
        yield _(
            "Gaps were filled with the point's own mean for that time of day, or with zero if it has none: "
            "%(points)s."
        ) % {"points": _some(with_gaps)}
    if values.with_default_saving:
        default_ct = _number(values.rate(Rate.Kind.DEFAULT_SAVING_CT), 2)
        line = _("Where no saving on grid fees is entered, %(ct)s ct per kWh is assumed: %(communities)s.")
        yield line % {"ct": default_ct, "communities": _some(values.with_default_saving)}
    if values.without_price:
        line = _("Amounts are incomplete for lack of a sheet, market price or VAT status: %(communities)s.")
        yield line % {"communities": _some(values.without_price)}


def about_cut(code: str, cut: Cut, target: float, losses: Sequence[tuple[Figures, Figures]]) -> str:
    """`losses` holds the figures of each large point without the cut and with it."""
    level = _("sales of small plants") if cut.feeds_in else _("coverage of small consumers")
    facts = {
        "subject": f"{code}, {level}",
        "target": _number(100 * target, 0),
        "before": _number(100 * cut.level_before),
        "level": _number(100 * cut.level),
    }
    if cut.percent is None and facts["level"] == facts["before"]:
        line = _(
            "%(subject)s: %(level)s %% misses the target of %(target)s %%, and no cut would change that."
        )
        return line % facts
    if cut.percent is None:
        line = _(
            "%(subject)s: the target of %(target)s %% cannot be reached. The deepest cut would lead from "
            "%(before)s %% to %(level)s %%, so none is proposed."
        )
        return line % facts
    if not cut.percent:
        return _("%(subject)s: %(level)s %% meets the target without a cut.") % facts
    facts |= {"cut": str(cut.percent), "kwh": _number(sum(old.kwh - new.kwh for old, new in losses))}
    lead = _(
        "%(subject)s: cutting the large ones' factors by %(cut)s %% leads from %(before)s %% to %(level)s %%."
    )
    if cut.feeds_in:
        lost_eur = sum((old.amount_eur or 0) - (new.amount_eur or 0) for old, new in losses)
        cost = _("They sell %(kwh)s kWh less and are credited %(eur)s EUR less.")
    else:
        lost_eur = sum(old.saving_eur - new.saving_eur for old, new in losses)
        cost = _("They buy %(kwh)s kWh less and save %(eur)s EUR less on grid fees.")
    return f"{lead} {cost}" % (facts | {"eur": _number(lost_eur, 2)})


def _named(newcomer: Newcomer) -> str:
    if newcomer.plant:
        plant = MeteringPoint.Plant(newcomer.plant).label
        return _("New plant (%(plant)s, %(size)s kW)") % {"plant": plant, "size": _number(newcomer.size)}
    return _("New consumer (%(size)s kWh a year)") % {"size": _number(newcomer.size, 0)}


def about_newcomer(newcomer: Newcomer, code: str, measured_kwh: float, shared_kwh: float) -> str:
    line = _(
        "%(newcomer)s in %(community)s: %(shared)s of its %(measured)s kWh would be shared. Its profile is "
        "scaled from the community's points of that type."
    )
    figures = {"shared": _number(shared_kwh), "measured": _number(measured_kwh)}
    return line % {"newcomer": _named(newcomer), "community": code, **figures}


def without_peers(newcomer: Newcomer) -> str:
    line = _(
        "%(newcomer)s cannot be estimated: that takes measured values of a point of this type and of known "
        "size in the community, and dynamic allocation."
    )
    return line % {"newcomer": _named(newcomer)}
