"""A lineup and its times go in, and their `Schedule` comes out of simulated days, with margins.

This is the engine for walk-ins, unpunctual patients and several clinicians on one queue. All days advance
together, one visit a step. Arrays have a row a job and a column a day.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.clinic import Session, WalkIns
from core.distribution import Distribution
from core.progress import checkpoint
from core.session.engines.lineup import Job, Lineup, booking_order, patient_jobs, reserved_jobs
from core.session.schedule import Margins, Schedule

SEARCH_SEED, CHOICE_SEED, REPORT_SEED = 1, 2, 3
_TICKS = 4096  # to a minute
_NEVER = 1e8  # minutes: the arrival of a walk-in who does not exist on that day


@dataclass(frozen=True)
class Outcome:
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


class Days:
    """Random days for a session. Each patient keeps their draws whatever the times and the order."""

    def __init__(self, session: Session, count: int, seed: int) -> None:
        self.session, self.count = session, count
        random = np.random.default_rng(seed)
        self.draws = {
            _identity(job): self._draw_job(job, random)
            for job in patient_jobs(session) + reserved_jobs(session)
            if job.waits
        }
        streams = session.conditions.walk_ins
        self.urgent = self._draw_walk_ins([stream for stream in streams if stream.priority], random)
        self.ordinary = self._draw_walk_ins([stream for stream in streams if not stream.priority], random)
        self.walk_ins = sum((group.arrivals < _NEVER).sum(axis=0) for group in (self.urgent, self.ordinary))

    def _draw_job(self, job: Job, random: np.random.Generator) -> Floats:
        """Rows: whether the patient comes, how long they take, and how late they are."""
        conditions = self.session.conditions
        came = random.random(self.count) < job.show_rate
        length = job.length.draw(random, self.count) + job.turnaround
        lateness = random.normal(conditions.arrival_offset, conditions.arrival_sd, self.count)
        return came * np.array([came, length, lateness])

    def _draw_walk_ins(self, streams: list[WalkIns], random: np.random.Generator) -> _WalkIns:
        arrivals, lengths = [np.empty((0, self.count))], [np.empty((0, self.count))]
        for stream in streams:
            counts = random.poisson(stream.per_hour * self.session.length / 60, self.count)
            exists = np.arange(counts.max())[:, None] < counts
            arrivals.append(np.where(exists, random.uniform(0, self.session.length, exists.shape), _NEVER))
            length = stream.length.draw(random, exists.shape) + self.session.conditions.turnaround
            lengths.append(exists * length)
        arrival, length = np.vstack(arrivals), np.vstack(lengths)
        order = arrival.argsort(axis=0)[: int((arrival < _NEVER).sum(axis=0).max())]
        return _WalkIns(np.take_along_axis(arrival, order, 0), np.take_along_axis(length, order, 0))

    def play(self, lineup: Lineup, times: Floats) -> Outcome:
        clinicians = self.session.conditions.clinicians
        still = np.zeros(self.count)
        draws = np.array(
            [
                self.draws[_identity(job)] if job.waits else [still, still + job.length.mean, still]
                for job in lineup.jobs
            ]
        )
        came, lengths, lateness = draws.transpose(1, 0, 2)
        # Every clinician takes each break, and starts late.
        copies = np.array([1 if job.waits else clinicians for job in lineup.jobs])
        rows = np.arange(lineup.size).repeat(copies)
        arrivals = np.vstack(
            [self.urgent.arrivals, (times[:, None] + lateness)[rows], self.ordinary.arrivals]
        )
        lengths = np.vstack([self.urgent.lengths, lengths[rows], self.ordinary.lengths])
        starts = serve(arrivals, lengths, clinicians)

        real = arrivals < _NEVER
        booked = np.s_[len(self.urgent.arrivals) : len(self.urgent.arrivals) + len(rows)]
        due = times[:, None] + np.maximum(lateness, 0)
        waits = np.maximum(starts[booked][copies.cumsum() - 1] - due, 0)
        queueing = np.maximum(starts - arrivals, 0) * real
        walk_in_waiting = queueing.sum(axis=0) - queueing[booked].sum(axis=0)
        finish = ((starts + lengths) * real).max(axis=0)
        idle = np.maximum(clinicians * finish - lengths.sum(axis=0), 0)
        overtime = np.maximum(finish - self.session.length, 0)
        costs = self.session.costs
        waiting = np.array([job.weight for job in lineup.jobs]) @ (waits * came) + walk_in_waiting
        cost = costs.of(waiting, idle, overtime)
        return Outcome(waits, came, walk_in_waiting, idle, finish, overtime, cost)


def _identity(job: Job) -> object:
    return job if job.patient is None else job.patient


def serve(arrivals: Floats, lengths: Floats, clinicians: int) -> Floats:
    """Start times, if a free clinician takes the highest row present, or else the next to arrive."""
    jobs, days = arrivals.shape
    bits = jobs.bit_length()
    # A time in the high bits and the row in the low ones: one minimum then finds both when and whom.
    rows, columns = np.arange(jobs)[:, None], np.arange(days)
    waiting = (np.rint(arrivals * _TICKS).astype(np.int64) << bits) + rows
    ticks = np.rint(lengths * _TICKS).astype(np.int64).ravel()
    free = np.zeros((clinicians, days), np.int64)
    starts, scratch = np.empty(jobs * days), np.empty_like(waiting)
    for _ in range(jobs):
        checkpoint()
        np.add(free[0] << bits, rows, out=scratch)
        chosen = np.maximum(scratch, waiting, out=scratch).min(axis=0)
        cells, start = (chosen & ((1 << bits) - 1)) * days + columns, chosen >> bits
        waiting.ravel()[cells] = np.iinfo(np.int64).max
        starts[cells] = start
        free[0] = start + ticks[cells]
        for k in range(1, clinicians):  # keep the clinicians sorted by when they are free
            free[k - 1], free[k] = np.minimum(free[k - 1], free[k]), np.maximum(free[k - 1], free[k])
    return starts.reshape(jobs, days) / _TICKS


def queue_size(session: Session) -> float:
    """About how many jobs a busy day has."""
    walk_ins = sum(stream.per_hour for stream in session.conditions.walk_ins) * session.length / 60
    return len(session.patients) + walk_ins + 3 * walk_ins**0.5


def margin(samples: Floats) -> float:
    """Half the width of the 95% confidence interval of the mean."""
    return float(1.96 * samples.std() / np.sqrt(max(samples.size - 1, 1)))


def simulated_schedule(lineup: Lineup, times: Floats) -> Schedule:
    """Figures from days that no search has seen."""
    session, positions = lineup.session, lineup.patient_positions
    days = Days(session, int(np.clip(8e6 / queue_size(session) ** 2, 400, 10_000)), REPORT_SEED)
    outcome = days.play(lineup, times)
    waits, came = outcome.waits[positions], outcome.came[positions]
    own = [wait[there > 0] if there.any() else wait for wait, there in zip(waits, came, strict=True)]
    waiting, seen = (waits * came).sum(axis=0), came.sum(axis=0)
    mean_seen = max(float(seen.mean()), 1e-9)
    mean_wait = float(waiting.mean()) / mean_seen
    late = (outcome.overtime > 1e-3).astype(float)
    walk_ins = float(np.sum(days.walk_ins))
    return Schedule(
        order=booking_order(lineup),
        times=tuple(times[positions].round(9).tolist()),
        waits=tuple(float(wait.mean()) for wait in own),
        waits_90=tuple(float(np.quantile(wait, 0.9)) for wait in own),
        chances_over_limit=tuple(float((wait > session.wait_limit + 1e-3).mean()) for wait in own),
        mean_wait=mean_wait,
        idle=float(outcome.idle.mean()),
        overtime=float(outcome.overtime.mean()),
        overtime_probability=float(late.mean()),
        mean_finish=float(outcome.finish.mean()),
        cost=float(outcome.cost.mean()),
        finish=Distribution.from_samples(outcome.finish),
        walk_in_wait=float(outcome.walk_in_waiting.sum()) / walk_ins if walk_ins else None,
        margins=Margins(
            mean_wait=margin(waiting - mean_wait * seen) / mean_seen,
            idle=margin(outcome.idle),
            overtime=margin(outcome.overtime),
            overtime_probability=margin(late),
            cost=margin(outcome.cost),
            waits=tuple(margin(wait) for wait in own),
        ),
    )
