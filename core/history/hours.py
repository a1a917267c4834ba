"""A log goes in, and its past sessions come out as they were booked: who was on the list, and in which hours.

With booked times, a session runs from the first to the end of the last one's slot, and a gap well beyond a
slot is a break. Without them, it lasts its number of patients times the mean visit.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, Ints
from core.clinic import Break
from core.history.log import VisitLog
from core.history.sessions import usual_minutes
from core.people import likely_slot

_LEAST_BREAK = 10.0  # minutes
_LEAST_GAPS = 3  # to tell a usual slot from


@dataclass(frozen=True, eq=False)
class PastSession:
    """Times count from the session's start. `booked` is None if the log does not have them all.

    `late_starts` has an entry for each clinician who worked from its list.
    """

    rows: Ints
    length: float
    breaks: tuple[Break, ...] = ()
    booked: Floats | None = None
    late_starts: tuple[float, ...] = (0.0,)


def as_listed(log: VisitLog) -> VisitLog:
    """With every booking that took up a time on the day, so that no way is spared a hole that another had.

    A cancellation whose time nobody else took counts as a no-show, and a visit of unknown length as usual.
    """
    timed = np.isfinite(log.booked)
    if not timed.any():
        return log
    keys = np.nan_to_num([log.days, log.sessions.codes, log.clinicians.codes, log.rooms.codes, log.booked])
    kept = log.attended | log.missed
    order = np.lexsort((~kept, *keys))
    first_at_its_time = np.ones(len(kept), bool)
    first_at_its_time[order[1:]] = np.diff(keys[:, order]).any(axis=0)
    day = np.unique(keys[:3], axis=1, return_inverse=True)[1].ravel()
    took_place = np.bincount(day, log.attended)[day] > 0  # not a day still to come, nor one called off
    vacated = timed & ~kept & first_at_its_time & took_place
    untimed = timed & log.attended & np.isnan(log.minutes)
    minutes = np.where(untimed, usual_minutes(log), log.minutes)
    return replace(log, missed=log.missed | vacated, minutes=minutes)


class ClinicHours:
    """Reads sessions' hours. Lengths of visits are taken from the `earlier` sessions only."""

    def __init__(self, log: VisitLog, earlier: Sequence[Ints], slot: float) -> None:
        self._log, self._slot = log, slot
        self._mean = float(np.nanmean(log.minutes[np.concatenate(earlier)]))
        gaps, lengths = defaultdict(list), defaultdict(list)
        for rows in earlier:
            for row, gap in self._gaps(rows):
                gaps[self._kind(row)].append(gap)
                if np.isfinite(log.minutes[row]):
                    lengths[self._kind(row), gap].append(log.minutes[row])
        self._usual = {kind: statistics.median_low(each) for kind, each in gaps.items()}
        of_kind: dict[object, list[float]] = defaultdict(list)
        for (kind, _), each in lengths.items():
            of_kind[kind] += each
        self._filled = {
            (kind, gap): mean
            for (kind, gap), each in lengths.items()
            if len(each) >= _LEAST_GAPS and (mean := float(np.mean(each))) > 1.5 * np.median(of_kind[kind])
        }

    def of(self, rows: Ints) -> PastSession:
        booked = self._log.booked[rows] - self._log.booked[rows[0]]
        if np.isnan(booked).any():
            return PastSession(rows, self._rounded_up(len(rows) * self._mean))
        if not booked[-1]:  # everyone at the start says nothing of the end
            return PastSession(rows, self._rounded_up(len(rows) * self._mean), (), booked)
        gaps, breaks = self._gaps(rows), []
        for row, gap in gaps:
            # A long gap that long visits fill is their slot, whatever their type is called.
            slot = max(self._slot_of(row, gaps), likely_slot(self._filled.get((self._kind(row), gap), 0)))
            if gap - slot >= max(_LEAST_BREAK, slot / 2):
                start = self._log.booked[row] - self._log.booked[rows[0]] + slot
                breaks.append(Break(float(start), min(gap - slot, 600)))
        return PastSession(rows, float(booked[-1]) + self._slot_of(rows[-1], gaps), tuple(breaks), booked)

    def _kind(self, row: int) -> tuple[int, int]:
        return self._log.clinicians.codes[row], self._log.types.codes[row]

    def _gaps(self, rows: Ints) -> list[tuple[int, float]]:
        """Each booking that is the last at its time, and the minutes to the next."""
        gaps = np.diff(self._log.booked[rows]).tolist()
        return [(row, gap) for row, gap in zip(rows.tolist(), gaps, strict=False) if gap > 0]

    def _slot_of(self, row: int, gaps: list[tuple[int, float]]) -> float:
        """The usual gap after such a booking: in the earlier sessions or in this one, whichever is longer."""
        own = [gap for other, gap in gaps if self._kind(other) == self._kind(row)]
        usual = self._usual.get(self._kind(row))
        if usual is None:
            return statistics.median_low(own or [gap for _, gap in gaps])
        return max(usual, statistics.median_low(own)) if len(own) >= _LEAST_GAPS else usual

    def _rounded_up(self, minutes: float) -> float:
        return math.ceil(minutes / self._slot - 1e-9) * self._slot if self._slot else minutes
