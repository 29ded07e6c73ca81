"""An invented country: a branch club for each 100 points, and a BEG that every third point joins as well.

Tariffs, fees and the shapes of the curves are the demo's. The same size gives the same data in every run.
"""

import io
from collections.abc import Iterator
from datetime import date, datetime, time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from django.core.management import call_command

from accounts import ledger
from accounts.models import Account, Entry
from backoffice.demo import curves, deliveries, masterdata
from backoffice.demo.cast import BEG, Club, Plant, Point, Site, Use
from core.days import VIENNA, Period
from core.units import MILLION
from members.models import Community, Member
from meteringpoints.deliveries import Arrival, store_all
from meteringpoints.readings import Energies, Readings, Source

MONTH = Period.month_of(date(2026, 5, 1))
CLUB_POINTS = 100
_TAX_STATUSES = ("private",) * 6 + ("business", "farmer")
_USES = (Use.HOUSEHOLD,) * 7 + tuple(Use)[1:]
_TOP_UP_EUR = 2_000


class Country:
    def __init__(self, points: int) -> None:
        self.clubs: dict[Club, list[Point]] = {}
        for serial, start in enumerate(range(0, points, CLUB_POINTS), 1):
            vat_status = "liable" if serial % 2 else "exempt"
            club = Club(
                f"rid-{serial}",
                f"Zweigverein {serial}",
                f"RC92{serial:04d}",
                "Au",
                "8991",
                vat_status,
                serial,
            )
            self.clubs[club] = [_point(club, n) for n in range(start, min(start + CLUB_POINTS, points))]
        self.points = [point for own in self.clubs.values() for point in own]

    def found(self, days: Period) -> None:
        """Set up the communities, enrol the members, book their top-ups and make the gifts."""
        _run("load", "setup.toml", masterdata.setup_file(days, [*self.clubs, BEG]))
        _run("import_members", "members.csv", masterdata.member_list(days, self.points))
        _run("load", "gifts.toml", "\n".join(self._gifts(days)).encode())
        amount, bank = _TOP_UP_EUR * MILLION, ledger.Leg(Account.Kind.BANK)
        ledger.post(
            [
                ledger.Due(
                    f"benchmark:{pk}",
                    Entry.Kind.TOP_UP,
                    days.start,
                    {ledger.Leg(Account.Kind.MEMBER, pk): amount, bank: -amount},
                )
                for pk in Member.objects.values_list("pk", flat=True)
            ]
        )

    def _gifts(self, days: Period) -> Iterator[str]:
        """Every fifth plant gives to the three consumers before it."""
        for club, points in self.clubs.items():
            for place in range(4, len(points), 25):
                recipients = ", ".join(f'"{point.number}"' for point in points[place - 4 : place - 1])
                yield (
                    f'[[gift]]\ncommunity = "{club.code}"\nproducer = "{points[place].number}"\n'
                    f"consumers = [{recipients}]\nfrom = {days.start}"
                )

    def figures(self, days: Period, *, corrected: bool = False) -> Iterator[tuple[Club, deliveries.Figures]]:
        """What the grid operator works out for each community.

        If `corrected`, one meter in every tenth club was wrong. That changes the shares of its club and of
        the BEG, and only these are delivered.
        """
        in_beg = []
        for serial, (club, points) in enumerate(self.clubs.items()):
            measured = np.hstack([_measured_ukwh(serial, points, day) for day in days])
            is_wrong = corrected and serial % 10 == 0
            if is_wrong:
                measured[0] *= 2
            in_beg.append(measured[[BEG in point.site.factors for point in points]])
            if is_wrong or not corrected:
                yield club, deliveries.shared_out(club, points, measured, days)
        points = [point for point in self.points if BEG in point.site.factors]
        yield BEG, deliveries.shared_out(BEG, points, np.vstack(in_beg), days)

    def deliver(self, days: Period) -> None:
        """Store the days as if a report had been read for each community."""
        for club, figures in self.figures(days):
            readings = Readings(Source.REPORT, [each for series in figures.values() for each in series])
            community = Community.objects.get(code=club.code)
            report = Arrival(f"{club.code}.xlsx", f"{club.code}, {days}".encode(), readings, community)
            store_all([report], now=morning_of(days.end))

    def messages(self, day: date, *, corrected: bool = False) -> Iterator[tuple[str, bytes]]:
        """A named XML message for each point and community. By name, they are in the order of the points."""
        for club, figures in self.figures(Period.inclusive(day, day), corrected=corrected):
            # Together with the point, the hour makes the message's ID.
            hour = (club is BEG) + 2 * corrected
            for number, series in figures.items():
                yield f"{day}-{number}-{club.code}.xml", deliveries.message(club, series, hour=hour)


def morning_of(day: date) -> datetime:
    return datetime.combine(day, time(6), VIENNA)


def _point(club: Club, serial: int) -> Point:
    """Every fifth is a plant, which belongs to the member of the point before it."""
    feeds_in = serial % 5 == 4
    number = 10_000 + serial - feeds_in
    site = Site(
        number,
        f"Mitglied {number}",
        f"Sonnenweg {number % 100 + 1}",
        {club: 50, BEG: 50} if serial % 3 == 0 else {club: 100},
        _USES[number % len(_USES)],
        yearly_kwh=2_000 + number * 37 % 4_000,
        plant=Plant("pv", 4 + number % 17, _TAX_STATUSES[number % len(_TAX_STATUSES)]),
        has_uid=number % 5 == 3,
        prefers_flex=number % 4 == 0,
    )
    return Point(site, feeds_in)


@cache
def _unit_curve(use: Use | None, day: date) -> Energies:
    """Of a site that uses 1,000,000 kWh a year or, without a use, of a plant of 1,000 kW."""
    site = Site(0, "", "", {}, use, 1_000_000, None if use else Plant("pv", 1_000))
    return curves.measured_ukwh(Point(site, feeds_in=not use), day)


def _measured_ukwh(club_serial: int, points: list[Point], day: date) -> Energies:
    """In whole watt hours. Each value has noise of its own, since smooth curves would pack too well."""
    smooth = np.array(
        [
            _unit_curve(None, day) * (point.site.plant.capacity_kw / 1_000)
            if point.feeds_in and point.site.plant
            else _unit_curve(point.site.use, day) * (point.site.yearly_kwh / 1_000_000)
            for point in points
        ]
    )
    noise = np.random.default_rng([club_serial, day.toordinal()]).lognormal(0, 0.4, smooth.shape)
    return np.rint(smooth * noise / 1_000).astype(np.int64) * 1_000


def _run(command: str, name: str, content: bytes) -> None:
    with TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(content)
        said = io.StringIO()
        try:
            call_command(command, str(Path(folder, name)), stdout=io.StringIO(), stderr=said)
        except SystemExit:
            raise RuntimeError(f"{command} {name}: {said.getvalue()[:1000]}") from None
