"""A metering point's page in the PDF: its bar chart and its day-by-day table."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from core import formats
from core.days import Period
from core.units import divide, from_millionths, plain
from invoices.content import Day, PointSheet

# The plot inside the view box of templates/invoices/sheet.html, in tenths of a millimetre.
LEFT, WIDTH, BASELINE, HEIGHT = 150, 1480, 240, 235
WIDEST_BAR = 60
MOST_DAY_LABELS = 7


@dataclass(frozen=True)
class Chart:
    """SVG paths, and labels with their place on the axis."""

    shared: str
    rest: str
    grid: str
    energy_labels: list[tuple[int, str]]
    day_labels: list[tuple[int, str]]


@dataclass(frozen=True)
class Sheet:
    point: PointSheet
    chart: Chart
    has_gifts: bool
    rows: list[list[str]]
    sums: list[str]
    factors: str


def sheet(point: PointSheet) -> Sheet:
    has_gifts = any(day.gifted_ukwh for day in point.days)
    # One number of decimals for the whole column keeps its commas in line.
    price_places = max(len(str(plain(day.price_ct)).partition(".")[2]) for day in point.days)

    def cells(days: Sequence[Day], price: str) -> list[str]:
        energies_ukwh = [sum(day.measured_ukwh for day in days), sum(day.shared_ukwh for day in days)]
        if has_gifts:
            energies_ukwh.append(sum(day.gifted_ukwh for day in days))
        amount = formats.number(from_millionths(sum(day.amount_ueur for day in days)), 4)
        return [*(formats.number(from_millionths(ukwh), 3) for ukwh in energies_ukwh), price, amount]

    rows = [
        [
            f"{day.day:%d.%m.} {formats.weekday(day.day)}",
            *cells([day], formats.number(day.price_ct, price_places)),
        ]
        for day in point.days
    ]
    factors = ", ".join(formats.percent(factor) for factor in point.factors)
    return Sheet(point, _chart(point.days), has_gifts, rows, cells(point.days, ""), factors)


def _chart(days: Sequence[Day]) -> Chart:
    period = Period.inclusive(min(day.day for day in days), max(day.day for day in days))
    top_ukwh = _round_up(max(max(day.measured_ukwh, day.shared_ukwh) for day in days))
    width = max(min(WIDTH * 7 // (10 * len(period)), WIDEST_BAR), 1)

    def middle(offset: int) -> int:
        return LEFT + divide(WIDTH * (2 * offset + 1), 2 * len(period))

    def level(energy_ukwh: int) -> int:
        return BASELINE - divide(max(energy_ukwh, 0) * HEIGHT, top_ukwh)

    def bar(day: Day, from_ukwh: int, to_ukwh: int) -> str:
        if to_ukwh <= from_ukwh:
            return ""
        left = middle((day.day - period.start).days) - width // 2
        return f"M{left} {level(from_ukwh)}V{level(to_ukwh)}h{width}V{level(from_ukwh)}z"

    steps_ukwh = (0, top_ukwh // 2, top_ukwh)
    every = -(-len(period) // MOST_DAY_LABELS)
    return Chart(
        shared="".join(bar(day, 0, day.shared_ukwh) for day in days),
        rest="".join(bar(day, day.shared_ukwh, day.measured_ukwh) for day in days),
        grid="".join(f"M{LEFT} {level(ukwh)}h{WIDTH}" for ukwh in steps_ukwh),
        energy_labels=[(level(ukwh), formats.number(from_millionths(ukwh))) for ukwh in steps_ukwh],
        day_labels=[(middle(offset), f"{day:%d.%m.}") for offset, day in list(enumerate(period))[::every]],
    )


def _round_up(energy_ukwh: int) -> int:
    """A round top for the axis, of at least 0.1 kWh, whose half is round too."""
    tops = (digits * 10**power for power in count(4) for digits in (10, 12, 16, 20, 30, 40, 50, 60, 80))
    return next(top for top in tops if top >= energy_ukwh)
