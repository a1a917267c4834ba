"""The log's own sessions in the model: their real lists, with all else drawn from what was learned."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.durations import SHORTEST_VISIT, Duration
from core.history.replay import Facts, padded
from core.people import TYPICAL_SPREAD
from core.progress import checkpoint
from core.steps.learn.habits.ways import WayOfWorking
from core.steps.learn.learning import Learning
from core.steps.learn.lessons import with_lessons
from core.steps.learn.real_days import RealDays
from core.steps.learn.recorded_sessions import RecordedSession
from core.workspace.workspace import Workspace

THIRDS = 3  # the parts of a session's hours whose waits are checked apart
_SEED = 5
_DAYS_IN_ALL, _FEWEST_RUNS, _MOST_RUNS, _DAYS_AT_ONCE = 24_000, 16, 200, 6_000
_DRAWN = 20_000  # lengths for each type, to pick from


@dataclass(frozen=True, eq=False)
class Replay:
    """`waiting`, `seen` and `overtime` have a row for each of the `sessions`, and a last axis for the runs.

    The first two have an axis between for each third of the session's hours. The others are by the log's row:
    its `third`, its average wait as a log would show it, and the same had every session started on time.
    """

    sessions: Sequence[RecordedSession]
    waiting: Floats
    seen: Floats
    overtime: Floats
    third: Floats
    waits: Floats
    waits_on_time: Floats


def replayed(learning: Learning) -> Replay:
    """Return how the log's sessions go in the model, over many runs."""
    sessions, rows = learning.recorded, len(learning.log.minutes)
    runs = int(np.clip(_DAYS_IN_ALL / max(len(sessions), 1), _FEWEST_RUNS, _MOST_RUNS))
    waiting, seen = np.zeros((2, len(sessions), THIRDS, runs))
    replay = Replay(sessions, waiting, seen, np.zeros((len(sessions), runs)), *np.full((3, rows), np.nan))
    model = _Model(learning, runs)
    by_size, step = np.argsort([len(session.rows) for session in sessions]), _DAYS_AT_ONCE // runs
    done = 0
    for way in learning.ways:
        own = by_size[[learning.way_of(sessions[k].series) is way for k in by_size]]
        for first in range(0, len(own), step):
            checkpoint((done + first) / len(sessions))
            model.play(own[first : first + step], way, replay)
        done += len(own)
    return replay


class _Model:
    """Draws how visits go, from the learned figures."""

    def __init__(self, learning: Learning, runs: int) -> None:
        self._learning, self._runs, self._random = learning, runs, np.random.default_rng(_SEED)
        self._workspace = workspace = with_lessons(Workspace(), learning.lessons, learning.log.has_status)
        by_name = {kind.name.casefold(): kind for kind in workspace.visit_types}
        self._types = [by_name[name.casefold()] for name in learning.log.types.names]
        self._lengths = np.array([kind.length.draw(self._random, _DRAWN) for kind in self._types])
        self._clinicians = {clinician.name: clinician for clinician in workspace.clinicians}

    def play(self, positions: Ints, way: WayOfWorking, replay: Replay) -> None:
        """Fill in the replay's figures for the sessions at these positions, which all work in this way."""
        learning, sessions = self._learning, [replay.sessions[k] for k in positions]
        days = RealDays(sessions, way.turns.defer, learning.habits_of(way))
        replayer, facts = days.replayer, self._facts(sessions, way, days)
        played = replayer.play(days.times, facts)
        on_time = replayer.play(days.times, facts._replace(late_starts=np.zeros(replayer.late_starts.shape)))
        came, listed = facts.came & replayer.listed, replayer.listed
        thirds = np.clip(THIRDS * days.times // replayer.lengths[:, None], 0, THIRDS - 1)
        for third in range(THIRDS):
            replay.waiting[positions, third] = (played.until_seen * (thirds == third)).sum(axis=2).T
            replay.seen[positions, third] = (came & (thirds == third)).sum(axis=2).T
        replay.overtime[positions] = played.measures.overtime.T
        replay.third[replayer.rows[listed]] = thirds[listed]
        for by_row, run in ((replay.waits, played), (replay.waits_on_time, on_time)):
            by_row[replayer.rows[listed]] = (run.until_seen.sum(axis=0) / np.maximum(came.sum(axis=0), 1))[
                listed
            ]

    def _facts(self, sessions: list[RecordedSession], way: WayOfWorking, days: RealDays) -> Facts:
        learning, random, replayer = self._learning, self._random, days.replayer
        kinds, shape = learning.log.types.codes[replayer.rows], (self._runs, *replayer.rows.shape)
        no_shows = np.array([kind.no_show for kind in self._types])[kinds] * ~days.is_unplaced
        if not learning.counts_extras:
            extras = [row for session in sessions for row in (*session.unplaced, *session.use.on_top)]
            no_shows[np.isin(replayer.rows, extras)] = 1
        factors = padded(
            [self._factors(each, past.rows) for each, past in zip(sessions, days.sessions, strict=True)], 1
        )
        arrivals = learning.punctuality_of(way) if learning.has_booked_times else None
        late = np.array([learning.late_starts.on(each.series, each.day) for each in sessions])
        work_ups = np.array(way.work_ups.minutes)[kinds] if way.work_ups else 0.0
        return replayer.facts._replace(
            came=random.random(shape) >= no_shows * learning.has_booked_times,
            minutes=factors * self._lengths[kinds, random.integers(_DRAWN, size=shape)],
            lateness=random.normal(arrivals.mean, arrivals.sd, shape) * ~days.is_unplaced
            if arrivals
            else 0.0,
            turnarounds=self._around(way.turnaround or 0.0, replayer.habits.turnaround_sd, shape),
            work_ups=work_ups * self._around(1.0, TYPICAL_SPREAD, shape) if way.work_ups else 0.0,
            late_starts=self._late_starts(late, replayer.habits.late_start_sd, replayer.late_starts.shape[1]),
            paces=padded(list(map(self._paces, sessions)), 1),
        )

    def _around(self, mean: float, sd: float, shape: tuple[int, ...]) -> Floats | float:
        if not sd or mean < SHORTEST_VISIT:
            return mean
        return Duration(mean, min(sd, 5 * mean)).draw(self._random, shape)

    def _late_starts(self, means: Floats, sd: float, clinicians: int) -> Floats:
        means = np.broadcast_to(means[:, None], (self._runs, len(means), clinicians))
        if not sd:
            return means
        shapes = np.maximum(means / sd, 0.2) ** 2
        return self._random.gamma(shapes, means / shapes)

    def _pace(self, code: int, kind: int) -> float:
        clinician = self._clinicians.get(self._learning.names[code])
        return clinician.pace(self._types[kind].name) if clinician else 1.0

    def _factors(self, session: RecordedSession, rows: Ints) -> list[float]:
        """Return the factor on each visit's length, for its clinician, its place, and any drift."""
        learning, history = self._learning, self._workspace.history
        factors = []
        for place, kind in enumerate(learning.log.types.codes[rows].tolist()):
            own_pace = 1.0 if session.members else self._pace(session.series.clinician, kind)
            drift = learning.lessons.types[kind].drift
            factor = history.session_pace(own_pace, len(rows)) * history.place_pace(place, len(rows))
            factors.append(factor * (drift.pace_on(session.day) if drift else 1.0))
        return factors

    def _paces(self, session: RecordedSession) -> list[float]:
        """Return the pace of each clinician of a team, over the session's mix of visits."""
        paces = []
        for code in session.members:
            kinds = self._learning.log.types.codes[session.rows].tolist()
            minutes = [self._types[kind].mean for kind in kinds]
            paces.append(float(np.average([self._pace(code, kind) for kind in kinds], weights=minutes)))
        return paces + [1.0] * (session.clinicians - len(paces))
