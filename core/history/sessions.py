"""A log goes in, and its rows come out grouped into sessions: one clinician's unbroken stretch of work.

Rows are grouped by date, session and clinician. Visits that overlap are then parted by room, or else into
lanes. Unless the log names its sessions, `core.pauses` says which pauses start a new one.
"""

import math
from itertools import pairwise

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.errors import InputError
from core.history.log import VisitLog
from core.history.slots import slot_minutes, usual_slots
from core.pauses import SHORTEST_PAUSE, session_starts
from core.progress import checkpoint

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
    return minutes_by_type(log)[log.types.codes]


def minutes_by_type(log: VisitLog, else_overall: bool = True) -> Floats:
    """Return each type's mean length. If none of the type was timed, that is all visits', or else 0."""
    timed, types = np.isfinite(log.minutes), len(log.types.names)
    totals, counts = (np.bincount(log.types.codes[timed], each, types) for each in (log.minutes[timed], None))
    overall = totals.sum() / max(counts.sum(), 1)
    return np.where(counts > 0, totals / np.maximum(counts, 1), overall if else_overall else 0.0)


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
    groups = _cut(rows[order], np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1)
    usual = usual_minutes(log)
    lists = _side_by_side(log, groups, usual)
    if named:
        return lists
    slots = slot_minutes(log, usual_slots(log), minutes_by_type(log).tolist())
    return [
        each
        for one, is_unbroken in zip(lists, _plainly_unbroken(log, lists).tolist(), strict=True)
        for each in ([one] if is_unbroken else _between_pauses(log, one, slots))
    ]


def _cut(rows: Ints, places: Ints) -> list[Ints]:
    """As `np.split`, which takes several times as long over many short pieces."""
    return [rows[start:end] for start, end in pairwise([0, *places.tolist(), len(rows)])]


def _end_to_end(lists: list[Ints]) -> tuple[Ints, Ints]:
    """All their rows, and the number of the list that each is from."""
    return np.concatenate(lists), np.arange(len(lists)).repeat(list(map(len, lists)))


def _side_by_side(log: VisitLog, groups: list[Ints], usual: Floats) -> list[Ints]:
    """One clinician may use several rooms, so rooms part a list only if one person cannot have done it."""
    lists = []
    for rows, overlapping in zip(groups, _overlapping(log, groups).tolist(), strict=True):
        checkpoint()
        rooms = log.rooms.codes[rows]
        in_several = bool(log.rooms.names) and (rooms != rooms[0]).any()
        if in_several and (overlapping or is_overfull(log, rows, usual)):
            lists += _side_by_side(log, [rows[rooms == room] for room in np.unique(rooms)], usual)
        else:
            lists += _lanes(log, rows) if overlapping else [rows]
    return lists


def _overlapping(log: VisitLog, groups: list[Ints]) -> Flags:
    """For each group, whether so many visits overlap the one before that two people must be at work."""
    rows, group = _end_to_end(groups)
    timed = np.isfinite(log.started[rows] + log.minutes[rows])
    rows, group = rows[timed], group[timed]
    same = np.diff(group) == 0
    rows = np.concatenate([own[log.started[own].argsort()] for own in _cut(rows, np.flatnonzero(~same) + 1)])
    starts, minutes = log.started[rows], log.minutes[rows]
    overlap = starts[:-1] + minutes[:-1] - starts[1:]
    is_clear = same & (overlap > np.maximum(_OVERLAP * minutes[:-1], log.stamps.step + 1))
    pairs, clear = (np.bincount(group[1:][each], minlength=len(groups)) for each in (same, is_clear))
    return (pairs > 0) & (clear >= np.maximum(_PARALLEL * pairs, np.minimum(2, pairs)))


def is_overfull(log: VisitLog, rows: Ints, usual: Floats) -> bool:
    """Whether the booked times hold far more work than one person could do in them."""
    hours = (log.booked[rows] + usual[rows]).max() - log.booked[rows].min()
    return bool(usual[rows].sum() > OVERFULL * hours and np.ptp(log.booked[rows]) > 0)


def _lanes(log: VisitLog, rows: Ints) -> list[Ints]:
    """Each visit follows on in the lane that has been free longest, or opens another."""
    started = log.started[rows]
    starts = _filled(np.where(np.isnan(started), log.booked[rows], started))
    ends: list[float] = []
    lanes = np.zeros(len(rows), int)
    finishes = (started + (1 - _OVERLAP) * log.minutes[rows]).tolist()
    for start, k in sorted(zip(starts.tolist(), range(len(rows)), strict=True)):
        seen, earliest = math.isfinite(finishes[k]), min(ends) if ends else math.inf
        if not ends or (seen and earliest > start):
            ends.append(earliest := -math.inf)
        lanes[k] = lane = ends.index(earliest)
        ends[lane] = finishes[k] if seen else max(earliest, start)
    return [rows[lanes == lane] for lane in range(len(ends))]


def _plainly_unbroken(log: VisitLog, lists: list[Ints]) -> Flags:
    """For each list, whether its booked times are too close together to leave room for a pause."""
    rows, number = _end_to_end(lists)
    is_open = (np.diff(number) == 0) & ~(np.diff(log.booked[rows]) < SHORTEST_PAUSE)  # as is an unknown gap
    return np.bincount(number[1:][is_open], minlength=len(lists)) == 0


def _between_pauses(log: VisitLog, rows: Ints, slots: Floats) -> list[Ints]:
    """Return one list's rows parted into sessions, by their booked times or else by when visits began."""
    starts = log.booked[rows]
    if np.isnan(starts).all():
        starts = _filled(log.started[rows])
        order = starts.argsort(kind="stable")
        rows, starts = rows[order], starts[order]
        # A long visit is no pause. It counts only until the next begins, so that one forgotten check-out
        # does not join up the rest of the day.
        lasted = np.minimum(log.minutes[rows], np.diff(starts, append=np.inf))
        ends = starts + np.fmax(slots[rows], lasted)
    else:
        is_timed = np.isfinite(starts)  # the others are last, and stay with the last session
        starts, ends = starts[is_timed], (starts + slots[rows])[is_timed]
    return _cut(rows, np.array(session_starts(starts.tolist(), ends.tolist())[1:], int))


def _filled(times: Floats) -> Floats:
    """A row without a time, such as a no-show's, takes that of the row before it, or else of the first."""
    known = np.isfinite(times)
    if known.all():
        return times
    if not known.any():
        return np.zeros(len(times))
    return times[np.maximum.accumulate(np.where(known, np.arange(len(times)), known.argmax()))]
