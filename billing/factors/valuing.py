"""What a shared kWh is worth: at today's terms or, where there are none, at those of the period's end."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache, partial

from billing.amounts import MEMBER, book_day
from billing.daypricing import Pricer
from billing.factors.proposal import Figures
from core.days import Period
from core.units import CENT, MILLION, from_millionths, round_to, rounded_eur, rounded_kwh
from members.models import Community
from meteringpoints.gridoperators import GridOperators
from meteringpoints.models import Participation
from tariffs import savings
from tariffs.charges import Terms
from tariffs.models import Rate


class Values:
    def __init__(self, communities: Sequence[Community], last_day: date, today: date) -> None:
        self._days = (today, last_day)
        period = Period.inclusive(min(self._days), max(self._days))
        figures = savings.Figures.load(period)
        self.rate = partial(figures.rates.on, day=today)
        self._pricers = {community.pk: Pricer(community, period) for community in communities}
        self._operators = GridOperators()
        self._per_kwh = cache(partial(savings.saving_per_kwh, figures))
        self.with_default_saving: set[str] = set()  # codes of communities
        self.without_price: set[str] = set()

    def saving_ct(self, span: Participation) -> Decimal:
        """On grid fees and levies, for each kWh bought."""
        if span.point.feeds_in or span.community.kind != Community.Kind.EEG:
            return Decimal(0)
        notified_on = span.community.levy_notified_on
        consumer = savings.Consumer(
            self._operators.of(span.point.number).area,
            span.point.grid_level,
            household=not (span.member.uid or span.member.register_number),
            levy_notified=notified_on is not None and notified_on <= self._days[0],
        )
        for day in self._days:
            if savings.Part.GRID_FEE in (saving := self._per_kwh(consumer, day)).gross_ct:
                return saving.total_gross_ct
        self.with_default_saving.add(span.community.code)
        return self.rate(Rate.Kind.DEFAULT_SAVING_CT)

    def weight(self, consumers: Sequence[tuple[Participation, float]]) -> float:
        """Of a kWh in the community of these consumers, given with their kWh. In a BEG it is 1."""
        base_ct, total = self.rate(Rate.Kind.SHARED_KWH_CT), sum(kwh for _span, kwh in consumers)
        # With a base of 0 only savings would count, and nothing would be left to the BEG.
        base_ct = max(base_ct, CENT)
        return 1 + sum(float(self.saving_ct(span) / base_ct) * kwh / total for span, kwh in consumers if kwh)

    def figures(self, span: Participation, kwh: float) -> Figures:
        ukwh = round(kwh * MILLION)
        saving_eur = round_to(from_millionths(ukwh) * self.saving_ct(span) / 100, CENT)
        return Figures(rounded_kwh(ukwh), self._amount_eur(span, ukwh), saving_eur)

    def _amount_eur(self, span: Participation, ukwh: int) -> Decimal | None:
        for day in self._days:
            if isinstance(terms := self._pricers[span.community_id].terms(span, day, False), Terms):
                # The difference leaves out a base fee, which no factor changes.
                ueur = book_day(terms, day, ukwh, 0)[MEMBER] - book_day(terms, day, 0, 0)[MEMBER]
                return rounded_eur(ueur if span.point.feeds_in else -ueur)
        self.without_price.add(span.community.code)
        return None
