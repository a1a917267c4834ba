"""Finding the visits that had no place of their own because they came on the day: walk-ins and add-ons."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.history.log import VisitLog

_MINUTES_BETWEEN_LISTS = 10_000  # on a time line that has every clinician's day, one after another


@dataclass(frozen=True)
class AddOnParameters:
    # A time that is booked for its type on this share of a weekday's dates is a place, even a same-day one.
    share_of_dates: float = 0.3
    # Where most of a type are add-ons, some time gets that many by chance, so a place needs this share.
    share_of_dates_among_add_ons: float = 0.55
    # With fewer dates than these, nothing can be said not to recur.
    least_dates: int = 4
    # A type has add-ons if so many of its same-day bookings are in no place, and this share are on top of
    # others. Those that only fill the gaps of an open book are ordinary bookings.
    least_cases: int = 10
    share_on_top: float = 0.5
    least_in_a_block: int = 3  # bookings at one time
    # Without dates of booking, this share of the type must be in no place, and of the other types in one.
    clear_share: float = 0.7


PARAMETERS = AddOnParameters()


def walk_ins(log: VisitLog) -> Flags:
    """Return the visits that have no booked time, in a log that has those for most."""
    return log.attended & np.isnan(log.booked) & np.isfinite(log.days + np.fmin(log.arrival, log.started))


def add_ons(log: VisitLog, slots: Floats) -> Flags:
    """Return the visits that were fitted in on the day, on top of others. `slots` has each row's length."""
    found = np.zeros(len(slots), bool)
    rows = np.flatnonzero((log.attended | log.missed) & np.isfinite(log.days + log.booked))
    lead = (log.days - log.requested)[rows]
    if not ((lead == 0) | np.isnan(lead)).any():
        return found
    kinds, recurrence = log.types.codes[rows], _recurrence(log, rows)
    is_stray = recurrence < PARAMETERS.share_of_dates
    is_on_top = _are_on_top(log, rows, slots[rows], ~(is_stray & (lead == 0)))
    for kind in np.unique(kinds[is_stray]).tolist():
        own = kinds == kind
        suspects = own & is_stray & (lead == 0)
        if np.isnan(lead[own]).all() and not own.all():
            is_clear = min(is_stray[own].mean(), 1 - is_stray[~own].mean()) >= PARAMETERS.clear_share
            suspects = own & is_stray & is_clear
        if suspects.sum() >= PARAMETERS.least_cases and is_on_top[suspects].mean() >= PARAMETERS.share_on_top:
            if suspects.sum() >= PARAMETERS.clear_share * own.sum():
                suspects |= own & ~(lead > 0) & (recurrence < PARAMETERS.share_of_dates_among_add_ons)
            found[rows[suspects]] = True
    return found


def _numbered(*columns: np.ndarray) -> Ints:
    """Return a number for each row that is the same just where all these columns are."""
    numbers = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        values, codes = np.unique(column, return_inverse=True)
        numbers = np.unique(numbers * len(values) + codes, return_inverse=True)[1]
    return numbers


def _recurrence(log: VisitLog, rows: Ints) -> Floats:
    """Return, for each row, on what share of its clinician's like weekdays its type is booked at its time."""
    days = log.days[rows]
    weekday = _numbered(log.clinicians.codes[rows], days % 7)
    place = _numbered(weekday, log.booked[rows], log.types.codes[rows])

    def dates_with(groups: Ints) -> Ints:
        firsts = np.unique(_numbered(groups, days), return_index=True)[1]
        return np.bincount(groups[firsts])[groups]

    dates = dates_with(weekday)
    return np.where(dates < PARAMETERS.least_dates, 1.0, dates_with(place) / dates)


def _are_on_top(log: VisitLog, rows: Ints, slots: Floats, is_ordinary: Flags) -> Flags:
    """Return whether each row begins while its list already has its usual number of slots under way."""
    starts = _numbered(log.clinicians.codes[rows], log.days[rows]) * _MINUTES_BETWEEN_LISTS + log.booked[rows]
    begun = np.sort(starts).searchsorted(starts, "right")
    at_once = begun - np.sort(starts + slots).searchsorted(starts + 1e-3, "right")
    if not is_ordinary.any():
        return at_once > 1
    _, sharing = np.unique(starts[is_ordinary], return_counts=True)
    if np.median(sharing.repeat(sharing)) >= PARAMETERS.least_in_a_block:
        return np.ones(len(rows), bool)  # The time between blocks is taken, though no slot shows it.
    # A block of patients at one time is not so many clinicians, so the count is taken at the end of a slot.
    ends = (starts + slots - 1e-3)[is_ordinary]
    usual = np.sort(starts[is_ordinary]).searchsorted(ends) - np.sort(ends).searchsorted(ends)
    return at_once > np.quantile(usual, 0.25, method="lower")
