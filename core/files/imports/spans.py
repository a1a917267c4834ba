"""The minutes from one column to another: clock times, or counts of seconds or minutes from any origin."""

import numpy as np

from core.arrays import Floats
from core.clock import DAY
from core.files.imports.profile import Profile
from core.files.imports.settings import ImportSettings
from core.files.tables.dates import Moments
from core.files.tables.numbers import MINUTES_IN, Lengths, read_number, unit_by_size, unit_in
from core.files.tables.table import TableColumn

_LONGEST_TYPICAL = 360.0  # minutes


def minutes_between(start: Moments, end: Moments) -> Floats:
    """Allowing for midnight, and for 12-hour clocks that lack am and pm."""
    minutes = end.clocks - start.clocks
    past_one = (minutes < 0) & (minutes + DAY / 2 < 180) & (start.clocks < 13 * 60)
    by_clock = np.where(past_one, minutes + DAY / 2, np.where(minutes < -DAY * 0.75, minutes + DAY, minutes))
    days = end.days - start.days
    if start.other_days is not None or end.other_days is not None:  # the reading that makes a visit short
        other = (end.days if end.other_days is None else end.other_days) - (
            start.days if start.other_days is None else start.other_days
        )
        days = np.where(np.abs(other) < np.abs(days), other, days)
    return np.where(np.isnan(days) | (days == 0), by_clock, minutes + DAY * days).round(6)


def typical(values: Floats) -> float:
    """The median of those known, or NaN."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else np.nan


def are_offsets(start: Profile, end: Profile) -> bool:
    """1210 and 2350 could be clock times, but no visit lasts from the one to the other."""
    if not (start.is_bare and end.is_bare):
        return False
    minutes = minutes_between(start.moments, end.moments)
    return not (start.is_clock and end.is_clock and 0 <= typical(minutes) <= _LONGEST_TYPICAL)


def between_offsets(start: TableColumn, end: TableColumn, settings: ImportSettings) -> Lengths:
    first, last = (
        each.spread([read_number(text, settings.decimal) for text in each.texts]) for each in (start, end)
    )
    name = f"{end.heading} − {start.heading}"
    if stated := settings.unit or unit_in(start.heading):
        return Lengths((last - first) * MINUTES_IN[stated], "")
    unit = unit_by_size(name, typical(last - first))
    return Lengths((last - first) * MINUTES_IN[unit], unit)
