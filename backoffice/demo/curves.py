"""What the invented meters measure. A day's values depend on its date alone, so every run agrees."""

from datetime import date
from functools import cache

import numpy as np
from numpy.typing import NDArray

from backoffice.demo.cast import Point, Site, Use
from core.days import SLOT_SECONDS, first_slot, quarter_hours, slot_start

Curve = NDArray[np.float64]

_LATITUDE, _LONGITUDE = np.radians(47.1), 15.4
_HOURS_A_YEAR = 8766

# Relative load at 0, 2, ... 22 o'clock; how much more is used in midwinter; the share left on a Sunday.
_HABITS = {
    Use.HOUSEHOLD: ([5, 4, 4, 9, 10, 9, 13, 9, 10, 17, 16, 9], 0.2, 1.15),
    Use.HEAT_PUMP: ([8, 8, 10, 14, 11, 9, 10, 8, 10, 15, 13, 9], 0.6, 1.05),
    Use.DAIRY: ([5, 5, 7, 22, 13, 8, 8, 7, 12, 22, 9, 6], 0.1, 1.0),
    Use.OFFICE: ([7, 7, 7, 8, 17, 19, 16, 15, 11, 9, 8, 7], 0.25, 0.55),
    Use.BAKERY: ([6, 20, 24, 18, 12, 10, 8, 6, 5, 4, 4, 4], 0.0, 0.35),
}


def measured_ukwh(point: Point, day: date) -> NDArray[np.int64]:
    """In whole watt hours, as meters count."""
    surplus_kw = _generation_kw(point.site, day) - _load_kw(point.site, day)
    power_kw = np.maximum(surplus_kw if point.feeds_in else -surplus_kw, 0)
    return np.rint(power_kw * 1000 / 4).astype(np.int64) * 1000


def _wintriness(day: date) -> float:
    """1 at the winter solstice, -1 at the summer solstice."""
    return float(np.cos(2 * np.pi * (day.timetuple().tm_yday + 10) / 365))


def _drift(random: np.random.Generator, day: date, steps: int) -> Curve:
    """Smooth noise around zero that turns `steps` times a day."""
    return np.interp(
        np.linspace(0, steps, quarter_hours(day)), range(steps + 1), random.normal(size=steps + 1)
    )


@cache
def _clock_hours(day: date) -> Curve:
    starts = (slot_start(first_slot(day) + index) for index in range(quarter_hours(day)))
    return np.array([start.hour + start.minute / 60 for start in starts])


@cache
def _weather(day: date) -> dict[str, Curve]:
    """The share of its capacity that each kind of plant delivers."""
    random = np.random.default_rng(day.toordinal())
    utc_hours = (first_slot(day) + np.arange(quarter_hours(day)) + 0.5) * SLOT_SECONDS / 3600
    angle = np.radians((utc_hours % 24 - 12) * 15 + _LONGITUDE)
    declination = np.radians(-23.4 * _wintriness(day))
    height = np.sin(_LATITUDE) * np.sin(declination) + np.cos(_LATITUDE) * np.cos(declination) * np.cos(angle)
    clearness = random.beta(1.3 - 0.4 * _wintriness(day), 0.8)
    sky = np.clip(clearness + (1 - clearness) * 0.2 * _drift(random, day, 24), 0.08, 1)
    wind_m_per_s = (6.5 + _wintriness(day)) * random.weibull(2.5) + 1.5 * _drift(random, day, 8)
    return {
        "pv": 0.88 * np.maximum(height, 0) ** 0.9 * sky,
        "wind": np.clip((wind_m_per_s - 2.5) / 9, 0, 1) ** 2,
    }


def _generation_kw(site: Site, day: date) -> Curve:
    if not site.plant:
        return np.zeros(quarter_hours(day))
    return site.plant.capacity_kw * _weather(day)[site.plant.kind]


def _load_kw(site: Site, day: date) -> Curve:
    if not site.use:
        return np.zeros(quarter_hours(day))
    hourly, winter_extra, sunday = _HABITS[site.use]
    random = np.random.default_rng([site.number, day.toordinal()])
    shape = np.interp(_clock_hours(day), range(0, 24, 2), hourly, period=24) / np.mean(hourly)
    level = (1 + winter_extra * _wintriness(day)) * {5: (1 + sunday) / 2, 6: sunday}.get(day.weekday(), 1)
    noise = np.exp(0.25 * _drift(random, day, 12) + 0.2 * random.normal(size=len(shape)))
    return site.yearly_kwh / _HOURS_A_YEAR * level * shape * noise
