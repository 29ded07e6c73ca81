"""Decides what can be billed of one community's day, and what is wrong with the rest."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocation import engine
from allocation.engine import PERCENT, Flags, Matrix
from meteringpoints.readings import DayMatrix, Quality

# Operators round shares to the last digit, and a sold value is the difference of two rounded ones.
LAST_DIGIT_UKWH = 2
# Meters count watt hours, and an operator may round a value times its factor to those.
WATT_HOUR_UKWH = 1_000


class Kind(StrEnum):
    MISSING = "missing"
    PROVISIONAL = "provisional"
    IMPLAUSIBLE = "implausible"
    MISMATCH = "mismatch"


class Cause(StrEnum):
    L3 = "l3"
    NEGATIVE = "negative"
    ABOVE_MEASURED = "above_measured"
    SURPLUS = "surplus"
    SHARES = "shares"
    FACTOR = "factor"


class Action(StrEnum):
    ACCEPT = "accept"
    ZERO = "zero"


class Status(StrEnum):
    BILLABLE = "billable"
    PREVIEW = "preview"  # complete, but with an open finding, or the day is not over
    MISSING = "missing"
    WAITING = "waiting"  # fine in itself, but the day waits for other points


class Ruling(NamedTuple):
    """A decision of staff about a row. `fingerprint` names the figures that they saw."""

    row: int
    kind: str
    action: str
    fingerprint: str


class Fault(NamedTuple):
    row: int
    kind: Kind
    cause: Cause
    fingerprint: str
    quarter_hours: int = 0
    operator_ukwh: int | None = None
    own_ukwh: int | None = None


@dataclass(frozen=True)
class Terms:
    """How a day is shared out and judged. The arrays have an entry per row; a dynamic model has no shares."""

    feeds_in: Flags
    factors: NDArray[np.int64]
    fixed_ppm: NDArray[np.int64] | None
    bills_own: bool
    mismatch_ukwh: int
    day_is_over: bool = True
    provisional_is_zero: bool = False


@dataclass(frozen=True)
class Verdict:
    """The day's values after the rulings. `has_data` includes points that were declared zero."""

    measured_ukwh: Matrix
    shared_ukwh: Matrix
    statuses: list[Status]
    has_data: Flags
    has_provisional: bool
    faults: list[Fault]


def audit_day(delivered: DayMatrix, terms: Terms, rulings: Sequence[Ruling] = ()) -> Verdict:
    """`rulings` come oldest first; the last one that fits a finding decides it."""
    return _Audit(delivered, terms, rulings).verdict()


def recalculate(delivered: DayMatrix, terms: Terms) -> Matrix:
    """The shares that the operator's are compared with."""
    return _Audit(delivered, terms, ()).recalculated()[0]


def _fingerprint(*figures: Sequence[int] | NDArray[np.int64]) -> str:
    return hashlib.blake2b(np.array(figures, dtype="<i8").tobytes(), digest_size=8).hexdigest()


class _Audit:
    def __init__(self, delivered: DayMatrix, terms: Terms, rulings: Sequence[Ruling]) -> None:
        self.delivered, self.terms = delivered, terms
        self.measured = delivered.measured_ukwh.copy()
        # Where our own figures are billed, the operator's play no part.
        self.shared = np.zeros_like(self.measured) if terms.bills_own else delivered.shared_ukwh.copy()
        self.shared_quality = delivered.measured_quality if terms.bills_own else delivered.shared_quality
        self.quality = np.minimum(delivered.measured_quality, self.shared_quality)
        self.faults: list[Fault] = []
        self.rulings: dict[tuple[int, str], list[Ruling]] = {}
        for ruling in rulings:
            self.rulings.setdefault((ruling.row, ruling.kind), []).append(ruling)

    def verdict(self) -> Verdict:
        terms = self.terms
        missing = self._missing()
        has_provisional = self._judge_provisional()
        self._judge_plausibility()
        in_doubt = {fault.row for fault in self.faults}

        if not missing.any():
            if terms.bills_own:
                self.shared = self._allocate(engine.offers_of(self.measured, terms.factors))
            else:
                self._compare()

        fine = Status.BILLABLE if terms.day_is_over else Status.PREVIEW
        if terms.bills_own and (in_doubt or missing.any()):
            fine = Status.WAITING
        statuses = [
            Status.MISSING if lacks else Status.PREVIEW if row in in_doubt else fine
            for row, lacks in enumerate(missing.tolist())
        ]
        has_data = ~missing | self.delivered.measured_quality.any(axis=1) | self.shared_quality.any(axis=1)
        faults = self.faults if terms.day_is_over else []
        return Verdict(self.measured, self.shared, statuses, has_data, has_provisional, faults)

    def _missing(self) -> Flags:
        missing = self.quality.min(axis=1) == Quality.NONE
        # An absent value is held as 0 already, so declaring it zero only lifts the finding.
        missing[[row for row, kind in self.rulings if kind == Kind.MISSING]] = False
        return missing

    def _judge_provisional(self) -> bool:
        measured_l3 = self.delivered.measured_quality == Quality.L3.value
        either_l3 = measured_l3 | (self.shared_quality == Quality.L3.value)
        rows = np.flatnonzero(either_l3.any(axis=1)).tolist()
        for row in rows:
            fault = self._fault(row, Kind.PROVISIONAL, Cause.L3, either_l3[row])
            action = self._action(fault) or (Action.ZERO if self.terms.provisional_is_zero else None)
            self._carry_out(action, fault, measured_l3[row], either_l3[row])
        return bool(rows)

    def _judge_plausibility(self) -> None:
        negative = self.measured < 0
        below = self.shared < -LAST_DIGIT_UKWH
        above = self.shared > self.measured + LAST_DIGIT_UKWH
        above &= self.delivered.measured_quality != Quality.NONE.value
        wrong = negative | below | above
        for row in np.flatnonzero(wrong.any(axis=1)).tolist():
            if negative[row].any():
                cause = Cause.NEGATIVE
            elif above[row].any():
                cause = Cause.ABOVE_MEASURED
            else:
                cause = Cause.SURPLUS if self.terms.feeds_in[row] else Cause.NEGATIVE
            fault = self._fault(row, Kind.IMPLAUSIBLE, cause, wrong[row])
            self._carry_out(self._action(fault), fault, negative[row], wrong[row])

    def _compare(self) -> None:
        """Checks the operator's arithmetic on what it delivered; a value zeroed here is no fault of its."""
        shares, other_factor = self.recalculated()
        ours, theirs = shares.sum(axis=1), self.delivered.shared_ukwh.sum(axis=1)
        for row in np.flatnonzero(abs(theirs - ours) > self.terms.mismatch_ukwh).tolist():
            operator_ukwh, own_ukwh = int(theirs[row]), int(ours[row])
            cause = Cause.FACTOR if other_factor[row] else Cause.SHARES
            fingerprint = _fingerprint([operator_ukwh, own_ukwh])
            fault = Fault(row, Kind.MISMATCH, cause, fingerprint, 0, operator_ukwh, own_ukwh)
            if not self._action(fault):
                self.faults.append(fault)

    def recalculated(self) -> tuple[Matrix, Flags]:
        offers, other_factor = self._operators_offers()
        return self._allocate(offers), other_factor

    def _operators_offers(self) -> tuple[Matrix, Flags]:
        """The offers to recompute from, and the points for which the operator has used another factor.

        G.01T is taken only where it is G.01 times our factor, rounded. Trusting it further would hide a
        factor that differs from the agreed one.
        """
        delivered = self.delivered
        offers = engine.offers_of(delivered.measured_ukwh, self.terms.factors)
        theirs = delivered.factored_ukwh * PERCENT
        usable = (delivered.factored_quality != Quality.NONE.value) & theirs.any(axis=1, keepdims=True)
        usable &= (theirs >= 0) & (offers > 0)
        agrees = abs(theirs - offers) < WATT_HOUR_UKWH * PERCENT
        np.copyto(offers, theirs, where=usable & agrees)
        return offers, np.any(usable & ~agrees, axis=1)

    def _allocate(self, offers: Matrix) -> Matrix:
        if self.terms.fixed_ppm is None:
            return engine.allocate_dynamically(offers, self.terms.feeds_in)
        return engine.allocate_statically(offers, self.terms.feeds_in, self.terms.fixed_ppm)

    def _fault(self, row: int, kind: Kind, cause: Cause, where: Flags) -> Fault:
        columns = np.flatnonzero(where)
        fingerprint = _fingerprint(columns, self.measured[row, columns], self.shared[row, columns])
        return Fault(row, kind, cause, fingerprint, len(columns))

    def _action(self, fault: Fault) -> str | None:
        for ruling in reversed(self.rulings.get((fault.row, fault.kind), [])):
            # One estimate is as void as the next, so that zero outlasts a change of the figures.
            lasting = ruling.kind == Kind.PROVISIONAL and ruling.action == Action.ZERO
            if lasting or ruling.fingerprint == fault.fingerprint:
                return ruling.action
        return None

    def _carry_out(self, action: str | None, fault: Fault, bad_measured: Flags, bad_shared: Flags) -> None:
        if action is None:
            self.faults.append(fault)
        elif action == Action.ZERO:
            self.measured[fault.row, bad_measured] = 0
            self.shared[fault.row, bad_shared] = 0
