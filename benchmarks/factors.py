"""A month's proposal of factors for 2,000 invented points, against importing that month as XML."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, date, datetime, timedelta
from multiprocessing import get_context

import django
import numpy as np

from allocation.factors.network import Network
from backoffice.demo import curves, deliveries
from backoffice.demo.cast import Club, Plant, Point, Site, Use
from billing.factors.proposal import Proposal, Wishes
from billing.factors.suggesting import suggest_factors
from core.days import Period, first_slot
from core.inputs import InputFile
from core.units import MILLION
from members.models import Community, Member, VatStatus
from meteringpoints.deliveries import Arrival, store_all
from meteringpoints.importing import import_energy
from meteringpoints.models import MeteringPoint, Participation
from meteringpoints.readings import Code, Quality, Readings, Series, Source
from tariffs.models import Rate, Sheet, Tariff
from tariffs.rates import Rates

POINTS, EEGS, SAMPLE = 2000, 20, 100
MONTH = Period.month_of(date(2026, 5, 1))
AFTER = Period(MONTH.end, MONTH.end + timedelta(weeks=4))
NOW = datetime(2026, 7, 1, tzinfo=UTC)
CLUBS = [Club(f"factors-{n}", "", f"RC91{n:04d}", "", "", "liable", n + 1) for n in range(EEGS)]
BEG = Club("factors-beg", "", "CC910000", "", "", "liable")


def _invented_points() -> list[Point]:
    """Each is half in its EEG and half in the BEG. From EEG to EEG, 3 to 40 % of the points are plants."""
    random, points = np.random.default_rng(1), []
    for number in range(POINTS):
        factors = {CLUBS[number % EEGS]: 50, BEG: 50}
        if random.random() < 0.03 + 0.37 * (number % EEGS) / (EEGS - 1):
            kind, usual_kw = ("wind", 80) if random.random() < 0.03 else ("pv", 10)
            plant = Plant(kind, 1 + int(usual_kw * random.lognormal(0, 0.6)))
            points.append(Point(Site(number, "", "", factors, Use.HOUSEHOLD, 4000, plant), feeds_in=True))
        else:
            use = list(Use)[random.choice(len(Use), p=[0.7, 0.15, 0.05, 0.07, 0.03])]
            yearly_kwh = int((3500 if use == Use.HOUSEHOLD else 15000) * random.lognormal(0, 0.5))
            points.append(Point(Site(number, "", "", factors, use, yearly_kwh), feeds_in=False))
    return points


def _enrol(points: list[Point]) -> dict[Club, Community]:
    communities = {
        club: Community.objects.create(
            code=club.code, kind="eeg" if club.rid else "beg", partner_id=club.partner_id, ec_id=club.ec_id
        )
        for club in (*CLUBS, BEG)
    }
    since = {"first_day": MONTH.start}
    VatStatus.objects.bulk_create(
        VatStatus(community=c, status="liable", **since) for c in communities.values()
    )
    tariffs = [Tariff.objects.create(code=f"factors-{side}", side=side) for side in ("consumer", "producer")]
    Sheet.objects.bulk_create(Sheet(tariff=each, price_ct=10, service_fee_ct=1, **since) for each in tariffs)
    members = Member.objects.bulk_create(Member(number=f"F{point.site.number}") for point in points)
    stored = MeteringPoint.objects.bulk_create(
        MeteringPoint(number=point.number, direction=point.direction) for point in points
    )
    Participation.objects.bulk_create(
        Participation(
            point=row,
            member=member,
            community=communities[club],
            tariff=tariffs[point.feeds_in],
            factor=50,
            **since,
        )
        for point, row, member in zip(points, stored, members, strict=True)
        for club in point.site.factors
    )
    return communities


def _ukwh(point: Point, days: Period) -> np.ndarray:
    return np.concatenate([curves.measured_ukwh(point, day) for day in days])


def _series(point: Point, days: Period) -> list[Series]:
    """The three series that a grid operator sends. The shared one is a stand-in, which no proposal reads."""
    ukwh, slots = _ukwh(point, days), np.arange(first_slot(days.start), first_slot(days.end))
    shared = Code.FACTORED_SURPLUS if point.feeds_in else Code.BOUGHT
    quality = np.full(len(slots), Quality.L1, np.uint8)
    return [
        Series(point.number, point.direction, code, slots, ukwh // part, quality, "")
        for code, part in ((Code.MEASURED, 1), (Code.FACTORED, 2), (shared, 4))
    ]


def _import_seconds(points: list[Point]) -> float:
    """A sample of month-long messages, scaled to one for each participation. Daily ones take longer."""
    files = [
        InputFile.of(f"{point.number}.xml", deliveries.message(BEG, _series(point, MONTH)))
        for point in points[:SAMPLE]
    ]
    start = time.process_time()
    summary = import_energy(files, now=NOW)
    seconds = time.process_time() - start
    assert summary.imported == SAMPLE, summary.refused
    return seconds / SAMPLE * 2 * POINTS


def _propose() -> tuple[Proposal, float, int]:
    """Runs in a process of its own, whose peak memory in MB is then that of the proposal."""
    start = time.process_time()
    proposal = suggest_factors(
        Wishes(first_day=MONTH.start, last_day=MONTH.last_day), today=NOW.date()
    ).proposal
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return proposal, time.process_time() - start, peak // (2**20 if sys.platform == "darwin" else 2**10)


def _report_gain(points: list[Point], proposal: Proposal, days: Period) -> None:
    places = {point.number: place for place, point in enumerate(points)}
    codes = [club.code for club in (*CLUBS, BEG)]
    rows = [row for row in proposal.rows if row.community in codes]
    saving_ct, base_ct = (
        Rates().on(k, days.start) for k in (Rate.Kind.DEFAULT_SAVING_CT, Rate.Kind.SHARED_KWH_CT)
    )
    network = Network(
        np.array([_ukwh(point, days) for point in points]) / MILLION,
        np.array([places[row.metering_point] for row in rows]),
        np.array([codes.index(row.community) for row in rows]),
        np.array([row.feeds_in for row in rows]),
        np.array([float(1 + saving_ct / base_ct)] * EEGS + [1]),
    )
    even, proposed = (
        network.offered(np.array(each)) for each in ([50] * len(rows), [r.factor for r in rows])
    )
    weighted = network.worth(proposed) / network.worth(even) - 1
    plain = proposed.min(axis=1).sum() / even.min(axis=1).sum() - 1
    print(f"gain over 50/50 in {days} (invented data): {weighted:+.2%} weighted, {plain:+.2%} in kWh")


def measure() -> tuple[float, float]:
    points = _invented_points()
    communities = _enrol(points)
    for club in CLUBS:
        series = [each for point in points if club in point.site.factors for each in _series(point, MONTH)]
        readings = Readings(Source.REPORT, series)
        store_all([Arrival(club.code, b"", readings, communities[club])], now=NOW)
    with ProcessPoolExecutor(1, get_context("spawn"), django.setup) as process:
        proposal, seconds, peak_mb = process.submit(_propose).result()
    changed = sum(row.changes for row in proposal.rows)
    print(f"{changed} of {len(proposal.rows)} factors change; peak memory {peak_mb} MB (goal: under 2,000)")
    print(f"distance to the upper bound: {1 - proposal.worth / proposal.bound:.2%} (goal: within 1 %)")
    for days in (MONTH, AFTER):
        _report_gain(points, proposal, days)
    return seconds, _import_seconds(points)
