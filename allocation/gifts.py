"""Zero: how much of what was sold and bought is a gift, and which points wait for one another."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocation.engine import Matrix


class Window(StrEnum):
    QUARTER_HOUR = "quarter-hour"
    DAY = "day"


class GiftRows(NamedTuple):
    """A gift as rows of a day's matrix. It has at least one recipient, and names none twice."""

    producer: int
    recipients: tuple[int, ...]

    @property
    def rows(self) -> tuple[int, ...]:
        return (self.producer, *self.recipients)


def gifted_ukwh(shared_ukwh: Matrix, gifts: Sequence[GiftRows], window: Window) -> NDArray[np.int64]:
    """What each row gives or receives on the day. The gifts apply in their order."""
    windows = shared_ukwh.sum(axis=1, keepdims=True) if window is Window.DAY else shared_ukwh
    left = np.maximum(windows, 0)
    before = left.sum(axis=1)
    for together in _rounds(gifts):
        _take_off(left, together)
    return before - left.sum(axis=1)


def held_with(held: Iterable[int], gifts: Sequence[GiftRows]) -> set[int]:
    """These rows, and all that a chain of gifts ties to one of them."""
    gifts_of = defaultdict(list)
    for gift in gifts:
        for row in gift.rows:
            gifts_of[row].append(gift)
    reached = set(held)
    unvisited = list(reached)
    while unvisited:
        for gift in gifts_of.pop(unvisited.pop(), []):
            unvisited += set(gift.rows) - reached
            reached.update(gift.rows)
    return reached


def _rounds(gifts: Sequence[GiftRows]) -> Iterable[list[GiftRows]]:
    """Groups that share no point. A gift comes after every earlier one that has a point in common with it."""
    rounds = defaultdict(list)
    free_from: dict[int, int] = {}
    for gift in gifts:
        turn = max(free_from.get(row, 0) for row in gift.rows)
        rounds[turn].append(gift)
        free_from.update(dict.fromkeys(gift.rows, turn + 1))
    return rounds.values()


def _take_off(left: Matrix, gifts: Sequence[GiftRows]) -> None:
    """Subtracts gifts that share no point. Rounding running sums, like the engine, makes the parts add up."""
    producers = [gift.producer for gift in gifts]
    recipients = [row for gift in gifts for row in gift.recipients]
    sizes = np.array([len(gift.recipients) for gift in gifts])
    firsts = sizes.cumsum() - sizes

    bought = left[recipients]
    totals = np.add.reduceat(bought, firsts)
    given = np.minimum(left[producers], totals)
    running: NDArray[Any] = bought.cumsum(axis=0) - (totals.cumsum(axis=0) - totals).repeat(sizes, axis=0)
    if int(totals.max()) * int(given.max()) > np.iinfo(np.int64).max:
        running = running.astype(object)
    running = running * given.repeat(sizes, axis=0) // np.maximum(totals, 1).repeat(sizes, axis=0)
    received = np.diff(running, axis=0, prepend=0)
    received[firsts] = running[firsts]

    left[producers] -= given
    left[recipients] -= received.astype(np.int64)
