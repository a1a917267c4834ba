"""What the records say happened, for any part of the clinic or of the log, with margins."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from core.arrays import Floats, Ints
from core.steps.learn.recorded_sessions import RecordedSession, waits_from_the_door
from core.steps.learn.rhythm import week_of

_LEAST_GROUPS = 3  # for a margin


class Measure(NamedTuple):
    """An average, and its 95% margin if there is enough to give one."""

    value: float
    margin: float | None = None

    def change_from(self, before: "Measure") -> "Measure":
        has_margins = self.margin is not None and before.margin is not None
        return Measure(
            self.value - before.value,
            math.hypot(self.margin or 0, before.margin or 0) if has_margins else None,
        )

    @property
    def is_clear_of_zero(self) -> bool:
        return self.margin is not None and abs(self.value) > self.margin


def average(values: Floats, groups: Ints, weights: Floats | None = None) -> Measure | None:
    """Of the values that are known. Those of one group, such as a session, may not be independent."""
    known = np.isfinite(values)
    if not known.any():
        return None
    _, codes = np.unique(groups[known], return_inverse=True)
    totals, counts = (
        np.bincount(codes, values[known]),
        np.bincount(codes, None if weights is None else weights[known]),
    )
    mean, size = float(totals.sum() / counts.sum()), len(counts)
    if size < _LEAST_GROUPS:
        return Measure(mean)
    error = math.sqrt(((totals - mean * counts) ** 2).sum() * size / (size - 1)) / counts.sum()
    return Measure(mean, float(scipy.special.stdtrit(size - 1, 0.975) * error))


@dataclass(frozen=True, eq=False)
class Happened:
    """Some of the sessions held and, if there is a `kind`, only that type's bookings in them.

    `waits` are by the log's row. `weeks` is the number that the sessions were taken from.
    """

    sessions: Sequence[RecordedSession]
    waits: Floats
    weeks: float
    has_booked_times: bool
    kind: int | None
    gaps: set[int]  # dates that the export leaves out

    @cached_property
    def _listed(self) -> tuple[Ints, Ints]:
        rows = np.concatenate([np.empty(0, int), *(session.rows for session in self.sessions)])
        positions = np.repeat(np.arange(len(self.sessions)), [len(session.rows) for session in self.sessions])
        if self.kind is None or not self.sessions:
            return rows, positions
        is_wanted = self.sessions[0].log.types.codes[rows] == self.kind
        return rows[is_wanted], positions[is_wanted]

    @property
    def rows(self) -> Ints:
        return self._listed[0]

    def by_booking(self, values: Floats, among: np.ndarray | slice = slice(None)) -> Measure | None:
        """The average of a figure for each row of the log, over these bookings or some `among` them."""
        rows, positions = self._listed
        return average(values[rows][among], positions[among])

    def like_the_wait(self, values: Floats) -> Measure | None:
        """The average of the model's waits over the visits whose own is known, or else over all."""
        known = np.isfinite(self.waits[self.rows])
        return self.by_booking(values, known if known.any() else slice(None))

    def of_sessions(self, name: str) -> Floats:
        return np.array(
            [getattr(session, name) if self.has_booked_times else math.nan for session in self.sessions],
            float,
        )

    def _by_session(self, name: str) -> Measure | None:
        return average(self.of_sessions(name), np.arange(len(self.sessions)))

    @property
    def wait(self) -> Measure | None:
        return self.by_booking(self.waits)

    @property
    def wait_from_the_door(self) -> Measure | None:
        """From arrival, however early that was."""
        return self.by_booking(waits_from_the_door(self.sessions[0].log)) if self.sessions else None

    @property
    def overtime(self) -> Measure | None:
        is_measured = any(len(session.seen) and math.isfinite(session.overtime) for session in self.sessions)
        return self._by_session("overtime") if is_measured else None

    @property
    def late_start(self) -> Measure | None:
        return self._by_session("late_start")

    @property
    def no_shows(self) -> Measure | None:
        """Unknown without booked times, since a no-show then belongs to no session."""
        if not (self.sessions and self.has_booked_times and (log := self.sessions[0].log).has_no_shows):
            return None
        return self.by_booking(log.missed.astype(float))

    @cached_property
    def days_ahead(self) -> Floats:
        """For each of `rows`, the days waited: from the referral, the due date or the booking."""
        if not self.sessions:
            return np.empty(0)
        log = self.sessions[0].log
        days = log.days[self.rows] - log.requested[self.rows]
        if log.waits:
            days = np.maximum(log.days - log.waits.since, 0)[self.rows]
        return np.where((days >= 0) & (days < 1500), days, math.nan)

    @cached_property
    def _weeks_of_rows(self) -> Ints:
        return np.array([week_of(session.day) for session in self.sessions], int)[self._listed[1]]

    @property
    def days_to_an_appointment(self) -> Measure | None:
        """A queue is slow to change, so four weeks together count as one observation."""
        return average(self.days_ahead, self._weeks_of_rows // 4)

    @property
    def seen_a_week(self) -> Measure | None:
        if not self.rows.size:
            return None
        came = self.sessions[0].log.attended[self.rows]
        weekly = np.bincount(self._weeks_of_rows - self._weeks_of_rows.min(), came).astype(float)
        weeks = self._weeks_of_rows.min() + np.arange(len(weekly))
        weekly = weekly[~np.isin(7 * weeks + 4, list(self.gaps))]  # by their Thursdays
        margin = (average(weekly, np.arange(len(weekly))) or Measure(0)).margin
        return Measure(float(came.sum()) / self.weeks, margin)

    @cached_property
    def places(self) -> Floats:
        """In each session."""
        shapes = (session.series.shape for session in self.sessions)
        return np.array(
            [sum(self.kind in (None, place.type) for place in shape.places) for shape in shapes], float
        )

    @property
    def left_empty(self) -> Measure | None:
        """The share of the places that nobody had booked on the day."""
        if not self.has_booked_times or not self.places.any():
            return None
        counts = [
            sum(part for kind, part in session.use.empty if self.kind in (None, kind))
            for session in self.sessions
        ]
        empty = np.where(self.places > 0, counts, math.nan)
        return average(empty, np.arange(len(empty)), self.places)
