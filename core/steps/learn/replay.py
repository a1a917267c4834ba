"""The log's own sessions, as they were booked, played many times with the learned figures.

It is the Session tab's simulation, for thousands of different sessions at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.progress import checkpoint
from core.session.engines.queue import NEVER, serve
from core.steps.learn.clinic import Records
from core.steps.learn.lessons import with_lessons
from core.steps.learn.recorded_sessions import RecordedSession
from core.workspace.workspace import Workspace

_SEED = 5
_DAYS_IN_ALL, _FEWEST_RUNS, _MOST_RUNS, _DAYS_AT_ONCE = 60_000, 16, 400, 6_000
_DRAWN = 20_000  # lengths for each type, to pick from
_EARLY = -1000.0  # minutes: when a late start "arrives", so that it goes first


@dataclass(frozen=True, eq=False)
class Replay:
    """Arrays have a row for each of the `sessions`, and a column a run.

    `waits` are each log row's average, and `waits_on_time` the same had every session started on time.
    """

    sessions: Sequence[RecordedSession]
    waiting: Floats
    seen: Floats
    overtime: Floats
    waits: Floats
    waits_on_time: Floats


class _Jobs(NamedTuple):
    """A row a job, by time with the late start first, and a column a session. Unused ones never come."""

    times: Floats
    rows: np.ndarray  # of the log, or −1
    scales: Floats  # on the type's length; a pause's minutes
    show_rates: Floats


def replayed(records: Records) -> Replay:
    sessions, log = records.recorded, records.log
    runs = int(np.clip(_DAYS_IN_ALL / max(len(sessions), 1), _FEWEST_RUNS, _MOST_RUNS))
    totals, by_row = np.zeros((3, len(sessions), runs)), np.full((2, len(log.minutes)), np.nan)
    player = _Player(records, runs)
    by_size, step = np.argsort([len(session.rows) for session in sessions]), _DAYS_AT_ONCE // runs
    for first in range(0, len(sessions), step):
        checkpoint(first / len(sessions))
        chosen = by_size[first : first + step]
        totals[:, chosen] = player.play([sessions[k] for k in chosen], by_row)
    return Replay(sessions, *totals, *by_row)


class _Player:
    def __init__(self, records: Records, runs: int) -> None:
        self._records, self._runs, self._random = records, runs, np.random.default_rng(_SEED)
        self._workspace = workspace = with_lessons(Workspace(), records.lessons, records.log.has_status)
        by_name = {kind.name.casefold(): kind for kind in workspace.visit_types}
        self._types = [by_name[name.casefold()] for name in records.log.types.names]
        self._lengths = np.array([kind.length.draw(self._random, _DRAWN) for kind in self._types])
        self._paces = {clinician.name: clinician for clinician in workspace.clinicians}

    def _jobs_of(self, session: RecordedSession) -> list[tuple[float, int, float, float]]:
        records, history, shape = self._records, self._workspace.history, session.series.shape
        log, count = records.log, len(session.rows)
        clinician = self._paces.get(records.names[session.series.clinician])
        turns: dict[tuple, int] = {(place.time, place.type): k for k, place in enumerate(shape.places)}
        rows = sorted(
            session.rows.tolist(),
            key=lambda row: (log.booked[row], turns.get((log.booked[row], log.types.codes[row]), len(turns))),
        )
        jobs = [(pause.start - shape.start, -1, pause.minutes, 1.0) for pause in shape.breaks]
        for place, row in enumerate(rows):
            kind, drift = self._types[log.types.codes[row]], records.lessons.types[log.types.codes[row]].drift
            pace = history.session_pace(clinician.pace(kind.name) if clinician else 1.0, count)
            pace *= history.place_pace(place, count) * (drift.pace_on(session.day) if drift else 1.0)
            jobs.append((log.booked[row] - shape.start, row, pace, 1 - kind.no_show))
        late = records.late_starts.on(session.series, session.day)
        return [(_EARLY, -1, late, 1.0), *sorted(jobs, key=itemgetter(0))]

    def _jobs(self, sessions: list[RecordedSession]) -> _Jobs:
        lists = list(map(self._jobs_of, sessions))
        size = max(map(len, lists))
        table = np.array([jobs + [(0.0, -1, 0.0, 0.0)] * (size - len(jobs)) for jobs in lists]).transpose(
            2, 1, 0
        )
        return _Jobs(table[0], table[1].astype(int), table[2], table[3])

    def play(self, sessions: list[RecordedSession], by_row: Floats) -> Floats:
        """Fills in `by_row`. Returns each session's total waiting, number seen and overtime in each run."""
        records, random, jobs = self._records, self._random, self._jobs(sessions)
        times, rows, scales, show_rates = (np.repeat(each, self._runs, axis=1) for each in jobs)
        is_patient, comes = rows >= 0, random.random(rows.shape) < show_rates
        drawn = self._lengths[records.log.types.codes[rows], random.integers(_DRAWN, size=rows.shape)]
        lengths = comes * np.where(is_patient, scales * drawn + (records.turnaround or 0), scales)
        arrivals = records.lessons.punctuality
        lateness = is_patient * random.normal(arrivals.mean, arrivals.sd, rows.shape) if arrivals else 0
        there, seen = np.where(comes, times + lateness, NEVER), comes & is_patient
        ranks, shape = np.arange(len(rows))[:, None], (len(rows), len(sessions), self._runs)

        def waits_with(late_start: Floats | float, averages: Floats) -> tuple[Floats, Floats]:
            starts = serve(
                there, np.vstack([np.broadcast_to(late_start, lengths[:1].shape), lengths[1:]]), ranks, [], 1
            ).starts
            waits = seen * np.maximum(starts - np.maximum(there, times), 0)
            means = waits.reshape(shape).sum(axis=2) / np.maximum(seen.reshape(shape).sum(axis=2), 1)
            averages[jobs.rows[jobs.rows >= 0]] = means[jobs.rows >= 0]
            return waits, (seen * (starts + scales * drawn)).max(axis=0)

        waits_with(0.0, by_row[1])
        waits, finishes = waits_with(lengths[:1], by_row[0])
        hours = np.repeat(
            [session.series.shape.end - session.series.shape.start for session in sessions], self._runs
        )
        totals = waits.sum(axis=0), seen.sum(axis=0), np.maximum(finishes - hours, 0)
        return np.array(totals).reshape(3, len(sessions), self._runs)
