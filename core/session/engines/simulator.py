"""A lineup and its times go in, and what happens on many made-up days comes out.

This is the engine for all that the exact ones cannot play: extra patients, unpunctual ones, teams, and the
habits in `core/habits.py`. Arrays have a row a job and a column a day.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats
from core.clinic import Session
from core.habits import Hurry
from core.session.engines.draws import DrawnVisit, Draws, share_still_coming
from core.session.engines.lineup import Job, Lineup, patient_jobs, reserved_jobs
from core.session.engines.queue import NEVER, QueuedDay, Served, Staff, serve
from core.session.engines.versions import Versions

SEARCH_SEED, CHOICE_SEED, REPORT_SEED = 1, 2, 3
# Up to this many minutes, single precision keeps times to a hundredth of a second, and is twice as quick.
_LONGEST_IN_SINGLE_PRECISION = 2000


class Newcomer(NamedTuple):
    """A job that is played in place of the lineup's last patient, with the luck of the job at `luck_of`."""

    job: Job
    luck_of: int


@dataclass(frozen=True, eq=False)
class SimulatedDays:
    """What happened on each day. Each figure is worked out when it is first asked for.

    The first rows of the `queue` are the lineup's jobs, and the last are the extra patients. `due` is the
    later of a patient's time and their arrival. The extras that are `uncounted` are left out of the average
    wait.
    """

    lineup: Lineup
    queue: QueuedDay
    staff: Staff
    served: Served
    due: Floats
    first_extra: int
    uncounted: list[int]

    @cached_property
    def _waits(self) -> Floats:
        return self.served.waits(self.due)

    @cached_property
    def _waited(self) -> Floats:
        return self._waits * self.queue.is_visit

    @property
    def waits(self) -> Floats:
        """The wait of each of the lineup's jobs, or what it would have been if the patient had come."""
        return self._waits[: self.lineup.size]

    @property
    def until_seen(self) -> Floats:
        """The same, with any time that the work-up takes."""
        return self.served.until_seen(self.due)[: self.lineup.size]

    @property
    def came(self) -> Flags:
        return self.queue.is_visit[: self.lineup.size]

    @cached_property
    def _counted(self) -> list[int]:
        extras = range(self.first_extra, len(self.due))
        return [*self.lineup.patient_positions, *(row for row in extras if row not in self.uncounted)]

    @property
    def waiting(self) -> Floats:
        """The total wait of those who count in the average."""
        return self._waited[self._counted].sum(axis=0, dtype=float)

    @property
    def seen(self) -> Floats:
        """The number who count in the average."""
        return self.queue.is_visit[self._counted].sum(axis=0, dtype=np.int16).astype(float)

    @property
    def extras_waiting(self) -> Floats:
        return self._waited[self.first_extra :].sum(axis=0, dtype=float)

    @property
    def extras_seen(self) -> Floats:
        return self.queue.is_visit[self.first_extra :].sum(axis=0, dtype=float)

    @cached_property
    def _are_patients(self) -> Flags:
        """Whether each job is a patient who exists on that day, though they may not come."""
        exists = self.queue.arrivals < NEVER / 2
        exists[list(self.queue.breaks)] = False
        exists[[row for row, job in enumerate(self.lineup.jobs) if not job.waits]] = False
        return exists

    @cached_property
    def _patients_done(self) -> Floats:
        """When the work for the last patient is over.

        The clinician learns of a no-show only at their time.
        """
        return ((self.served.ends + self.queue.after) * self._are_patients).max(axis=0)

    @cached_property
    def _break_minutes(self) -> Floats:
        return self.queue.after[list(self.queue.breaks), None]

    @cached_property
    def _all_done(self) -> Floats:
        breaks_end = (self.served.break_starts + self._break_minutes).max(axis=(0, 1), initial=0)
        return np.maximum(np.maximum(self._patients_done, breaks_end), self.staff.opens.max(axis=0))

    def _without_last_turnaround(self, work_ends: Floats, with_every_break: bool) -> Floats:
        """Work that ends later than it would without any visit does so because of one, and its turnaround."""
        queue = self.queue
        if not self.lineup.session.conditions.turnaround:
            return work_ends
        ends = self.served.ends * queue.is_visit
        last_turnaround = (ends + queue.after * queue.is_visit).max(axis=0) - ends.max(axis=0)
        last_no_show = (queue.arrivals * (self._are_patients & ~queue.is_visit)).max(axis=0)
        paused_until = self.staff.opens.min(axis=0)
        for row in queue.breaks:
            taken = np.maximum(paused_until, queue.arrivals[row]) + queue.after[row]
            paused_until = np.where(
                with_every_break | (queue.arrivals[row] <= last_no_show), taken, paused_until
            )
        return work_ends - np.clip(work_ends - np.maximum(paused_until, last_no_show), 0, last_turnaround)

    @cached_property
    def overtime(self) -> Floats:
        finish = self._without_last_turnaround(self._all_done, with_every_break=True)
        return np.maximum(finish.astype(float) - self.lineup.session.length, 0)

    @cached_property
    def finish(self) -> Floats:
        last_visit = self._without_last_turnaround(self._patients_done, with_every_break=False)
        return np.where(self.overtime > 1e-3, self.lineup.session.length + self.overtime, last_visit)

    @cached_property
    def idle(self) -> Floats:
        """A turnaround is work, so the clinicians are not idle during it, even after the last visit."""
        session, served, until = self.lineup.session, self.served, self._patients_done
        if session.conditions.stays_to_end:
            until = np.maximum(self._all_done, session.length)
        paused = np.clip(until - served.break_starts, 0, self._break_minutes).sum(axis=(0, 1))
        paused += np.minimum(self.staff.opens, until).sum(axis=0)
        worked = ((served.ends - served.starts + self.queue.after) * self.queue.is_visit).sum(axis=0)
        return np.maximum(len(self.staff.opens) * until.astype(float) - worked - paused, 0)

    @cached_property
    def cost(self) -> Floats:
        weights = np.array([job.weight for job in self.lineup.jobs])
        waiting = weights @ self._waited[: self.lineup.size] + self.extras_waiting
        return self.lineup.session.costs.of(waiting, self.idle, self.overtime)


class Days:
    """Random days for a session. Each patient keeps their draws whatever the times and the order.

    `jobs` stand in for the session's patients and held slots. With `versions`, the days come once for each.
    Days that are only `for_a_search` are played with less precision.
    """

    def __init__(
        self,
        session: Session,
        count: int,
        seed: int,
        jobs: Sequence[Job] = (),
        versions: Versions | None = None,
        for_a_search: bool = False,
    ) -> None:
        self.session, self._versions = session, versions
        self._draws = draws = Draws(session, count, seed, versions)
        self.count = draws.count
        is_single = for_a_search and session.length < _LONGEST_IN_SINGLE_PRECISION
        self._dtype = np.float32 if is_single else np.float64
        visits = [job for job in jobs or patient_jobs(session) + reserved_jobs(session) if job.waits]
        self._streams = dict(zip(map(_identity, visits), draws.streams(visits), strict=True))
        self._visits = {_identity(job): draws.visit(job, self._streams[_identity(job)]) for job in visits}
        self._extras, self._late_starts = list(draws.extras()), draws.late_starts()
        self._stacked: tuple[Lineup, DrawnVisit] | None = None

    def play(self, lineup: Lineup, times: Floats, newcomers: Sequence[Newcomer] = ()) -> SimulatedDays:
        """Play each row of `times` on all the days, one row after another and each in its own order.

        A job whose time is `NEVER` is left out of that row. There are no `newcomers`, or one for each row.
        """
        sets = np.atleast_2d(times)
        drawn = self._drawn(lineup, len(sets), newcomers)
        booked, turns = self._times_and_turns(lineup, sets)
        is_visit = (drawn.luck < drawn.show_rate) & (booked < NEVER / 2)
        arrivals = booked + drawn.lateness * is_visit
        if self.session.conditions.habits.in_arrival_order:
            turns = turns + (arrivals - booked)
        jobs = [*lineup.jobs, *lineup.closing]
        breaks = [row for row, job in enumerate(jobs) if job.is_break]
        after = drawn.after * is_visit
        after[breaks] = drawn.after[breaks]

        def flat(values: np.ndarray) -> np.ndarray:
            return values.reshape(len(values), -1)

        work_ups = flat(drawn.work_up * is_visit) if self.session.conditions.habits.work_up else None
        lengths = self._lengths(lineup, drawn, booked) * is_visit
        queue = QueuedDay(
            flat(arrivals), flat(turns), flat(lengths), flat(after), flat(is_visit), breaks, work_ups
        )
        staff = self._staff(len(sets))
        uncounted = [len(jobs) + k for k, extra in enumerate(self._extras) if not extra.is_counted]
        due = flat(np.maximum(arrivals, booked))
        return SimulatedDays(lineup, queue, staff, serve(queue, staff), due, len(jobs), uncounted)

    def mean_costs(self, lineup: Lineup, sets: Floats, newcomers: Sequence[Newcomer] = ()) -> Floats:
        """Return the mean cost over the days, for each row of appointment times."""
        return self.play(lineup, sets, newcomers).cost.reshape(len(sets), -1).mean(axis=1)

    def share_coming(self, job: Job) -> float:
        visit = self._visits[_identity(job)]
        return float(np.mean(visit.luck < visit.show_rate))

    def mean_lateness(self, job: Job) -> float:
        """Return how late this patient is on the days that they come. An early arrival counts as on time."""
        visit = self._visits[_identity(job)]
        came = visit.luck < visit.show_rate
        return float(np.maximum(visit.lateness, 0)[came].sum() / max(came.sum(), 1))

    def _drawn(self, lineup: Lineup, sets: int, newcomers: Sequence[Newcomer]) -> DrawnVisit:
        """Return everyone's draws, with axes for the jobs, the sets of times and the days."""
        stacked = self._stacked
        if not stacked or stacked[0] is not lineup:
            rows = [
                self._visits[_identity(job)] if job.waits else self._pause(job.reserves)
                for job in lineup.jobs
            ]
            rows += [self._pause(job.owed) for job in lineup.closing]
            rows += [extra.visit for extra in self._extras]
            by_figure = np.array(rows, self._dtype).transpose(1, 0, 2)
            self._stacked = stacked = lineup, DrawnVisit(*np.ascontiguousarray(by_figure)[:, :, None])
        if not newcomers:
            return stacked[1]
        drawn = np.array(stacked[1]).repeat(sets, axis=2)
        for number, (job, luck_of) in enumerate(newcomers):
            stream = self._streams[_identity(lineup.jobs[luck_of])]
            drawn[:, lineup.patient_positions[-1], number] = self._draws.visit(job, stream)
        return DrawnVisit(*drawn)

    def _pause(self, minutes: float) -> DrawnVisit:
        """Return the draws of a job that is no visit, and only keeps the clinician busy for so long."""
        nothing = np.zeros(self.count)
        return DrawnVisit(nothing, nothing, nothing, nothing + minutes, nothing, nothing)

    def _times_and_turns(self, lineup: Lineup, sets: Floats) -> tuple[Floats, Floats]:
        """Return everyone's time, which for a walk-in is their arrival, and their turn in the queue."""
        first_extra = lineup.size + len(lineup.closing)
        booked = np.empty((first_extra + len(self._extras), len(sets), self.count), self._dtype)
        booked[: lineup.size] = sets.T[:, :, None]
        booked[lineup.size : first_extra] = np.array([job.earliest for job in lineup.closing])[:, None, None]
        for row, job in enumerate(lineup.jobs):
            if not (job.waits or job.is_break):  # The late start is in `Staff.opens` instead.
                booked[row] = NEVER
        turns = booked.copy()
        places = np.sort(sets[:, lineup.patient_positions], axis=1)
        in_use = (places < NEVER / 2).sum(axis=1, keepdims=True)
        for row, extra in enumerate(self._extras, first_extra):
            if extra.source.are_overbooked:
                time = np.take_along_axis(places, (extra.when * in_use).astype(int), axis=1)
            else:
                time = extra.when * max(self.session.length - extra.source.stops, 0)
            booked[row], turns[row] = np.where(extra.exists, time, NEVER), time + extra.source.defer
        return booked, turns

    def _lengths(self, lineup: Lineup, drawn: DrawnVisit, booked: Floats) -> Floats:
        """Return the visits' lengths. In some versions, they stand for no-shows that depend on the hour."""
        if not (self._versions and self._versions.no_shows_by_hour.any()):
            return drawn.length
        hours_later = np.zeros((*booked.shape[:2], 1), self._dtype)
        for row, job in enumerate(lineup.jobs):
            if job.patient is not None:
                hours_later[row] = (booked[row, :, :1] - self._versions.patients[job.patient].booked_at) / 60
        # What is in doubt is who gets the early places. Spacing everyone
        # out does not make them more reliable.
        hours_later[lineup.patient_positions] -= hours_later[lineup.patient_positions].mean(axis=0)
        by_hour = self._draws.by_day(self._versions.no_shows_by_hour).astype(self._dtype)
        return drawn.length * share_still_coming(drawn.show_rate, np.clip(hours_later, -4, 4) * by_hour)

    def _staff(self, sets: int) -> Staff:
        habits, opens = self.session.conditions.habits, np.tile(self._late_starts.astype(self._dtype), sets)
        paces = hurry_by_day = None
        if habits.paces:
            paces = np.array(habits.paces, self._dtype)[:, None].repeat(opens.shape[1], axis=1)
        hurry = habits.hurry
        if self._versions and (hurry or self._versions.hurry.any()):
            hurry = hurry or Hurry()  # The records may leave it open whether there is any.
            by_version = np.clip(hurry.for_each + self._versions.hurry, 0, 0.5)
            hurry_by_day = np.tile(self._draws.by_day(by_version), sets)
        return Staff(opens, paces, hurry, hurry_by_day, habits.work_up)


def _identity(job: Job) -> object:
    return job if job.patient is None else job.patient


def queue_size(session: Session) -> float:
    """Return about how many jobs a busy day has."""
    walk_ins = sum(stream.per_hour for stream in session.conditions.walk_ins) * session.length / 60
    return len(session.patients) + walk_ins + 3 * walk_ins**0.5
