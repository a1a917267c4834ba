"""What a log shows of its demand beyond the visits held: rebookings, follow-ups and a growing list."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from core.arrays import Flags
from core.history.log import VisitLog
from core.people import patient_key

_REBOOKED_WITHIN, _FOLLOWED_WITHIN, _RUN_IN = 56, 84, 42  # days
_LEAST_CASES, _CLEAR = 20, 2.5  # rows, and standard errors
_LEAST_FOLLOW_UPS, _NEARLY_ALL = 0.1, 0.85


class FollowUps(NamedTuple):
    """A first visit brings `visits` of this `type`, asked for after about so many `weeks`."""

    type: int
    visits: float
    weeks: int


def regulars(log: VisitLog) -> dict[str, str]:
    """Each clinician's `Clinician.regulars`: those who saw them most or, of two as often, last."""
    if len(log.clinicians.names) < 2:
        return {}
    rows = np.flatnonzero(log.attended & (log.patients.codes >= 0) & (log.clinicians.codes >= 0))
    rows = rows[np.argsort(np.nan_to_num(log.days[rows]), kind="stable")][::-1]
    pairs = log.patients.codes[rows].astype(np.int64) * len(log.clinicians.names) + log.clinicians.codes[rows]
    pairs, since, visits = np.unique(pairs, return_index=True, return_counts=True)
    patients, clinicians = np.divmod(pairs[np.lexsort((-since, visits))], len(log.clinicians.names))
    keys = defaultdict(list)
    for patient, clinician in dict(zip(patients.tolist(), clinicians.tolist(), strict=True)).items():
        keys[log.clinicians.names[clinician]].append(patient_key(log.patients.names[patient]))
    return {name: " ".join(sorted(own)) for name, own in keys.items()}


class Returns:
    """Each patient's bookings, in order of date. Types go by the log's codes."""

    def __init__(self, log: VisitLog) -> None:
        self._log, recorded = log, (log.attended | log.missed) & np.isfinite(log.days)
        self._booked: Flags = recorded | (np.isfinite(log.days) & (False if log.open is None else log.open))
        days = log.days[recorded] if recorded.any() else np.zeros(1)
        self._first, self._last = (float(np.quantile(days, share)) for share in (0.002, 0.998))
        rows = np.flatnonzero(self._booked & (log.patients.codes >= 0))
        rows = rows[np.lexsort((log.days[rows], log.patients.codes[rows]))]
        self._rows, self._who = rows, log.patients.codes[rows]

    def rebooks(self) -> float | None:
        """The share of no-shows who book again, beyond those who would have come back anyway.

        None unless the log has enough of them, and IDs that recur.
        """
        log, rows = self._log, self._rows
        rows = rows[np.lexsort((log.days[rows], log.types.codes[rows], self._who))]
        who, kinds, days = log.patients.codes[rows], log.types.codes[rows], log.days[rows]
        is_back = np.append(
            (np.diff(who) == 0) & (np.diff(kinds) == 0) & (np.diff(days) <= _REBOOKED_WITHIN), False
        )
        can_tell = days <= self._last - _REBOOKED_WITHIN
        if (can_tell & log.missed[rows]).sum() < _LEAST_CASES or not is_back.any():
            return None
        came, missed = can_tell & log.attended[rows], can_tell & log.missed[rows]
        by_type = np.bincount(kinds[came], is_back[came], kinds.max() + 1)
        anyway = (by_type / np.maximum(np.bincount(kinds[came], minlength=len(by_type)), 1))[kinds[missed]]
        excess, error = (is_back[missed] - anyway).sum(), np.sqrt((anyway * (1 - anyway)).sum())
        return round(min(float(excess / (1 - anyway).sum()), 1), 2) if excess > _CLEAR * error else 0.0

    def follow_ups(self) -> dict[int, FollowUps]:
        """For each type that is nearly always a patient's first: the commonest other type that follows it."""
        log, rows, who = self._log, self._rows, self._who
        kinds, days = log.types.codes[rows], log.days[rows]
        asked = np.fmin(log.requested[rows], days)
        is_first = np.append(True, np.diff(who) != 0)[: len(rows)]
        # One who missed a first visit and came to the next is new all the same.
        is_first[1:] |= is_first[:-1] & log.missed[rows[:-1]] & (np.diff(kinds) == 0)
        can_tell = (
            log.attended[rows] & (days >= self._first + _RUN_IN) & (days <= self._last - _FOLLOWED_WITHIN)
        )
        found = {}
        for kind in np.unique(kinds[can_tell]).tolist():
            visits = np.flatnonzero(can_tell & (kinds == kind))
            if len(visits) < _LEAST_CASES or is_first[visits].mean() < _NEARLY_ALL:
                continue
            delays: dict[int, list[float]] = defaultdict(list)
            for visit, end in zip(visits, who.searchsorted(who[visits], "right"), strict=True):
                for later in range(visit + 1, end):
                    if kinds[later] != kind and not (
                        log.missed[rows[later - 1]] and kinds[later - 1] == kinds[later]
                    ):
                        delays[int(kinds[later])].append(max(asked[later] - days[visit], 0))
            for other, count in Counter({each: len(own) for each, own in delays.items()}).most_common(1):
                if count >= _LEAST_FOLLOW_UPS * len(visits):
                    weeks = min(round(float(np.mean(delays[other])) / 7), 156)
                    found[kind] = FollowUps(other, min(round(count / len(visits), 1), 100), weeks)
        return found

    def growing(self) -> dict[int, float]:
        """The bookings made a week, for the types of which clearly more were made than were held."""
        log, weeks = self._log, (self._last - self._first + 1) / 7
        if weeks < 8 or np.isfinite(log.requested[self._booked]).mean() < 0.9:
            return {}
        made, recorded = (
            np.bincount(log.types.codes, self._booked & (days >= self._first) & (days <= self._last))
            for days in (log.requested, log.days)
        )
        is_clear = made - recorded > np.maximum(_CLEAR * np.sqrt(made), 0.05 * recorded)
        return {kind: float(made[kind] / weeks) for kind in np.flatnonzero(is_clear).tolist()}
