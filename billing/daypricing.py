"""Finds the terms of each participation of a community, without a query per point."""

from collections import defaultdict
from datetime import date

import msgspec

from billing.models import DayCharge, StoredTerms
from core import filestore
from core.days import Period
from core.spans import Timeline
from members.models import Community, VatStatus
from meteringpoints.models import MeteringPoint, Participation, TaxStatus
from tariffs.charges import Terms
from tariffs.pricing import Case, PriceBook, Unpriced, pv_capacity


class Pricer:
    def __init__(self, community: Community, period: Period) -> None:
        self.book = PriceBook(period)
        self._vat = Timeline(community.vat_statuses.values_list("first_day", "status"))
        producers = community.participations.overlapping(period).filter(
            point__direction=MeteringPoint.Direction.GENERATION
        )
        statuses = defaultdict(list)
        for status in TaxStatus.objects.filter(point__in=producers.values("point")):
            statuses[status.point_id].append((status.first_day, status.status))
        self._tax_statuses = {point_id: Timeline(changes) for point_id, changes in statuses.items()}
        self._consuming: dict[int, list[Period]] = defaultdict(list)
        for participation in Participation.objects.overlapping(period).filter(
            member__in=producers.values("member"), point__direction=MeteringPoint.Direction.CONSUMPTION
        ):
            self._consuming[participation.member_id].append(participation.period)
        self._known: dict[tuple[Case, date], Terms | DayCharge.State] = {}
        self._distinct: dict[Terms, Terms] = {}

    def terms(self, participation: Participation, day: date, has_gift: bool) -> Terms | DayCharge.State:
        """The terms, or what they lack. Equal terms are the same object."""
        vat_status = self._vat.on(day)
        if vat_status is None:
            return DayCharge.State.NO_VAT_STATUS
        case = Case(participation.tariff_id, vat_status == VatStatus.Status.LIABLE, has_gift=has_gift)
        if participation.point.feeds_in:
            statuses = self._tax_statuses.get(participation.point_id)
            case = case._replace(
                feeds_in=True,
                pv_kw=pv_capacity(participation.point),
                tax_status=(statuses.on(day) if statuses else None) or TaxStatus.Status.PRIVATE,
                member_consumes=any(day in period for period in self._consuming[participation.member_id]),
            )
        if (case, day) not in self._known:
            try:
                terms = self.book.terms(case, day)
                self._known[case, day] = self._distinct.setdefault(terms, terms)
            except Unpriced as unpriced:
                self._known[case, day] = DayCharge.State(unpriced.lack)
        return self._known[case, day]

    def store_terms(self) -> dict[int, int]:
        """Store all terms handed out so far. Returns their row ids by the objects' `id()`."""
        snapshots = {id(terms): msgspec.json.encode(terms) for terms in self._distinct}
        digests = {key: filestore.digest(snapshot) for key, snapshot in snapshots.items()}
        stored = StoredTerms.objects.filter(sha256__in=digests.values()).values_list("sha256", "pk")
        row_ids = dict(stored)
        if new := [key for key, sha256 in digests.items() if sha256 not in row_ids]:
            StoredTerms.objects.bulk_create(
                StoredTerms(sha256=digests[key], snapshot=snapshots[key].decode()) for key in new
            )
            row_ids = dict(stored.all())
        return {key: row_ids[sha256] for key, sha256 in digests.items()}
