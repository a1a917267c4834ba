"""Past sessions and times for them go in, and what would have happened comes out.

This is the one replay of real days: the backtest, the evidence for advice and the check of the model all use
it. Arrays have a row a session and a column a patient, padded to the longest list. They may have one more
axis in front, for many ways of booking or many runs at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats
from core.clinic import Costs
from core.habits import NO_HABITS, Habits
from core.history.hours import PastSession
from core.history.log import VisitLog
from core.session.engines.queue import NEVER, QueuedDay, Staff, serve


class Facts(NamedTuple):
    """How each visit went, whatever its time. Each is one figure for all, or an array.

    A patient queues as if booked `defers` minutes later than they are. `late_starts` and `paces` have a
    column a clinician. Without `late_starts`, the sessions start as they really did.
    """

    came: Flags
    minutes: Floats
    lateness: Floats | float = 0.0
    turnarounds: Floats | float = 0.0
    work_ups: Floats | float = 0.0
    defers: Floats | float = 0.0
    late_starts: Floats | None = None
    paces: Floats | None = None


class Measures(NamedTuple):
    """The minutes of each session."""

    waiting: Floats
    idle: Floats
    overtime: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class Replayed:
    """`until_seen` is each patient's wait as a log would show it, with any work-up. It is 0 for a no-show."""

    measures: Measures
    until_seen: Floats


class Replayer:
    """Plays some past sessions. Each one's `rows` are in the order in which they are to be booked.

    Unless `facts` is replaced, one clinician sees punctual patients for as long as they really took.
    """

    def __init__(
        self, log: VisitLog, sessions: Sequence[PastSession], costs: Costs, habits: Habits = NO_HABITS
    ) -> None:
        self._costs, self.habits = costs, habits
        sizes = np.array([len(each.rows) for each in sessions])
        self.listed = np.arange(sizes.max()) < sizes[:, None]
        self.rows = np.zeros(self.listed.shape, int)
        self.rows[self.listed] = np.concatenate([each.rows for each in sessions])
        self.facts = Facts(log.attended[self.rows], np.nan_to_num(log.minutes[self.rows]))
        self.lengths = np.array([each.length for each in sessions])
        self.late_starts = padded([each.late_starts for each in sessions], NEVER)
        self.break_starts = padded([[pause.start for pause in each.breaks] for each in sessions], NEVER).T
        self.break_minutes = padded([[pause.minutes for pause in each.breaks] for each in sessions], 0).T

    def play(self, times: Floats, facts: Facts | None = None) -> Replayed:
        """Return what happens with the patients booked at these times."""
        facts = facts or self.facts
        shape = np.broadcast_shapes(times.shape, *(np.shape(each) for each in facts[:6]))
        came = np.broadcast_to(facts.came & self.listed, shape)
        times = np.broadcast_to(np.where(self.listed, times, NEVER), shape)
        arrivals = times + facts.lateness * came
        last_time = (times * self.listed).max(axis=-1, keepdims=True)
        # A break that nobody is booked after is not waited for, but it is still owed.
        is_taken = last_time >= self.break_starts.T
        break_starts = np.where(is_taken, self.break_starts.T, NEVER)
        owed = (self.break_minutes.T * ~is_taken).sum(axis=-1)

        def by_job(of_breaks: Floats | float, of_patients: np.ndarray) -> np.ndarray:
            """Return the queue's form of a figure: a row a job, the breaks first, and a column a day."""
            both = [np.broadcast_to(of_breaks, break_starts.shape).astype(of_patients.dtype), of_patients]
            return np.ascontiguousarray(np.concatenate(both, axis=-1).reshape(owed.size, -1).T)

        queue = QueuedDay(
            arrivals=by_job(break_starts, arrivals),
            turns=by_job(break_starts, (arrivals if self.habits.in_arrival_order else times) + facts.defers),
            lengths=by_job(0, facts.minutes * came * 1.0),
            after=by_job(self.break_minutes.T * is_taken, facts.turnarounds * came * 1.0),
            is_visit=by_job(0, came),
            breaks=range(len(self.break_starts)),
            work_ups=by_job(0, facts.work_ups * came * 1.0) if self.habits.work_up else None,
        )
        staff = self._staff(facts, shape)
        served, due = serve(queue, staff), by_job(0, np.maximum(arrivals, times))

        rests = np.where(served.break_starts < NEVER / 2, queue.after[queue.breaks, None], 0)
        rested_until = ((served.break_starts + rests) * (rests > 0)).max(axis=(0, 1), initial=0)
        last_visit = (served.ends * queue.is_visit).max(axis=0)
        finish = np.maximum(np.maximum(last_visit, rested_until), last_time.ravel())
        worked = ((served.ends - served.starts + queue.after) * queue.is_visit).sum(axis=0)
        present = np.maximum(finish - staff.opens, 0).sum(axis=0)
        waiting = (served.waits(due) * queue.is_visit).sum(axis=0).reshape(owed.shape)
        idle = np.maximum(present - worked - rests.sum(axis=(0, 1)), 0).reshape(owed.shape)
        overtime = np.maximum(finish.reshape(owed.shape) + owed - self.lengths, 0)
        until_seen = (served.until_seen(due) * queue.is_visit)[len(queue.breaks) :].T.reshape(shape)
        return Replayed(
            Measures(waiting, idle, overtime, self._costs.of(waiting, idle, overtime)), until_seen
        )

    def _staff(self, facts: Facts, shape: tuple[int, ...]) -> Staff:
        def by_clinician(values: Floats) -> Floats:
            each_day = np.broadcast_to(values, (*shape[:-1], values.shape[-1]))
            return np.ascontiguousarray(each_day.reshape(-1, values.shape[-1]).T)

        late = self.late_starts if facts.late_starts is None else facts.late_starts
        opens = by_clinician(np.where(self.late_starts < NEVER, late, NEVER))
        paces = None if facts.paces is None else by_clinician(facts.paces)
        return Staff(opens, paces, self.habits.hurry, work_up=self.habits.work_up)


def padded(lists: Sequence[Sequence[float] | Floats], filler: float) -> Floats:
    """Return an array with a row for each list, filled up to the longest."""
    table = np.full((len(lists), max(map(len, lists))), filler, float)
    for row, values in zip(table, lists, strict=True):
        row[: len(values)] = values
    return table
