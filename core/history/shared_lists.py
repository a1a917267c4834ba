"""Finding the clinicians who work from one list, in a log that names whoever saw each patient.

On a shared list, a patient whom one clinician sees is one whom the other does not. So at any time of the
session, one has more patients than usual just when the other has fewer. Separate lists show no such thing.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.clock import DAY
from core.history.log import Labels, VisitLog
from core.progress import checkpoint


@dataclass(frozen=True)
class SharedListParameters:
    # Booked times are compared in steps of so many minutes, over so many of the latest weeks.
    step: int = 5
    weeks: int = 104
    # Two clinicians may share a list in the morning only, so each side of this time is judged for itself.
    afternoon: int = 13 * 60
    # The correlation of two clinicians' numbers must be below this, by so many standard errors.
    correlation: float = -0.15
    errors: float = 5.0
    # Fewer will do where only one of them has no-shows and bookings to come, as the owner of a list does.
    errors_beside_an_owner: float = 2.5
    owners_share_not_seen: float = 0.05
    # A half day with no more than this share of the pair's evidence goes with the rest of their week.
    thin_share: float = 0.05
    most_clinicians: int = 100


PARAMETERS = SharedListParameters()


class _Agreement(NamedTuple):
    """Sums over the times at which two clinicians were both at work, with a row and a column for each."""

    products: Floats
    squares: Floats  # of the row's clinician
    times: Floats

    @property
    def correlation(self) -> Floats:
        return self.products / np.sqrt(np.maximum(self.squares * self.squares.T, 1e-9))


def with_those_who_saw_them(log: VisitLog) -> tuple[Labels, Labels]:
    """Return whose list each row was on, and who saw the patient. Both have the same names.

    A “Seen by” column counts only for the lists that several people work from on most of their dates.
    """
    owners = log.clinicians
    if not log.seen_by:
        return owners, owners
    names, seers = list(owners.names), owners.codes.copy()
    is_named = (log.seen_by.codes >= 0) & log.attended & np.isfinite(log.days)
    for owner in np.unique(owners.codes[is_named]).tolist()[: PARAMETERS.most_clinicians]:
        rows = is_named & (owners.codes == owner)
        dates, _ = np.unique([log.days[rows], log.seen_by.codes[rows]], axis=1)
        if np.median(np.unique(dates, return_counts=True)[1]) < 2:
            continue
        for code in np.unique(log.seen_by.codes[rows]).tolist():
            name, known = log.seen_by.names[code], [each.casefold() for each in names]
            if name.casefold() not in known:
                names.append(name)
            seers[rows & (log.seen_by.codes == code)] = [*known, name.casefold()].index(name.casefold())
    return Labels(names, owners.codes), Labels(names, seers)


def under_one_name(log: VisitLog) -> VisitLog:
    """Return the log with all the rows of a shared list under the clinician whose list it is."""
    count, codes = len(log.clinicians.names), log.clinicians.codes.copy()
    timed = np.isfinite(log.days + log.booked) & (log.booked < DAY) & (codes >= 0)
    kept = timed & (log.attended | log.missed)
    if not (1 < count <= PARAMETERS.most_clinicians and kept.any()):
        return log
    kept &= log.days > np.quantile(log.days[kept], 0.99) - 7 * PARAMETERS.weeks
    half_days = np.where(timed, 2 * (log.days % 7) + (log.booked >= PARAMETERS.afternoon), -1).astype(int)
    by_half = {half: _agreement(log, kept & (half_days == half)) for half in np.unique(half_days[kept])}
    overall = _Agreement(*np.sum(list(by_half.values()), axis=0))
    not_seen = np.bincount(codes[timed], ~log.attended[timed], count)
    pairs = _pairs_that_share(overall, not_seen / np.maximum(np.bincount(codes[timed], None, count), 1))
    if not pairs.any():
        return log
    for half, agreement in by_half.items():
        is_thin = agreement.times <= PARAMETERS.thin_share * overall.times
        linked = (
            pairs & (agreement.times > 0) & (is_thin | (agreement.correlation < PARAMETERS.correlation / 2))
        )
        rows = half_days == half
        for team in _teams(linked):
            theirs = rows & np.isin(codes, team)
            # The list is theirs who has its no-shows and its bookings to come, or else who sees most of it.
            claims = np.bincount(codes[theirs], 1 + len(codes) * ~log.attended[theirs])
            codes[theirs] = claims.argmax()
    return replace(log, clinicians=Labels(log.clinicians.names, _with_walk_ins(log, codes)))


def _agreement(log: VisitLog, rows: Flags) -> _Agreement:
    checkpoint()
    _, date = np.unique(log.days[rows], return_inverse=True)
    _, time = np.unique(log.booked[rows] // PARAMETERS.step, return_inverse=True)
    counts = np.zeros((date.max() + 1, time.max() + 1, len(log.clinicians.names)))
    np.add.at(counts, (date, time, log.clinicians.codes[rows]), 1)
    has_begun, has_more = counts.cumsum(axis=1) > 0, counts[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    at_work = (has_begun & has_more).astype(float)
    usual = counts.sum(axis=0) / np.maximum(at_work.sum(axis=0), 1)
    surplus, at_work = (each.reshape(-1, counts.shape[2]) for each in ((counts - usual) * at_work, at_work))
    return _Agreement(surplus.T @ surplus, (surplus**2).T @ at_work, at_work.T @ at_work)


def _pairs_that_share(overall: _Agreement, share_not_seen: Floats) -> Flags:
    is_an_owner, is_none = share_not_seen >= PARAMETERS.owners_share_not_seen, share_not_seen == 0
    beside_an_owner = np.outer(is_an_owner, is_none) | np.outer(is_none, is_an_owner)
    needed = np.where(beside_an_owner, PARAMETERS.errors_beside_an_owner, PARAMETERS.errors)
    correlation = overall.correlation
    return (correlation < PARAMETERS.correlation) & (-correlation * np.sqrt(overall.times) > needed)


def _teams(linked: Flags) -> list[list[int]]:
    """Return the groups of clinicians who are linked to each other, directly or through a colleague."""
    teams: list[set[int]] = []
    for pair in np.argwhere(linked).tolist():
        joined = [team for team in teams if team & set(pair)]
        teams = [*(team for team in teams if team not in joined), set(pair).union(*joined)]
    return [sorted(team) for team in teams]


def _with_walk_ins(log: VisitLog, codes: Ints) -> Ints:
    """Return the codes with each row that has no booked time on the list that its clinician worked from."""
    began = np.fmin(log.arrival, log.started)
    keys = np.stack([log.days, log.clinicians.codes, np.fmin(log.booked, began) >= PARAMETERS.afternoon])
    moved = np.flatnonzero(codes != log.clinicians.codes)
    owners = dict(zip(map(tuple, keys[:, moved].T.tolist()), codes[moved].tolist(), strict=True))
    for row in np.flatnonzero(np.isnan(log.booked) & np.isfinite(began)).tolist():
        codes[row] = owners.get(tuple(keys[:, row].tolist()), codes[row])
    return codes
