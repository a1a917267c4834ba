"""A session as the engines see it: jobs served in a fixed order, each with bounds on its time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.clinic import Patient, Session
from core.durations import SHORTEST_VISIT, Duration
from core.errors import InputError

EPSILON = 1e-9


@dataclass(frozen=True)
class Job:
    """A claim on the doctor's time: a patient, a held slot, a break or a late start."""

    length: Duration
    show_rate: float = 1.0
    turnaround: float = 0.0
    waits: bool = True
    earliest: float = 0.0
    latest: float = math.inf
    reserves: float = 0.0  # nobody else is booked for this long from the job's time
    patient: int | None = None
    weight: float = 1.0  # scales the cost of this job's waiting
    owed: float = 0.0  # the minutes of a break that lie before the session's end
    least_lateness: float | None = -math.inf  # how late the patient is known to be; None if they are here
    work_up: float = 0.0  # the average minutes with a nurse first, which only the simulator plays

    @property
    def work(self) -> float:
        return self.show_rate * (self.length.mean + self.turnaround)

    @property
    def variance(self) -> float:
        busy = self.length.mean + self.turnaround
        return self.show_rate * (self.length.sd**2 + (1 - self.show_rate) * busy**2)

    @property
    def pinned(self) -> bool:
        return self.earliest == self.latest

    @property
    def is_break(self) -> bool:
        return not self.waits and self.reserves > 0


def patient_jobs(session: Session) -> list[Job]:
    last = session.conditions.latest_time
    jobs = []
    for index, patient in enumerate(session.patients):
        earliest = max(patient.not_before or 0.0, 0.0)
        latest = last if patient.not_after is None else min(patient.not_after, last)
        if patient.time is not None:
            earliest = latest = patient.time
        elif session.slot:
            earliest, latest = _grid_above(earliest, session.slot), _grid_below(latest, session.slot)
        jobs.append(_visit(session, patient, earliest, latest, 0.0, index))
    return jobs


def reserved_jobs(session: Session) -> list[Job]:
    """Breaks and held slots, by time. What lies at or after the end is no part of the session."""
    jobs = [
        break_job(pause.start, pause.minutes, min(pause.minutes, session.length - pause.start))
        for pause in session.conditions.breaks
    ]
    for time, slot in session.conditions.held_by_time:
        jobs.append(_visit(session, slot, time, time, session.tick, None))
    return sorted(
        (job for job in jobs if job.earliest < session.length - EPSILON), key=lambda job: job.earliest
    )


def break_job(start: float, minutes: float, owed: float) -> Job:
    return Job(Duration(minutes), waits=False, earliest=start, latest=start, reserves=minutes, owed=owed)


def _visit(
    session: Session, who: Patient, earliest: float, latest: float, reserves: float, index: int | None
) -> Job:
    return Job(
        who.length,
        who.show_rate,
        session.conditions.turnaround,
        earliest=earliest,
        latest=latest,
        reserves=reserves,
        patient=index,
        work_up=who.work_up,
    )


def _grid_above(time: float, slot: float) -> float:
    return math.ceil(time / slot - EPSILON) * slot


def _grid_below(time: float, slot: float) -> float:
    return time if time == math.inf else math.floor(time / slot + EPSILON) * slot


class Bounds(NamedTuple):
    low: Floats
    high: Floats


class Lineup:
    """Jobs in serving order. Arrays of times have one entry a job.

    Breaks that nobody follows are `closing`, and not among the `jobs`. Waiting for them is not idle time, but
    they are still owed, so overtime starts that much sooner: at `end`. If they were simply dropped, the
    best times would crowd everyone in before them.

    A job's work includes the turnaround after its visit, because the next patient has to wait for that.
    Overtime ends with the last visit, though, so it leaves out the *late turnaround*: the part of the last
    visit's turnaround that would otherwise count as overtime.
    """

    def __init__(self, session: Session, order: Sequence[Job]) -> None:
        self.session = session
        self.order = tuple(order)
        jobs = list(order)
        self.closing: list[Job] = []
        while jobs[-1].is_break:
            self.closing.insert(0, jobs.pop())
        self._closes = self.closing[0].earliest if self.closing else math.inf
        self.end = session.length - sum(job.owed for job in self.closing)
        if (late := session.conditions.late_start) >= SHORTEST_VISIT:
            jobs.insert(0, Job(Duration(late), waits=False, latest=0.0))
        self.jobs = tuple(jobs)
        self.size = len(jobs)
        self.work = np.array([job.work for job in jobs])
        self.attendance = np.array([job.show_rate * job.waits * job.weight for job in jobs], float)
        self.patient_positions = [i for i, job in enumerate(jobs) if job.patient is not None]

        self.turnaround = next((job.turnaround for job in reversed(jobs) if job.waits), 0.0)

        # Overtime is the wait of an imaginary job at the session's end, less the late turnaround. Each wait
        # is the sum, over earlier jobs, of work − gap + idle, so the cost is linear in those with the weights
        # below.
        costs = session.costs
        wait_costs = np.append(costs.wait * self.attendance[1:], costs.overtime)
        self.backlog_weights = np.cumsum(wait_costs[::-1])[::-1]
        self.idle_weights = self.backlog_weights + costs.idle
        if not session.conditions.stays_to_end:
            self.idle_weights[-1] -= costs.idle

    def gaps(self, times: Floats) -> Floats:
        """Minutes from each job's time to the next, and from the last to the session's end."""
        gaps = np.empty(times.shape)
        gaps[..., :-1] = times[..., 1:] - times[..., :-1]
        gaps[..., -1] = self.end - times[..., -1]
        return gaps

    def waits(self, times: Floats, idles: Floats) -> Floats:
        """Return each job's expected wait, given the expected idle time in each gap."""
        return np.append(0, self._backlogs(times, idles)[:-1])

    def overtime(self, times: Floats, idles: Floats, late_turnaround: float) -> float:
        """Return the expected minutes from the session's end until the last visit ends."""
        return float(self._backlogs(times, idles)[-1]) - late_turnaround

    def _backlogs(self, times: Floats, idles: Floats) -> Floats:
        """Return the expected work that is still to do at the end of each gap."""
        return np.cumsum(self.work - self.gaps(times) + idles)

    def earliest_finish(self, times: Floats) -> Floats:
        """Return when the day would finish if nobody came. Rows of times give a figure each.

        The clinician learns of a no-show only at the booked time, and still takes the breaks before it.
        """
        return np.maximum(times.max(axis=-1), self._pauses_end)

    @cached_property
    def _pauses_end(self) -> float:
        """Return when the late start and the breaks among the jobs are over, if no visit delays them."""
        end = 0.0
        for job in self.jobs:
            if not job.waits:
                end = max(end, job.earliest) + job.length.mean
        return end

    def certain_overtime(self, times: Floats) -> Floats:
        """Return the overtime that there is even if nobody comes. Rows of times give a figure each."""
        return np.maximum(self.earliest_finish(times) - self.end, 0)

    def late_turnaround_by_backlog(self, times: Floats, points: int, step: float) -> Floats:
        """Return the late turnaround if 0, 1, 2, … steps of work are left at the session's end.

        Whatever is left beyond the certain overtime is due to visits, and so ends with a turnaround.
        """
        certain = self.certain_overtime(times)[..., None]
        return np.minimum(step * np.arange(points) - certain, self.turnaround)

    def late_turnaround(self, times: Floats, backlog: Floats, step: float) -> Floats:
        """Return the expected late turnaround. Rows of times, each with its `backlog`, give a figure each.

        `backlog` holds the chances that 0, 1, 2, … steps of work are left at the session's end.
        """
        if not self.turnaround:
            return np.zeros(times.shape[:-1])
        return (backlog * self.late_turnaround_by_backlog(times, backlog.shape[-1], step)).sum(axis=-1)

    def idle(self, times: Floats, idles: Floats) -> Floats:
        """The idle time that counts, given that in each gap. Rows of times give a figure each."""
        counted = idles if self.session.conditions.stays_to_end else idles[..., :-1]
        return times[..., 0] + counted.sum(axis=-1)

    def cost(self, times: Floats, idles: Floats, late_turnaround: Floats | float) -> Floats:
        """Return the cost, given the expected idle time in each gap. Rows of times give a cost each."""
        costs = self.session.costs
        backlog = (self.work - self.gaps(times)) @ self.backlog_weights - costs.overtime * late_turnaround
        return backlog + idles @ self.idle_weights + costs.idle * times[..., 0]

    def time_gradient(self, gap_gradient: Floats) -> Floats:
        gradient = -gap_gradient
        gradient[1:] += gap_gradient[:-1]
        gradient[0] += self.session.costs.idle
        return gradient

    @cached_property
    def _unshared(self) -> dict[int, int]:
        """For the cap on sharing: each job that must be later than an earlier one, and that one."""
        cap, positions = self.session.conditions.most_sharing, self.patient_positions
        if not cap:
            return {}
        pairs = zip(positions[cap:], positions, strict=False)
        by_hand = {k for k in positions if self.session.patients[self.jobs[k].patient or 0].time is not None}
        return {j: i for j, i in pairs if not {i, j} <= by_hand}  # the user may overrule the cap

    @cached_property
    def apart(self) -> dict[int, int]:
        """Those pairs that must be a tick apart and are both free to move. `bounds` keeps the rest."""
        return {j: i for j, i in self._unshared.items() if not (self.jobs[i].pinned or self.jobs[j].pinned)}

    @cached_property
    def bounds(self) -> Bounds:
        """The earliest and latest time of each job that the order allows. Both are non-decreasing."""
        slot, earlier = self.session.slot, self._unshared
        nudge = 1e-5 if slot else self.session.tick  # on a grid, rounding makes it the next slot
        low = [job.earliest for job in self.jobs]
        high = [job.latest for job in self.jobs]
        reopens = 0.0
        for j, job in enumerate(self.jobs[1:], 1):
            reopens = max(reopens, low[j - 1] + self.jobs[j - 1].reserves)
            floor = low[j - 1] if job.patient is None else reopens
            low[j] = max(low[j], floor, low[earlier[j]] + nudge if j in earlier else 0)
            if slot and not job.pinned:
                low[j] = _grid_above(low[j], slot)
        later = {i: j for j, i in earlier.items()}
        ceiling, exclusive = self._closes, True
        for i, job in reversed(list(enumerate(self.jobs))):
            if exclusive and job.patient is not None:
                ceiling -= 1e-5 if job.pinned else nudge
            high[i] = min(high[i], ceiling, high[later[i]] - nudge if i in later else math.inf)
            if slot and not job.pinned:
                high[i] = _grid_below(high[i], slot)
            ceiling, exclusive = high[i], job.reserves > 0
        high[0] = min(high[0], low[0])  # nobody gains if the first job starts later
        return Bounds(np.array(low, float), np.array(high, float))

    @property
    def feasible(self) -> bool:
        low, high = self.bounds
        return bool(np.all(low <= high + EPSILON))

    def check_feasible(self) -> None:
        low, high = self.bounds
        for position in self.patient_positions:
            if low[position] > high[position] + EPSILON:
                index = self.jobs[position].patient or 0
                name = self.session.patients[index].name or f"patient {index + 1}"
                raise InputError(
                    f"No time is left for {name} in this order, given the hours, pins and limits on "
                    "booking. Loosen one, or let Slotwise choose the order."
                )
        if not self.feasible:
            raise InputError("A break or a held slot clashes with a pinned time. Move one of them.")

    def allowed(self, times: Floats) -> Floats:
        """Nearby times that keep the order and every bound. Rows are treated one by one."""
        times = np.maximum.accumulate(np.clip(times, *self.bounds), axis=-1)
        for j, i in self.apart.items():
            times[..., j:] = np.maximum(times[..., j:], times[..., i, None] + self.session.tick)
        return times


class Timed(NamedTuple):
    """A lineup, and a time for each of its jobs."""

    lineup: Lineup
    times: Floats


def lineup_at(session: Session, times: Sequence[float]) -> Timed:
    """The lineup that results from booking the session's patients at `times`, and its jobs' times."""
    jobs = [
        replace(job, earliest=time, latest=time)
        for job, time in zip(patient_jobs(session), times, strict=True)
    ]
    lineup = Lineup(session, sorted(reserved_jobs(session) + jobs, key=lambda job: job.earliest))
    return Timed(lineup, np.array([job.earliest for job in lineup.jobs], float))


def booking_order(lineup: Lineup) -> tuple[int, ...]:
    return tuple(job.patient for job in lineup.jobs if job.patient is not None)
