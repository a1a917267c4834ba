"""A visit log goes in, and its `Lessons` come out.

Those are each type's length and no-show rate, the clinicians' paces, returning patients' own figures,
punctuality and weekly demand. `fit.py` and `people.py` hold the methods.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats
from core.durations import Duration
from core.errors import InputError
from core.history.factors import Crowding, OwnFigures
from core.history.fit import Fit, fit_visits
from core.history.log import VisitLog
from core.history.people import LEAST_FOR_A_PACE, crowded_by, crowding, paces, returning
from core.history.sessions import sessions_of
from core.people import TYPICAL_SPREAD, VisitType
from core.progress import checkpoint

_LEAST_ARRIVALS = 10
_LEAST_DAYS = 12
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
    """`weekly` is the demand for each of the `types`, where the log spans enough dates."""

    types: tuple[Fit, ...]
    by_clinician: tuple[ClinicianFit, ...]
    patients: tuple[OwnFigures, ...]
    crowding: Crowding
    punctuality: Punctuality | None
    weekly: tuple[float, ...] | None

    @property
    def visits(self) -> int:
        return sum(each.visits for each in self.types)


def fit_types(log: VisitLog, rows: Flags | None = None) -> tuple[Fit, ...]:
    rows = np.ones(len(log.minutes), bool) if rows is None else rows
    return tuple(
        _fit(log, name, rows & (log.types.codes == code)) for code, name in enumerate(log.types.names)
    )


def _fit(log: VisitLog, name: str, rows: Flags) -> Fit:
    checkpoint()
    minutes = log.minutes[rows]
    return fit_visits(
        name, minutes[np.isfinite(minutes)], int(log.attended[rows].sum()), int(log.missed[rows].sum())
    )


def learn(log: VisitLog) -> Lessons:
    everything = np.ones(len(log.minutes), bool)
    pace = paces(log, everything)
    by_clinician = []
    if 1 < len(log.clinicians.names) <= _MOST_CLINICIANS:
        for code, clinician in enumerate(log.clinicians.names):
            theirs = log.clinicians.codes == code
            counts = np.bincount(log.types.codes[theirs & np.isfinite(log.minutes)])
            for kind in np.flatnonzero(counts >= LEAST_FOR_A_PACE).tolist():
                fit = _fit(log, log.types.names[kind], theirs & (log.types.codes == kind))
                by_clinician.append(ClinicianFit(clinician, fit, float(pace[code, kind])))
    try:
        sessions = sessions_of(log)
    except InputError:
        sessions = []
    effect = crowding(log, sessions, pace)
    own = returning(log, everything, pace, crowded_by(effect, sessions, len(everything)))
    patients = own.figures(np.arange(len(log.patients.names)))
    return Lessons(
        fit_types(log), tuple(by_clinician), patients, effect, punctuality(log), weekly_demand(log)
    )


def punctuality(log: VisitLog) -> Punctuality | None:
    late = (log.arrival - log.booked + 720)[log.attended] % 1440 - 720
    late = late[np.abs(late) <= 120]
    return (
        Punctuality(len(late), float(late.mean()), float(late.std(ddof=1)))
        if len(late) >= _LEAST_ARRIVALS
        else None
    )


def weekly_demand(log: VisitLog) -> tuple[float, ...] | None:
    """Bookings a week that were kept or missed, by visit date or, failing that, by booking date."""
    days: Floats = log.days if np.isfinite(log.days).any() else log.requested
    rows = (log.attended | log.missed) & np.isfinite(days)
    if log.date_question or not rows.any():
        return None
    first, last = np.quantile(days[rows], [0.001, 0.999], method="nearest")  # a mistyped year must not count
    if last - first < _LEAST_DAYS - 1:
        return None
    weeks = np.ceil((last - first + 1) / 7)
    counts = np.bincount(
        log.types.codes[rows & (days >= first) & (days <= last)], minlength=len(log.types.names)
    )
    return tuple((counts / weeks).tolist())


def visit_type_of(fit: Fit, fallback_no_show: float | None = None) -> VisitType | None:
    if fit.mean is None:
        return None
    mean = max(round(fit.mean, 2), 0.1)
    sd = min(round(TYPICAL_SPREAD * mean if fit.sd is None else fit.sd, 2), 10 * mean)
    recorded = tuple(
        max(round(each, 2), 0.01) for each in Duration.from_samples(np.maximum(fit.minutes, 0.02)).samples
    )
    no_show = round(fit.no_show, 4) if fallback_no_show is None else fallback_no_show
    return VisitType(fit.name, mean, sd, no_show, "lognormal" if fit.thin else fit.shape, recorded)
