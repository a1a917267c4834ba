"""The one piece of code that plays a session: who is seen next, by whom, and when.

Made-up days (`simulator.py`) and a log's real days (`core/history/replay.py`) both come here. Arrays have a
row a job and a column a day. All days advance together, one job a step.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.habits import Hurry, WorkUpStaff
from core.progress import checkpoint

NEVER = 1e7  # minutes: the arrival of someone who does not exist on that day
_DONE = 1e9  # minutes: stands in for the arrival of a job that has been served
_SAME_MOMENT = 1e-3  # minutes: a smaller difference between two times is rounding


class QueuedDay(NamedTuple):
    """What is to be done on each day.

    Of the jobs that have arrived, the one with the lowest of the `turns` goes next, and of equal ones the
    first row. The minutes `after` a job keep its clinician busy, but are no part of the visit. The rows in
    `breaks` are not shared out: every clinician takes each of them. `is_visit` is false for those, and for
    no-shows, which take no time.
    """

    arrivals: Floats
    turns: Floats
    lengths: Floats
    after: Floats
    is_visit: Flags
    breaks: Sequence[int] = ()
    work_ups: Floats | None = None


class Staff(NamedTuple):
    """Who does it. `opens` is when each clinician can start, with a row each, and `NEVER` if they are away.

    `paces` has the same shape. `hurry_by_day` gives each day its own `Hurry.for_each`.
    """

    opens: Floats
    paces: Floats | None = None
    hurry: Hurry | None = None
    hurry_by_day: Floats | None = None
    work_up: WorkUpStaff | None = None


@dataclass(frozen=True, eq=False)
class Served:
    """When each job's visit started and ended, and when its work-up did, if there are any.

    `break_starts[k]` has a row a clinician: when each began the kth break.
    """

    starts: Floats
    ends: Floats
    break_starts: Floats
    work_up_starts: Floats | None = None
    work_up_ends: Floats | None = None

    def until_seen(self, due: Floats) -> Floats:
        """Return the minutes from when each patient was there and `due` until the clinician started."""
        return np.maximum(self.starts - due, 0)

    def waits(self, due: Floats) -> Floats:
        """Return the part of `until_seen` that each patient spent unattended, and not in a work-up."""
        if self.work_up_starts is None or self.work_up_ends is None:
            return self.until_seen(due)
        for_the_nurse = np.maximum(self.work_up_starts - due, 0)
        return for_the_nurse + self.until_seen(np.maximum(self.work_up_ends, due))


class Pool:
    """Clinicians, nurses or rooms, of which the one that has been free longest is taken next.

    `free` has a row for each: when it is next free on each day.
    """

    def __init__(self, free: Floats) -> None:
        self.free, self._days = free.copy(), np.arange(free.shape[1])
        self.next: Ints = np.zeros(free.shape[1], int)

    def first_free(self) -> Floats:
        """Return when the next one is free, and note in `next` which that is."""
        first = self.free[0]
        if len(self.free) > 1:
            self.next = np.zeros(len(first), int)
        for row in range(1, len(self.free)):  # several times as quick as `argmin` down the columns
            self.next[self.free[row] < first] = row
            first = np.minimum(first, self.free[row])
        return first

    def of_the_next(self, values: Floats) -> Floats:
        """Return the next one's entry for each day, from an array that is shaped like `free`."""
        return values.ravel()[self.next * len(self._days) + self._days]

    def keep_until(self, until: Floats) -> None:
        """Keep the one that `first_free` found busy until then."""
        if len(self.free) == 1:
            self.free = until[None]
        else:
            self.free.ravel()[self.next * len(self._days) + self._days] = until


class _WaitingRoom:
    """Finds whose turn it is on every day at once."""

    def __init__(self, arrivals: Floats, turns: Floats) -> None:
        self.arrivals, self._scratch = arrivals.copy(), np.empty(arrivals.shape, arrivals.dtype)
        rows, whole = len(arrivals), np.dtype(f"u{arrivals.itemsize}").type
        bits, spare_bits = rows.bit_length(), min(8 * arrivals.itemsize - 2, 50)
        self._keys, self._rows = self._scratch.view(whole), whole((1 << bits) - 1)
        self._absent = whole(1 << 8 * arrivals.itemsize - 1)
        # A label has the turn in its high bits and the row in its low ones, so that one minimum finds both.
        first, last = float(turns.min()), float(np.max(turns, where=turns < NEVER / 2, initial=0))
        steps_a_minute = ((1 << spare_bits - bits) - 1) / max(last - first, 1)
        steps = ((np.minimum(turns, last) - first) * steps_a_minute).astype(whole)
        self._labels = steps << whole(bits) | np.arange(rows, dtype=whole)[:, None]

    def call(self, free: Floats) -> tuple[Floats, Ints]:
        """Return when someone who is free from then can take a job, and the row of that job."""
        now = np.maximum(free, self.arrivals.min(axis=0))
        # The sign of this difference says who is absent. Put above their label, it sends them to the back.
        np.subtract(now + _SAME_MOMENT, self.arrivals, out=self._scratch)
        self._keys &= self._absent
        self._keys |= self._labels
        return now, (self._keys.min(axis=0) & self._rows).astype(int)


def serve(queue: QueuedDay, staff: Staff) -> Served:
    """Play every day: whoever is free calls the job whose turn it is, or else the next to arrive."""
    stage = staff.work_up or WorkUpStaff()
    if queue.work_ups is None or stage.is_limited:
        return _Day(queue, staff).play()
    work_up_starts = queue.arrivals if stage.start_early else np.maximum(queue.arrivals, 0)
    ready = work_up_starts + queue.work_ups
    served = _Day(queue._replace(arrivals=ready, work_ups=None), staff).play()
    return Served(served.starts, served.ends, served.break_starts, work_up_starts, ready)


class _Day:
    """The state of all the days while they are played."""

    def __init__(self, queue: QueuedDay, staff: Staff) -> None:
        self._queue, self._staff, dtype = queue, staff, queue.arrivals.dtype
        self._rows, self._count = queue.arrivals.shape
        self._days, self._room = np.arange(self._count), _WaitingRoom(queue.arrivals, queue.turns)
        self._clinicians = Pool(staff.opens.astype(dtype))
        self._has_own_breaks = bool(queue.breaks) and len(staff.opens) > 1
        self._break_starts = np.full((len(queue.breaks), *staff.opens.shape), NEVER, dtype)
        # The cell after the last takes what is written for a day on which nothing is left to do.
        self._starts, self._ends, self._called = np.full((3, queue.arrivals.size + 1), NEVER, dtype)
        self._nurses = self._rooms = None
        if queue.work_ups is not None and (stage := staff.work_up):
            opens = -NEVER if stage.start_early else 0
            self._nurses = Pool(np.full((stage.nurses or stage.rooms or 1, self._count), opens, dtype))
            self._rooms = Pool(np.full((stage.rooms, self._count), opens, dtype)) if stage.rooms else None
        if staff.hurry:
            self._visit_arrivals = np.where(queue.is_visit, queue.arrivals, _DONE)
            self._seen = np.zeros(self._count, np.int16)

    def play(self) -> Served:
        queue, shape = self._queue, self._queue.arrivals.shape
        steps = int((queue.arrivals < NEVER / 2).sum(axis=0).max())
        if self._has_own_breaks:  # A clinician who has nothing left to do uses up a step in finding that out.
            steps += (len(self._staff.opens) - 1) * (len(queue.breaks) + 1)
        for _ in range(steps):
            checkpoint()
            self._serve_the_next()
        starts, ends, called = (each[:-1].reshape(shape) for each in (self._starts, self._ends, self._called))
        if self._has_own_breaks:
            taken = np.where(self._break_starts < NEVER / 2, self._break_starts, 0)
            starts[list(queue.breaks)] = taken.max(axis=1)
        else:
            self._break_starts[:] = starts[list(queue.breaks), None]
        if queue.work_ups is None:
            return Served(starts, ends, self._break_starts)
        return Served(starts, ends, self._break_starts, called, called + queue.work_ups)

    def _serve_the_next(self) -> None:
        queue, staff, free = self._queue, self._staff, self._clinicians.first_free()
        if self._has_own_breaks:
            self._offer_own_breaks()
        now, rows = self._room.call(free if self._nurses is None else self._first_work_up())
        cells = rows * self._count + self._days
        self._room.arrivals.ravel()[cells] = _DONE
        start, takes = now, queue.lengths.ravel()[cells]
        if queue.work_ups is not None:
            worked_up = now + queue.work_ups.ravel()[cells]
            start = np.maximum(worked_up, free)
        if staff.paces is not None:
            takes = takes * self._clinicians.of_the_next(staff.paces)
        if staff.hurry:
            self._seen += queue.is_visit.ravel()[cells]
            waiting = (self._visit_arrivals <= start + _SAME_MOMENT).sum(axis=0, dtype=np.int16) - self._seen
            takes = takes * staff.hurry.factor(np.maximum(waiting, 0), staff.hurry_by_day)
        end = (start + takes).astype(start.dtype, copy=False)
        self._clinicians.keep_until(end + queue.after.ravel()[cells])
        if self._nurses is not None:
            self._keep_nurse_and_room(queue.is_visit.ravel()[cells], worked_up, end)
        if self._has_own_breaks:
            cells = np.where(now < NEVER / 2, cells, self._starts.size - 1)
            self._note_own_breaks(rows, start)
        self._starts[cells], self._ends[cells] = start, end
        if self._nurses is not None:
            self._called[cells] = now

    def _first_work_up(self) -> Floats:
        """Return when a nurse and a room are next both free."""
        assert self._nurses
        nurse = self._nurses.first_free()
        return np.maximum(nurse, self._rooms.first_free()) if self._rooms else nurse

    def _keep_nurse_and_room(self, is_visit: Flags, worked_up: Floats, end: Floats) -> None:
        for pool, until in ((self._nurses, worked_up), (self._rooms, end)):
            if pool:
                pool.keep_until(np.where(is_visit, until, pool.of_the_next(pool.free)))

    def _offer_own_breaks(self) -> None:
        """Put in the waiting room just those breaks that the next clinician has still to take."""
        for row, began in zip(self._queue.breaks, self._break_starts, strict=True):
            is_taken = self._clinicians.of_the_next(began) < NEVER / 2
            self._room.arrivals[row] = np.where(is_taken, _DONE, self._queue.arrivals[row])

    def _note_own_breaks(self, rows: Ints, start: Floats) -> None:
        for row, began in zip(self._queue.breaks, self._break_starts, strict=True):
            days = np.flatnonzero((rows == row) & (start < NEVER / 2))
            began[self._clinicians.next[days], days] = start[days]
