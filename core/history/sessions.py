"""A log goes in, and its rows come out grouped into sessions: one clinician's unbroken stretch of work.

Rows are grouped by date, session and clinician. Visits that overlap are then parted by room, or else into
lanes, and a long pause after the last visit's end starts a new session.
"""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError
from core.history.log import VisitLog
from core.progress import checkpoint

_PAUSE = 75  # minutes with no visit that part one day's sessions
_OVERLAP = 0.25  # of a visit: a smaller overlap is sloppy stamping
_PARALLEL = 0.3  # the share of visits that overlap the one before, from which two people must be at work
OVERFULL = 1.6  # work over booked hours, from which the same holds


def sessions_of(log: VisitLog) -> list[Ints]:
    """The rows of each session: no-shows and visits of known length, by booked time or as in the log."""
    if not log.sessions.names and np.isnan(log.days).all():
        raise InputError(
            "Replaying needs to know which visits share a session. Choose a session or date column."
        )
    sessions = _grouped(log, log.days)
    if log.date_question and log.other_days is not None:
        other = _grouped(log, log.other_days)
        if [rows[0] for rows in sessions] != [rows[0] for rows in other]:
            raise log.date_question
    return sessions


def usual_minutes(log: VisitLog) -> Floats:
    """For each row, the mean length of its type."""
    timed, types = np.isfinite(log.minutes), len(log.types.names)
    totals, counts = (np.bincount(log.types.codes[timed], each, types) for each in (log.minutes[timed], None))
    overall = totals.sum() / max(counts.sum(), 1)
    return np.where(counts > 0, totals / np.maximum(counts, 1), overall)[log.types.codes]


def _grouped(log: VisitLog, days: Floats) -> list[Ints]:
    dated, named = np.isfinite(days).any(), bool(log.sessions.names)
    placed = (np.isfinite(days) | ~dated) & ((log.sessions.codes >= 0) | (not named))
    rows = np.flatnonzero(placed & (np.isfinite(log.minutes) | log.missed))
    if not rows.size:
        return []
    name = log.sessions.codes[rows]
    if named and all(each.isdecimal() and len(each) < 16 for each in log.sessions.names):
        name = np.array(list(map(int, log.sessions.names)))[name]  # numbered sessions go by number
    keys = np.array([log.clinicians.codes[rows], name, np.nan_to_num(days[rows])])
    order = np.lexsort((np.nan_to_num(log.booked[rows], nan=np.inf), *keys))
    groups = np.split(rows[order], np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1)
    usual = usual_minutes(log)
    lists = [each for group in groups for each in _side_by_side(log, group, usual)]
    return lists if named else [each for one in lists for each in _between_pauses(log, one, usual)]


def _side_by_side(log: VisitLog, rows: Ints, usual: Floats) -> list[Ints]:
    """One clinician may use several rooms, so rooms part a list only if one person cannot have done it."""
    checkpoint()
    overlapping = _overlaps(log, rows)
    if not overlapping and not (log.rooms.names and is_overfull(log, rows, usual)):
        return [rows]
    rooms = log.rooms.codes[rows]
    if len(np.unique(rooms)) > 1:
        return [each for room in np.unique(rooms) for each in _side_by_side(log, rows[rooms == room], usual)]
    return _lanes(log, rows, usual) if overlapping else [rows]


def _overlaps(log: VisitLog, rows: Ints) -> bool:
    starts, minutes = log.started[rows], log.minutes[rows]
    timed = np.flatnonzero(np.isfinite(starts + minutes))
    if len(timed) < 2:
        return False
    timed = timed[starts[timed].argsort()]
    starts, minutes = starts[timed], minutes[timed]
    overlap = starts[:-1] + minutes[:-1] - starts[1:]
    clear = overlap > np.maximum(_OVERLAP * minutes[:-1], log.stamps.step + 1)
    return bool(clear.sum() >= max(_PARALLEL * len(clear), min(2, len(clear))))


def is_overfull(log: VisitLog, rows: Ints, usual: Floats) -> bool:
    """Whether the booked times hold far more work than one person could do in them."""
    hours = (log.booked[rows] + usual[rows]).max() - log.booked[rows].min()
    return bool(usual[rows].sum() > OVERFULL * hours and np.ptp(log.booked[rows]) > 0)


def _lanes(log: VisitLog, rows: Ints, usual: Floats) -> list[Ints]:
    """Each visit follows on in the lane that has been free longest, or opens another."""
    starts = _filled(np.where(np.isnan(log.started[rows]), log.booked[rows], log.started[rows]))
    ends: list[float] = []
    lanes = np.zeros(len(rows), int)
    finishes = (log.started[rows] + (1 - _OVERLAP) * log.minutes[rows]).tolist()
    for start, k in sorted(zip(starts.tolist(), range(len(rows)), strict=True)):
        seen = math.isfinite(finishes[k])
        if not ends or (seen and min(ends) > start):
            ends.append(-math.inf)
        lanes[k] = lane = ends.index(min(ends))
        ends[lane] = finishes[k] if seen else max(ends[lane], start)
    return [rows[lanes == lane] for lane in range(len(ends))]


def _between_pauses(log: VisitLog, rows: Ints, usual: Floats) -> list[Ints]:
    times = log.booked[rows]
    if np.isnan(times).all():
        times = _filled(log.started[rows])
        order = times.argsort(kind="stable")
        rows, times = rows[order], times[order]
    # Only the visit just before counts at its own length, so that one forgotten check-out joins nothing up.
    ends = np.maximum(np.fmax.accumulate(times + usual[rows]), times + np.fmax(log.minutes[rows], 0))
    pauses = np.flatnonzero(times[1:] - ends[:-1] >= _PAUSE)
    return np.split(rows, pauses + 1) if pauses.size else [rows]


def _filled(times: Floats) -> Floats:
    """A row without a time, such as a no-show's, takes that of the row before it, or else of the first."""
    known = np.isfinite(times)
    if not known.any():
        return np.zeros(len(times))
    return times[np.maximum.accumulate(np.where(known, np.arange(len(times)), known.argmax()))]
