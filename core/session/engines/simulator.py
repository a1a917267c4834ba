"""A lineup and its times go in, and their `Schedule` comes out of simulated days, with margins.

This is the engine for walk-ins, unpunctual patients and several clinicians on one queue. Arrays have a row a
job and a column a day.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from core.arrays import Floats, Ints
from core.clinic import Conditions, Session, WalkIns
from core.distribution import Distribution
from core.session.engines.lineup import Job, Lineup, booking_order, patient_jobs, reserved_jobs
from core.session.engines.queue import NEVER, serve
from core.session.schedule import Margins, Schedule

SEARCH_SEED, CHOICE_SEED, REPORT_SEED = 1, 2, 3


@dataclass(frozen=True)
class SimulatedDays:
    """What happened on each day. `waits` and `came` have a row for each job of the lineup."""

    waits: Floats
    came: Floats
    walk_in_waiting: Floats
    idle: Floats
    finish: Floats
    overtime: Floats
    cost: Floats


class _WalkIns(NamedTuple):
    arrivals: Floats  # in order of time
    lengths: Floats


class _Queue(NamedTuple):
    arrivals: Floats
    lengths: Floats
    ranks: Ints
    pauses: list[int]
    came: Floats  # for the lineup's jobs only


class Days:
    """Random days for a session. Each patient keeps their draws whatever the times and the order."""

    def __init__(self, session: Session, count: int, seed: int, jobs: Sequence[Job] = ()) -> None:
        """`jobs` stand in for the session's patients and held slots."""
        self.session, self.count = session, count
        random = np.random.default_rng(seed)
        self.draws = {
            _identity(job): self._draw_job(job, random)
            for job in jobs or patient_jobs(session) + reserved_jobs(session)
            if job.waits
        }
        streams = session.conditions.walk_ins
        self.urgent = self._draw_walk_ins([stream for stream in streams if stream.priority], random)
        self.ordinary = self._draw_walk_ins([stream for stream in streams if not stream.priority], random)
        self.walk_ins = sum((group.arrivals < NEVER).sum(axis=0) for group in (self.urgent, self.ordinary))

    def _draw_job(self, job: Job, random: np.random.Generator) -> Floats:
        """Rows: whether the patient comes, how long they take, and how late they are."""
        conditions = self.session.conditions
        came = random.random(self.count) < job.show_rate
        length = job.length.draw(random, self.count) + job.turnaround
        lateness = random.normal(conditions.arrival_offset, conditions.arrival_sd, self.count)
        if job.least_lateness is None:
            lateness[:] = 0
        elif job.least_lateness > -math.inf:
            # An overdue patient's job stands at the present moment, from which the rest of the delay counts.
            lateness = _at_least(lateness, job.least_lateness, conditions) - max(job.least_lateness, 0)
        return came * np.array([came, length, lateness])

    def _draw_walk_ins(self, streams: list[WalkIns], random: np.random.Generator) -> _WalkIns:
        arrivals, lengths = [np.empty((0, self.count))], [np.empty((0, self.count))]
        for stream in streams:
            counts = random.poisson(stream.per_hour * self.session.length / 60, self.count)
            exists = np.arange(counts.max())[:, None] < counts
            arrivals.append(np.where(exists, random.uniform(0, self.session.length, exists.shape), NEVER))
            length = stream.length.draw(random, exists.shape) + self.session.conditions.turnaround
            lengths.append(exists * length)
        arrival, length = np.vstack(arrivals), np.vstack(lengths)
        order = arrival.argsort(axis=0)[: int((arrival < NEVER).sum(axis=0).max())]
        return _WalkIns(np.take_along_axis(arrival, order, 0), np.take_along_axis(length, order, 0))

    def play(self, lineup: Lineup, times: Floats) -> SimulatedDays:
        """Several rows of `times` are played one after another, each on all the days and in its own order."""
        conditions, sets = self.session.conditions, np.atleast_2d(times)
        queue = self._queue(lineup, sets)
        served = serve(queue.arrivals, queue.lengths, queue.ranks, queue.pauses, conditions.clinicians)
        booked = np.s_[len(self.urgent.arrivals) : len(self.urgent.arrivals) + lineup.size]
        due = np.maximum(queue.arrivals[booked], sets.T.repeat(self.count, axis=1))
        waits = np.maximum(served.starts[booked] - due, 0)
        visits = queue.arrivals < NEVER
        visits[queue.pauses] = False
        queueing = np.maximum(served.starts - queue.arrivals, 0) * visits
        walk_in_waiting = queueing.sum(axis=0) - queueing[booked].sum(axis=0)

        # A turnaround is work, so the clinicians are not idle during it, even after the last visit.
        patients_done = ((served.starts + queue.lengths) * visits).max(axis=0)
        pause_lengths = queue.lengths[queue.pauses, None]
        all_done = np.maximum(patients_done, (served.pauses + pause_lengths).max(axis=(0, 1), initial=0))
        present_until = patients_done
        if conditions.stays_to_end:
            present_until = self.session.length + np.maximum(all_done - self.session.length, 0)
        paused = np.clip(present_until - served.pauses, 0, pause_lengths).sum(axis=(0, 1))
        worked = (queue.lengths * visits).sum(axis=0)
        idle = np.maximum(conditions.clinicians * present_until - worked - paused, 0)

        waiting = np.array([job.weight for job in lineup.jobs]) @ (waits * queue.came) + walk_in_waiting
        last_visit, with_breaks = patients_done, all_done
        if turnaround := conditions.turnaround:
            no_shows = visits[booked] & (queue.came == 0)
            last_no_show = np.where(no_shows, queue.arrivals[booked], -1.0).max(axis=0)
            last_visit = without_last_turnaround(
                patients_done, _finish_without_visits(queue, last_no_show, last_no_show), turnaround
            )
            with_breaks = without_last_turnaround(
                all_done, _finish_without_visits(queue, last_no_show, NEVER), turnaround
            )
        overtime = np.maximum(with_breaks - self.session.length, 0)
        finish = np.where(overtime > 1e-3, with_breaks, last_visit)
        cost = self.session.costs.of(waiting, idle, overtime)
        return SimulatedDays(waits, queue.came, walk_in_waiting, idle, finish, overtime, cost)

    def mean_costs(self, lineup: Lineup, sets: Floats) -> Floats:
        """Of each row of times."""
        return self.play(lineup, sets).cost.reshape(len(sets), -1).mean(axis=1)

    def share_coming(self, job: Job) -> float:
        return float(self.draws[_identity(job)][0].mean())

    def mean_lateness(self, job: Job) -> float:
        """On the days that they come, counting an early arrival as on time."""
        came, _, lateness = self.draws[_identity(job)]
        return float(np.maximum(lateness, 0).sum() / max(came.sum(), 1))

    def _queue(self, lineup: Lineup, sets: Floats) -> _Queue:
        """Emergencies first, then the lineup and its closing breaks by time, then the other walk-ins."""
        still, jobs = np.zeros(self.count), [*lineup.jobs, *lineup.closing]
        draws = [
            self.draws[_identity(job)] if job.waits else [still, still + job.length.mean, still]
            for job in lineup.jobs
        ]
        draws += [[still, still + job.owed, still] for job in lineup.closing]
        came, lengths, lateness = np.array(draws).transpose(1, 0, 2)
        first = len(self.urgent.arrivals)
        booked = np.s_[first : first + len(jobs)]
        closing = np.array([job.earliest for job in lineup.closing])
        times = np.hstack([sets, np.tile(closing, (len(sets), 1))]).T

        arrivals = np.tile(np.vstack([self.urgent.arrivals, lateness, self.ordinary.arrivals]), len(sets))
        arrivals[booked] += times.repeat(self.count, axis=1)
        ranks = np.tile(np.arange(len(arrivals))[:, None], len(sets))
        ranks[booked] = first + times.round(6).argsort(axis=0, kind="stable").argsort(axis=0)
        return _Queue(
            arrivals=arrivals,
            lengths=np.tile(np.vstack([self.urgent.lengths, lengths, self.ordinary.lengths]), len(sets)),
            ranks=ranks.repeat(self.count, axis=1) if len(sets) > 1 else ranks,
            pauses=[first + k for k, job in enumerate(jobs) if not job.waits],
            came=np.tile(came[: lineup.size], len(sets)),
        )


def without_last_turnaround(work_ends: Floats, earliest_finish: Floats, turnaround: float) -> Floats:
    """Return when each day finishes, given when its work ends and when it would finish without any visit.

    Work that ends later than it would without visits does so because of one, and holds its turnaround.
    """
    return work_ends - np.clip(work_ends - earliest_finish, 0, turnaround)


def _finish_without_visits(queue: _Queue, last_no_show: Floats, pauses_until: Floats | float) -> Floats:
    """Return when each day's last no-show is known of, and the pauses due by `pauses_until` are over."""
    pauses_end = np.zeros(len(last_no_show))
    for row in queue.pauses:
        taken = np.maximum(pauses_end, queue.arrivals[row]) + queue.lengths[row]
        pauses_end = np.where(queue.arrivals[row] <= pauses_until, taken, pauses_end)
    return np.maximum(pauses_end, last_no_show)


def _at_least(lateness: Floats, least: float, conditions: Conditions) -> Floats:
    """The same draws, for a patient who is known to be no earlier than `least`."""
    mean, sd = conditions.arrival_offset, conditions.arrival_sd
    if not sd:
        return np.maximum(lateness, least)
    log_chances = scipy.special.log_ndtr((mean - lateness) / sd) + scipy.special.log_ndtr((mean - least) / sd)
    return mean - sd * scipy.special.ndtri_exp(log_chances)


def _identity(job: Job) -> object:
    return job if job.patient is None else job.patient


def queue_size(session: Session) -> float:
    """About how many jobs a busy day has."""
    walk_ins = sum(stream.per_hour for stream in session.conditions.walk_ins) * session.length / 60
    return len(session.patients) + walk_ins + 3 * walk_ins**0.5


def margin(samples: Floats) -> float:
    """Half the width of the 95% confidence interval of the mean."""
    return float(1.96 * samples.std() / np.sqrt(max(samples.size - 1, 1)))


def _ninetieth(samples: Floats) -> tuple[float, float]:
    """The percentile, and its margin from the order statistics around it."""
    doubt = min(1.96 * math.sqrt(0.9 * 0.1 / samples.size), 0.1)
    low, value, high = np.quantile(samples, [0.9 - doubt, 0.9, 0.9 + doubt]).tolist()
    return value, (high - low) / 2


def reporting_days(session: Session, jobs: Sequence[Job] = (), most: int = 10_000) -> Days:
    """Days that no search has seen."""
    return Days(session, int(np.clip(8e6 / queue_size(session) ** 2, 400, most)), REPORT_SEED, jobs)


def simulated_schedule(lineup: Lineup, times: Floats, days: Days | None = None) -> Schedule:
    session, positions = lineup.session, lineup.patient_positions
    days = days or reporting_days(session)
    outcome = days.play(lineup, times)
    waits, came = outcome.waits[positions], outcome.came[positions]
    own = [wait[there > 0] if there.any() else wait for wait, there in zip(waits, came, strict=True)]
    waiting, seen = (waits * came).sum(axis=0), came.sum(axis=0)
    mean_seen = max(float(seen.mean()), 1e-9)
    mean_wait = float(waiting.mean()) / mean_seen
    late = (outcome.overtime > 1e-3).astype(float)
    walk_ins = float(np.sum(days.walk_ins))
    walk_in_wait = float(outcome.walk_in_waiting.sum()) / (walk_ins or 1)
    ninetieths = [_ninetieth(wait) for wait in own]
    too_long = [(wait > session.wait_limit + 1e-3).astype(float) for wait in own]
    return Schedule(
        order=booking_order(lineup),
        times=tuple(times[positions].round(9).tolist()),
        waits=tuple(float(wait.mean()) for wait in own),
        waits_90=tuple(value for value, _ in ninetieths),
        chances_over_limit=tuple(float(each.mean()) for each in too_long),
        mean_wait=mean_wait,
        idle=float(outcome.idle.mean()),
        overtime=float(outcome.overtime.mean()),
        overtime_probability=float(late.mean()),
        mean_finish=float(outcome.finish.mean()),
        cost=float(outcome.cost.mean()),
        finish=Distribution.from_samples(outcome.finish),
        walk_in_wait=walk_in_wait if walk_ins else None,
        margins=Margins(
            mean_wait=margin(waiting - mean_wait * seen) / mean_seen,
            idle=margin(outcome.idle),
            overtime=margin(outcome.overtime),
            overtime_probability=margin(late),
            cost=margin(outcome.cost),
            waits=tuple(map(margin, own)),
            waits_90=tuple(each for _, each in ninetieths),
            chances_over_limit=tuple(map(margin, too_long)),
            mean_finish=margin(outcome.finish),
            walk_in_wait=margin(outcome.walk_in_waiting - walk_in_wait * days.walk_ins)
            * len(late)
            / (walk_ins or 1),
        ),
    )
