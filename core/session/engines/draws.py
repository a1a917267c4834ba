"""All that chance decides about a session's simulated days, before any times are given.

With `Versions`, the same days come once for each version, one version after another.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from core.arrays import Flags, Floats
from core.clinic import Conditions, ExtraPatients, Session, WalkIns
from core.people import TYPICAL_SPREAD
from core.session.engines.lineup import Job
from core.session.engines.luck import Purpose, Stream
from core.session.engines.versions import Versions

# The first number of a stream's key, which says whose it is.
_PATIENT, _EXTRA, _CLINICIAN = range(3)


class DrawnVisit(NamedTuple):
    """One patient on each day. `length` and the minutes `after` it are what they would be if they came.

    They come if their `luck` is below their show rate.
    """

    luck: Floats
    show_rate: Floats
    length: Floats
    after: Floats
    lateness: Floats
    work_up: Floats


class DrawnExtra(NamedTuple):
    """One of the patients beyond the places, who `exists` only on some days. `when` is between 0 and 1."""

    source: ExtraPatients
    is_counted: bool  # in the average wait
    exists: Flags
    when: Floats
    visit: DrawnVisit


class Draws:
    """The luck of a session's patients, extra patients and clinicians on so many `days`."""

    def __init__(self, session: Session, days: int, seed: int, versions: Versions | None = None) -> None:
        self._session, self._days, self._seed, self._versions = session, days, seed, versions
        self.count = days * (len(versions.turnaround) if versions else 1)

    def streams(self, jobs: Sequence[Job]) -> list[Stream]:
        """Return a stream for each job. The nth of a kind has the same in any order of the same patients."""
        kinds = [(job.length.mean, job.length.sd, job.show_rate) for job in jobs]
        numbers, seen = {kind: k for k, kind in enumerate(sorted(set(kinds)))}, Counter[tuple]()
        streams = []
        for kind in kinds:
            streams.append(self._stream(_PATIENT, numbers[kind], seen[kind]))
            seen[kind] += 1
        return streams

    def visit(self, job: Job, stream: Stream) -> DrawnVisit:
        """Return how this job's visit goes on each day."""
        conditions = self._session.conditions
        visit = DrawnVisit(
            stream.chances(Purpose.COMING),
            np.full(self._days, job.show_rate),
            stream.lengths(Purpose.LENGTH, job.length),
            stream.around(Purpose.TURNAROUND, job.turnaround, conditions.habits.turnaround_sd),
            _lateness(job, stream, conditions),
            stream.around(Purpose.WORK_UP, job.work_up, TYPICAL_SPREAD * job.work_up),
        )
        return self._in_each_version(job, visit, self._versions) if self._versions else visit

    def extras(self) -> Iterator[DrawnExtra]:
        """Yield as many patients from each source of extras as it sends on its busiest day."""
        conditions = self._session.conditions
        for number, given in enumerate(conditions.walk_ins):
            source = _as_extra_patients(given, self._session.length)
            counts = self._numbers(source.per_hour * self._session.length / 60, self._stream(_EXTRA, number))
            job = Job(
                source.length,
                1 - source.no_show,
                conditions.turnaround,
                least_lateness=-math.inf if source.are_overbooked else None,
                work_up=source.work_up,
            )
            for nth in range(int(counts.max())):
                stream = self._stream(_EXTRA, number, nth + 1)
                when = self._repeated(stream.chances(Purpose.TIME))
                yield DrawnExtra(source, source is given, nth < counts, when, self.visit(job, stream))

    def late_starts(self) -> Floats:
        """Return how late each clinician starts on each day, with a row each."""
        conditions = self._session.conditions
        mean, sd = conditions.late_start, conditions.habits.late_start_sd
        streams = (self._stream(_CLINICIAN, k) for k in range(conditions.clinicians))
        late = np.array(
            [self._repeated(each.around(Purpose.LATENESS, mean, sd, "gamma")) for each in streams]
        )
        if self._versions and mean:
            late *= self.by_day(np.maximum(1 + self._versions.late_start / mean, 0))
        return late

    def by_day(self, by_version: Floats) -> Floats:
        """Return each day's entry of a figure that has one for each version."""
        return by_version.repeat(self._days)

    def _stream(self, *key: int) -> Stream:
        return Stream(self._days, self._seed, key)

    def _repeated(self, by_day: Floats) -> Floats:
        return np.tile(by_day, self.count // self._days)

    def _numbers(self, mean: float, stream: Stream) -> Floats:
        """Return a Poisson number for each day."""
        means = mean * self._versions.extras if self._versions else [mean]
        counts = np.arange(int(max(means) + 8 * math.sqrt(max(means))) + 8)
        chances = stream.chances(Purpose.NUMBER)
        return np.concatenate([scipy.special.pdtr(counts, each).searchsorted(chances) for each in means])

    def _in_each_version(self, job: Job, visit: DrawnVisit, versions: Versions) -> DrawnVisit:
        visit = DrawnVisit(*map(self._repeated, visit))
        visit = visit._replace(
            after=visit.after * self.by_day(versions.turnaround),
            work_up=visit.work_up * self.by_day(versions.work_up),
        )
        if job.patient is None:
            return visit
        own, mean = versions.patients[job.patient], job.length.mean
        spread_out = np.maximum(mean + (visit.length - mean) * self.by_day(own.spread), 0)
        coming = share_still_coming(job.show_rate, own.no_show)
        return visit._replace(length=spread_out * self.by_day(own.mean * coming))


def share_still_coming(show_rate: Floats | float, log_odds: Floats) -> Floats:
    """Return the factor on this show rate after the log-odds of a no-show have risen by so much.

    A version applies it to the visit's length. That changes the work by as much, without the noise of having
    other patients come on the same few days.
    """
    return 1 / (show_rate + (1 - show_rate) * np.exp(log_odds))


def _as_extra_patients(walk_ins: WalkIns, length: float) -> ExtraPatients:
    """Plain walk-ins go before everyone who is booked, or after them all."""
    if isinstance(walk_ins, ExtraPatients):
        return walk_ins
    beyond_everyone = 4 * length + 600
    defer = -beyond_everyone if walk_ins.priority else beyond_everyone
    return ExtraPatients(walk_ins.per_hour, walk_ins.length, defer=defer)


def _lateness(job: Job, stream: Stream, conditions: Conditions) -> Floats:
    if job.least_lateness is None:
        return np.zeros(stream.days)
    mean, sd = conditions.arrival_offset, conditions.arrival_sd
    lateness = mean + sd * stream.scores(Purpose.LATENESS) if sd else np.full(stream.days, float(mean))
    if (least := job.least_lateness) == -math.inf:
        return lateness
    if sd:  # These are the same draws, for a patient who is known to be no earlier than the least.
        log_chances = scipy.special.log_ndtr((mean - lateness) / sd) + scipy.special.log_ndtr(
            (mean - least) / sd
        )
        lateness = mean - sd * scipy.special.ndtri_exp(log_chances)
    # An overdue patient's job stands at the present moment, from which the rest of the delay counts.
    return np.maximum(lateness, least) - max(least, 0)
