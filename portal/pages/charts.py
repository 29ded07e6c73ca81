"""The geometry of a stacked bar chart. Widths are percentages, so text keeps its size on any screen."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from allocation.curves import Energy, Step
from core import formats
from core.units import from_millionths

HEIGHT = 200
_MOST_INTERVALS = 5
_WIDEST_BAR = 12


class Block(NamedTuple):
    kind: str
    y: str
    height: str


class Bar(NamedTuple):
    x: str
    width: str
    middle: str
    blocks: list[Block]
    label: str
    step: Step


class Tick(NamedTuple):
    position: str
    label: str


@dataclass(frozen=True)
class Chart:
    bars: list[Bar]
    levels: list[Tick]
    ticks: list[Tick]

    @property
    def has_open_steps(self) -> bool:
        return any(not bar.step.is_final for bar in self.bars)


def _parts(energy: Energy) -> dict[str, int]:
    """From the bottom up. An accepted negative value has no height."""
    parts = {
        "shared": energy.shared_ukwh - energy.gifted_ukwh,
        "gifted": energy.gifted_ukwh,
        "outside": energy.grid_ukwh,
        "undivided": energy.undivided_ukwh,
    }
    return {kind: ukwh for kind, ukwh in parts.items() if ukwh > 0}


def _interval_ukwh(highest_ukwh: int) -> int:
    rounds = (digit * 10**power for power in count(3) for digit in (1, 2, 5))
    return next(interval for interval in rounds if interval * _MOST_INTERVALS >= highest_ukwh)


def bar_chart(steps: Sequence[Step], labels: Sequence[str], ticks: Sequence[str]) -> Chart:
    """`labels` name each step; `ticks` stand under the axis, where they are not empty."""
    highest = max((sum(_parts(step.energy).values()) for step in steps if step.energy), default=0)
    interval = _interval_ukwh(highest)
    top = max(-(-highest // interval), 1) * interval
    room = 100 / len(steps)
    width = min(room * 0.78, _WIDEST_BAR)
    middles = [room * (index + 0.5) for index in range(len(steps))]

    bars = []
    for step, label, middle in zip(steps, labels, middles, strict=True):
        if step.energy:
            blocks, y = [], float(HEIGHT)
            for kind, ukwh in _parts(step.energy).items():
                y -= (height := HEIGHT * ukwh / top)
                blocks.append(Block(kind, f"{y:.2f}", f"{height:.2f}"))
            x = middle - width / 2
            bars.append(Bar(f"{x:.2f}%", f"{width:.2f}%", f"{middle:.2f}%", blocks, label, step))
    return Chart(
        bars,
        levels=[
            Tick(f"{HEIGHT * (1 - ukwh / top):.0f}", formats.number(from_millionths(ukwh)))
            for ukwh in range(0, top + 1, interval)
        ],
        ticks=[Tick(f"{middle:.2f}%", tick) for middle, tick in zip(middles, ticks, strict=True) if tick],
    )
