"""Fitting the figures that no stamp shows directly: work-ups, and a team's time between patients.

The real days are replayed with their real arrivals and lengths. The figures are those with which the visits
start most nearly when they really did, by least squares and the Gauss-Newton method.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats
from core.durations import Duration
from core.habits import Habits
from core.people import TYPICAL_SPREAD
from core.progress import checkpoint
from core.steps.learn.real_days import RealDays
from core.steps.learn.recorded_sessions import RecordedSession, waits_of

TURNAROUND, LATE_START = -2, -1  # their positions among the figures, which start with the work-ups' lengths


@dataclass(frozen=True)
class FitParameters:
    # So many of the latest sessions are replayed, so many times each.
    sessions: int = 100
    runs: int = 16
    # The commonest types get a work-up of their own, and the others share one.
    own_lengths: int = 3
    # Each figure is moved by these minutes to see what it does, and the fit takes so many steps.
    nudge: float = 1.5
    steps: int = 2
    # A delay carries over to the next patient, so this share of one visit's miss is taken off the next one's.
    carried_over: float = 0.5
    # So many minutes between patients are notes, which vary about as much as they take.
    long_turnaround: float = 2.5


PARAMETERS = FitParameters()


class Fitted(NamedTuple):
    """The `misfit` is the mean square of the misses, in minutes squared."""

    figures: Floats
    habits: Habits
    misfit: float


def spread_of_a_turnaround(minutes: float) -> float:
    """Return the standard deviation to assume, where only the average time between patients is known."""
    return minutes if minutes >= PARAMETERS.long_turnaround else 0.0


class ReplayFit:
    """`may_have_one` says, by the log's visit type, which have a work-up. They take `lengths` figures.

    With `late_starts`, one for each session, that figure is not used. Nor are the lengths, if the `work_ups`
    of the types are known.
    """

    def __init__(
        self,
        recorded: Sequence[RecordedSession],
        defer: float,
        may_have_one: Flags,
        late_starts: Sequence[float] = (),
        work_ups: Sequence[float] = (),
    ) -> None:
        self._known_work_ups = np.array(work_ups)
        log, self._knows_late_starts = recorded[0].log, bool(late_starts)
        self._days = RealDays(
            recorded[-PARAMETERS.sessions :], defer, late_starts=late_starts[-PARAMETERS.sessions :]
        )
        rows = self._days.replayer.rows
        waits = np.where(self._days.replayer.listed, waits_of(log)[rows], np.nan)
        self._known, self._kinds = np.isfinite(waits), log.types.codes[rows]
        sessions = np.nonzero(self._known)[0]
        self._in_turn = np.lexsort((log.started[rows][self._known], sessions))
        self._carried = PARAMETERS.carried_over * (np.diff(sessions, prepend=-1) == 0)
        self._observed = self._news_in(waits)
        counts = np.bincount(self._kinds[self._known], minlength=len(may_have_one)) * may_have_one
        self._figure_of = np.minimum((-counts).argsort().argsort(), PARAMETERS.own_lengths)
        self._may_have_one = may_have_one
        self.lengths = int(self._figure_of[may_have_one].max(initial=0)) + 1
        random, shape = np.random.default_rng(0), (PARAMETERS.runs, *rows.shape)
        self._work_ups, self._turnarounds, lengths = (
            Duration(1, spread).draw(random, shape) for spread in (TYPICAL_SPREAD, 1, TYPICAL_SPREAD)
        )
        self._minutes = self._days.replayer.facts.minutes * np.where(np.isnan(log.minutes[rows]), lengths, 1)

    def by_type(self, figures: Floats) -> Floats:
        """Return the work-up of each of the log's visit types."""
        if self._known_work_ups.size:
            return self._known_work_ups
        return figures[np.minimum(self._figure_of, self.lengths - 1)] * self._may_have_one

    def improved(self, figures: Floats, habits: Habits, free: Sequence[int]) -> Fitted:
        """Return better values for the figures at the `free` positions."""
        waits, misfit = self._played(figures, habits)
        for _ in range(PARAMETERS.steps if waits.size and free else 0):
            checkpoint()
            nudged = figures + PARAMETERS.nudge * np.eye(len(figures))[list(free)]
            slopes = np.array([self._played(each, habits)[0] - waits for each in nudged]).T / PARAMETERS.nudge
            step = np.zeros(len(figures))
            step[list(free)] = np.linalg.lstsq(slopes, self._observed - waits, rcond=1e-3)[0]
            tried = np.clip(figures + step, 0, 120)
            new_waits, new_misfit = self._played(tried, habits)
            if new_misfit >= misfit:
                break
            figures, waits, misfit = tried, new_waits, new_misfit
        return Fitted(figures, habits, misfit)

    def _news_in(self, waits: Floats) -> Floats:
        """Return the known waits in the order seen, each less what it carries over from the one before."""
        in_turn = waits[..., self._known][..., self._in_turn]
        return in_turn - self._carried * np.roll(in_turn, 1, axis=-1)

    def _played(self, figures: Floats, habits: Habits) -> tuple[Floats, float]:
        """Return the average of `_news_in` the waits over the runs, and its misfit."""
        replayer = self._days.replayer
        replayer.habits = habits
        # The spread comes in gradually, so that the fit meets no step.
        varying = min(max(figures[TURNAROUND] / (PARAMETERS.long_turnaround / 2) - 1, 0), 1)
        facts = replayer.facts._replace(
            minutes=self._minutes,
            work_ups=self.by_type(figures)[self._kinds] * self._work_ups,
            turnarounds=figures[TURNAROUND] * (1 + varying * (self._turnarounds - 1)),
            late_starts=None
            if self._knows_late_starts
            else np.full(replayer.late_starts.shape, figures[LATE_START]),
        )
        runs = self._news_in(replayer.play(self._days.times, facts).until_seen)
        if not runs.size:
            return self._observed, 0.0
        waits = runs.mean(axis=0)
        # The average of a few runs is itself noisy, which would otherwise count against longer figures.
        noise = float(runs.var(axis=0, ddof=1).mean()) / len(runs)
        return waits, float(np.mean((self._observed - waits) ** 2)) - noise


def fitted_turnaround(
    recorded: Sequence[RecordedSession],
    defer: float,
    habits: Habits,
    late_starts: Sequence[float],
    guess: float,
) -> float:
    """Return the minutes between patients that best explain the starts, in a clinic with no work-up."""
    fit = ReplayFit(recorded, defer, np.zeros(len(recorded[0].log.types.names), bool), late_starts)
    figures = np.array([0.0, guess, 0.0])
    for _ in range(2):
        figures = fit.improved(figures, habits, [TURNAROUND]).figures
    return round(float(figures[TURNAROUND]), 1)
