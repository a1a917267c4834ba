"""How far the learned figures may be from the truth, found by learning again from resampled sessions."""

import math

import numpy as np

from core.doubt import ClinicDoubt, TypeDoubt
from core.history.corrections import Habit
from core.steps.learn.habits.no_shows import effect_of_the_hour, minutes_in
from core.steps.learn.habits.ways import WayOfWorking
from core.steps.learn.learning import Learning

_RESAMPLES = 200
_MOST_DOUBT = 0.5  # as a share: a figure from a handful of visits is no worse than a guess
_MOST_DOUBT_IN_NO_SHOWS = 1.0  # in log-odds
# A work-up is inferred and not measured. In invented clinics its fitted length was out by about this share.
_DOUBT_IN_WORK_UPS = 0.06
_DOUBT_IN_A_FITTED_TURNAROUND = 0.4  # minutes


def doubt_in_types(learning: Learning) -> list[TypeDoubt]:
    """Return the doubt in each of the log's visit types. One day's visits may run long together."""
    log, recorded = learning.log, learning.recorded
    if not recorded:
        return [TypeDoubt() for _ in log.types.names]
    rows = np.concatenate([session.rows for session in recorded])
    session = np.arange(len(recorded)).repeat([len(each.rows) for each in recorded])
    # Each row of these says how often each session was drawn.
    draws = np.random.default_rng(0).poisson(1, (_RESAMPLES, len(recorded))).astype(np.float32)
    booked_at, doubts = minutes_in(recorded), []
    for kind, fit in enumerate(learning.lessons.types):
        is_own = log.types.codes[rows] == kind
        own, sessions, minutes = rows[is_own], session[is_own], log.minutes[rows[is_own]]
        figures = (
            np.isfinite(minutes),
            np.nan_to_num(minutes),
            np.nan_to_num(minutes) ** 2,
            log.missed[own],
            own >= 0,
        )
        timed, total, squares, missed, booked = (
            draws @ np.bincount(sessions, each, len(recorded)) for each in figures
        )
        means = total / np.maximum(timed, 1)
        spreads = np.sqrt(np.maximum(squares / np.maximum(timed, 1) - means**2, 0))
        log_odds = np.log((missed + 0.5) / (booked - missed + 0.5))
        # A handful of visits resample to much the same, and a length that has drifted rests on its latest.
        least = _MOST_DOUBT if fit.mean_margin is None or not fit.mean else fit.mean_margin / 1.96 / fit.mean
        times = booked_at[own][np.isfinite(booked_at[own])]
        doubts.append(
            TypeDoubt(
                mean=round(min(max(_share(means), least), _MOST_DOUBT), 4)
                if learning.lessons.visits
                else 0.0,
                spread=round(min(_share(spreads), _MOST_DOUBT), 4),
                no_show=round(min(float(log_odds.std()), _MOST_DOUBT_IN_NO_SHOWS), 4) if fit.missed else 0.0,
                booked_at=round(float(times.mean())) if times.size else 0.0,
            )
        )
    return doubts if learning.lessons.visits else [TypeDoubt() for _ in doubts]


def doubt_in_the_clinic(learning: Learning) -> ClinicDoubt:
    """Return the doubt in the figures that all the sessions share."""
    if not learning.lessons.visits:
        return ClinicDoubt()
    extras = [rates.error for rates in (learning.on_the_day, learning.overbooked) if rates.are_many]
    by_hour, by_hour_error = effect_of_the_hour(learning.timed if learning.has_booked_times else [])
    return ClinicDoubt(
        late_start=learning.late_starts.error,
        turnaround=round(_doubt_in_the_turnaround(learning), 4),
        hurry=round(max(_doubt_in_hurrying(way, learning) for way in learning.ways), 4),
        extras=round(max(extras, default=0.0), 4),
        work_up=_DOUBT_IN_WORK_UPS if learning.work_ups else 0.0,
        no_shows_by_hour=by_hour,
        no_shows_by_hour_error=by_hour_error,
    )


def _doubt_in_the_turnaround(learning: Learning) -> float:
    """Return the doubt in the time between patients, as a share, on the lists where it is most minutes."""
    errors = [(0.0, 1.0)]
    for way in learning.ways:
        if way.turnaround and way.is_turnaround_fitted:
            errors.append((_DOUBT_IN_A_FITTED_TURNAROUND, way.turnaround))
        elif way.turnaround and way.gaps:
            errors.append((way.gaps.error, way.turnaround))
    error, minutes = max(errors)
    return min(error / minutes, _MOST_DOUBT)


def _doubt_in_hurrying(way: WayOfWorking, learning: Learning) -> float:
    """Return the doubt in `Hurry.for_each`.

    Hurrying that is likely, but not clear, is left out of the figures, but advice has to survive it. Beside a
    work-up a suspicion is enough, since patients who are with the nurse seem to be waiting, and so hide it.
    """
    hurrying = way.hurrying
    if hurrying and way.hurry:
        return hurrying.error
    if not hurrying or Habit.HURRY in learning.log.corrections:
        return 0.0
    is_open = hurrying.is_suspected if way.work_ups else hurrying.is_likely
    return hurrying.hurry.for_each + hurrying.error if is_open else 0.0


def _share(values: np.ndarray) -> float:
    """Return the standard deviation of these values as a share of their mean."""
    return float(values.std() / values.mean()) if values.mean() > 0 and math.isfinite(values.mean()) else 0.0
