"""A visit log goes in, and its `Lessons` come out.

Those are each type's length and no-show rate, the clinicians' paces, returning patients' own figures,
punctuality and weekly demand. `fit.py` and `people.py` hold the methods.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.durations import Duration
from core.errors import InputError
from core.history.drift import Levelled, levelled
from core.history.factors import Crowding, OwnFigures, PlaceEffect
from core.history.fit import Fit, fit_visits
from core.history.log import VisitLog
from core.history.people import LEAST_FOR_A_PACE, crowded_by, crowding, paces, place_effect, returning
from core.history.returns import FollowUps, Returns
from core.history.sessions import sessions_of
from core.history.slots import usual_slots
from core.people import TYPICAL_SPREAD, VisitType
from core.progress import checkpoint

_LEAST_ARRIVALS = 10
_LEAST_DAYS = 12
_LONGEST_CLOSURE = 27  # days
_MOST_CLINICIANS = 100


@dataclass(frozen=True)
class Punctuality:
    """Minutes after the booked time that patients arrive; negative is early."""

    visits: int
    mean: float
    sd: float


@dataclass(frozen=True)
class ClinicianFit:
    clinician: str
    fit: Fit
    pace: float


@dataclass(frozen=True, eq=False)
class Lessons:
    """Where known, `weekly` is the demand for each of the `types`, and `slots` its booked length.

    The demand is a type's `referrals` if it has those, and otherwise its bookings.
    """

    types: tuple[Fit, ...]
    by_clinician: tuple[ClinicianFit, ...]
    patients: tuple[OwnFigures, ...]
    crowding: Crowding
    punctuality: Punctuality | None
    weekly: tuple[float, ...] | None
    slots: tuple[float | None, ...]
    place_effect: PlaceEffect
    rebooks: float | None = None
    follow_ups: dict[int, FollowUps] = field(default_factory=dict)
    referrals: dict[int, float] = field(default_factory=dict)  # a week, of the types whose rows show them

    @property
    def visits(self) -> int:
        return sum(each.visits for each in self.types)


def fit_types(log: VisitLog) -> tuple[Fit, ...]:
    everything = np.ones(len(log.minutes), bool)
    return fit_levelled(levelled(log, everything), everything)


def fit_levelled(recent: Levelled, rows: Flags) -> tuple[Fit, ...]:
    log, fits = recent.log, []
    for code, name in enumerate(log.types.names):
        fit = fit_rows(log, name, rows & (log.types.codes == code))
        if drift := recent.drifts.get(code):
            fit = replace(fit, drift=drift, mean_margin=max(fit.mean_margin or 0, drift.margin))
        fits.append(fit)
    return tuple(fits)


def fit_rows(log: VisitLog, name: str, rows: Flags) -> Fit:
    checkpoint()
    minutes = log.minutes[rows]
    return fit_visits(
        name,
        minutes[np.isfinite(minutes)],
        int(log.attended[rows].sum()),
        int(log.missed[rows].sum()),
        log.stamps,
    )


def learn(log: VisitLog, unplaced: Flags | None = None, has_teams: bool = False) -> Lessons:
    """Return what the log teaches. The `unplaced` visits came on the day, and so asked for no place.

    In a log that `has_teams`, how many a clinician saw follows from the lengths, and so cannot explain them.
    """
    everything = np.ones(len(log.minutes), bool)
    recent = levelled(log, everything)
    recorded, log = log, recent.log
    pace = paces(log, everything)
    by_clinician = []
    if 1 < len(log.clinicians.names) <= _MOST_CLINICIANS:
        for code, clinician in enumerate(log.clinicians.names):
            theirs = log.clinicians.codes == code
            counts = np.bincount(log.types.codes[theirs & np.isfinite(log.minutes)])
            for kind in np.flatnonzero(counts >= LEAST_FOR_A_PACE).tolist():
                fit = fit_rows(log, log.types.names[kind], theirs & (log.types.codes == kind))
                by_clinician.append(ClinicianFit(clinician, fit, float(pace[code, kind])))
    try:
        sessions = [] if has_teams else sessions_of(recorded)
    except InputError:
        sessions = []
    effect = crowding(log, sessions, pace)
    own = returning(log, everything, pace, crowded_by(effect, sessions, len(everything)))
    patients = own.figures(np.arange(len(log.patients.names)))
    placed = (
        log
        if unplaced is None
        else replace(log, attended=log.attended & ~unplaced, missed=log.missed & ~unplaced)
    )
    weekly, returns = weekly_demand(placed), Returns(placed)
    growing, waits = returns.growing() if weekly else {}, log.waits
    referrals = (
        {kind: waits.referrals_a_week(kind) for kind in range(len(weekly))} if waits and weekly else {}
    )
    known = {kind: count for kind, count in referrals.items() if count is not None}
    rebooks = waits.rebooks() if waits else None
    return Lessons(
        fit_levelled(recent, everything),
        tuple(by_clinician),
        patients,
        effect,
        punctuality(placed),
        weekly
        and tuple(known.get(kind, max(usual, growing.get(kind, 0))) for kind, usual in enumerate(weekly)),
        usual_slots(log),
        place_effect(log, sessions, pace),
        returns.rebooks() if weekly and rebooks is None else rebooks,
        returns.follow_ups() if weekly else {},
        known,
    )


def punctuality(log: VisitLog, rows: Ints | None = None) -> Punctuality | None:
    """Return how late these patients came, or else all who did. None if too few arrivals are known."""
    chosen = log.attended if rows is None else rows
    late = (log.arrival[chosen] - log.booked[chosen] + 720) % 1440 - 720
    late = late[np.abs(late) <= 120]
    return (
        Punctuality(len(late), float(late.mean()), float(late.std(ddof=1)))
        if len(late) >= _LEAST_ARRIVALS
        else None
    )


def weekly_demand(log: VisitLog) -> tuple[float, ...] | None:
    """Bookings a week that were kept or missed, by visit date or, failing that, by booking date.

    Each day of the week is averaged over as many of them as the log covers, so part weeks do no harm.
    """
    days: Floats = log.days if np.isfinite(log.days).any() else log.requested
    rows = (log.attended | log.missed) & np.isfinite(days)
    if log.date_question or not rows.any():
        return None
    covered = days_covered(np.unique(days[rows]).astype(int))
    if len(covered) < _LEAST_DAYS:
        return None
    # Mistyped years can make hundreds of thousands of days seem covered, which are slow to sort.
    rows[rows] = np.isin(days[rows].astype(int), covered, kind="table")
    weeks = np.bincount(covered % 7, minlength=7)[days[rows].astype(int) % 7]
    return tuple(np.bincount(log.types.codes[rows], 1 / weeks, len(log.types.names)).tolist())


def days_covered(busy: Ints) -> Ints:
    """A long silence is a gap in the export, and a lone day beyond one is a mistyped date."""
    if len(busy) < 2:
        return busy
    usual_gap = int(np.median(np.diff(busy)))
    spells = np.split(busy, np.flatnonzero(np.diff(busy) > max(_LONGEST_CLOSURE, 3 * usual_gap)) + 1)
    tail = usual_gap if usual_gap > 7 else 1  # a fortnightly clinic's last day stands for a fortnight
    return np.concatenate([np.arange(each[0], each[-1] + tail) for each in spells if len(each) > 1])


def visit_type_of(fit: Fit) -> VisitType | None:
    if fit.mean is None:
        return None
    mean = max(round(fit.mean, 2), 0.1)
    sd = min(round(TYPICAL_SPREAD * mean if fit.sd is None else fit.sd, 2), 10 * mean)
    minutes = fit.minutes
    if fit.sd and fit.sd < minutes.std():  # narrowed, where coarse stamps had widened them
        minutes = fit.mean + (minutes - fit.mean) * fit.sd / minutes.std()
    recorded = tuple(round(each, 2) for each in Duration.from_samples(np.maximum(minutes, 0.02)).samples)
    return VisitType(
        fit.name, mean, sd, round(fit.no_show, 4), "lognormal" if fit.thin else fit.shape, recorded
    )
