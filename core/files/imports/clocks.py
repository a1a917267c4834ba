"""Putting a file's times on the clinic's clock: out of UTC, and into the afternoon."""

import datetime
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.clock import DAY, zone_named
from core.files.tables.dates import Moments
from core.files.tables.table import Table, TableColumn
from core.files.tables.text import key_of

_UTC = re.compile(
    r"(?i)(?:\d ?(?:z|utc|gmt)|:\d\d(?:[.,]\d+)? ?[+-]00(?::?00)?)$|m (?:utc|gmt)$|^1\d{9}(?:\d{3})?$"
)
_OFFSET = re.compile(r":\d\d(?:[.,]\d+)? ?[+-]\d\d(?::?\d\d)?$")
_SAYS_WHICH_HALF = re.compile(r"(?i)\d ?[ap]\.? ?m?\.?$|\d[ T]0\d:|\dZ$|^\d{10}")
NOON, DAWN, _NIGHT = DAY / 2, 6 * 60, 22 * 60
_LEAST_SORTED = 5  # steps from row to row, for their order not to be chance
_LONGEST_PAUSE = 120  # minutes, from one time of an evening list to the next


class OnTheClock(NamedTuple):
    """The moments by role, and what was done to them."""

    moments: dict[str, Moments]
    notes: list[str]


def on_the_clock(
    table: Table, columns: Mapping[str, TableColumn], written: Mapping[str, Moments], zone_name: str
) -> OnTheClock:
    """`written` are the moments of "date", and of each role that holds a time of day."""
    moments, notes, zone = dict(written), [], zone_named(zone_name)
    roles, date = [role for role in written if role != "date"], written["date"]
    zoned = {role: rows for role in roles if (rows := in_utc(columns[role], table)).any()}
    for role, rows in zoned.items():
        days = np.where(np.isnan(written[role].days), date.days, written[role].days)
        moments[role], shift = _from_utc(written[role], rows, days, zone)
        if moments["date"] is date and role in ("booked", "start"):
            moments["date"] = _moved(date, shift)
    if zoned:
        notes.append(f"Times in UTC were converted to {zone_name or 'this computer’s time zone'}.")
        return OnTheClock(moments, notes)
    who = columns["clinician"].codes if "clinician" in columns else 0
    lists = np.nan_to_num(date.days).astype(np.int64) * 100_000 + who
    afternoons = _afternoons(columns, {role: written[role].clocks for role in roles}, lists)
    is_pm = _called(table, "pm", _holds_halves)
    for role in roles:
        clocks = written[role].clocks  # an afternoon's patient may arrive at 11:50
        rows = afternoons.get(role, False) | (is_pm & (clocks >= 60) & (clocks < _NIGHT - NOON))
        if rows.any():
            moments[role] = replace(written[role], clocks=written[role].clocks + NOON * rows)
            notes = notes or [f"Times such as “{columns[role][int(rows.argmax())]}” were taken as afternoon."]
    return OnTheClock(moments, notes)


def _called(table: Table, word: str, is_such_a_column: Callable[[TableColumn], object]) -> Flags:
    """The rows that say this in a column of its own."""
    rows = np.zeros(len(table), bool)
    for column in filter(is_such_a_column, table.columns):
        rows |= column.where(lambda text: key_of(text).removeprefix("etc ") == word)
    return rows


def _holds_halves(column: TableColumn) -> bool:
    return len(column.texts) < 9 and set(map(key_of, column.texts)) <= {"am", "pm", ""}


def _holds_zones(column: TableColumn) -> bool:
    return key_of(column.heading) in ("time zone", "timezone", "zone", "tz")


def in_utc(column: TableColumn, table: Table) -> Flags:
    """Beside other offsets, +00:00 is the clinic's own winter time."""
    ends = column.texts[:: max(len(column.texts) // 2000, 1)]
    is_headed = bool(
        re.search(r"(?i)(?<![a-z])utc(?![a-z]|\s*[+-])|(?<=[a-z])(?-i:Utc|UTC)$", column.heading)
    )
    is_called_so = _called(table, "utc", _holds_zones)
    if not is_headed and not is_called_so.any() and not any(map(_UTC.search, ends)):
        return np.zeros(len(column.codes), bool)
    marked, has_offset = column.where(_UTC.search), column.where(_OFFSET.search)
    if (has_offset & ~marked).any():
        return marked & ~has_offset
    return marked | is_headed | is_called_so


def _from_utc(
    moments: Moments, rows: Flags, days: Floats, zone: datetime.tzinfo | None
) -> tuple[Moments, Floats]:
    """The moments with these rows on the zone's clock, and the days by which each row's date moves."""
    rows = rows & np.isfinite(days + moments.clocks)
    quarters, inverse = np.unique((days * DAY + moments.clocks)[rows] // 15, return_inverse=True)
    clocks = moments.clocks.copy()
    clocks[rows] += np.array([_offset(15 * quarter, zone) for quarter in quarters.tolist()])[inverse]
    shift = np.where(rows, clocks // DAY, 0)
    return _moved(replace(moments, clocks=clocks - DAY * shift), shift), shift


def _moved(moments: Moments, days: Floats) -> Moments:
    other = None if moments.other_days is None else moments.other_days + days
    return replace(moments, days=moments.days + days, other_days=other)


def _offset(minutes: float, zone: datetime.tzinfo | None) -> float:
    """The minutes by which the zone is ahead of UTC at this moment."""
    try:
        moment = datetime.datetime.min + datetime.timedelta(minutes=minutes - DAY)
        offset = moment.replace(tzinfo=datetime.UTC).astimezone(zone).utcoffset()
    except (OverflowError, OSError, ValueError):  # a date that the system's clock cannot show
        return 0.0
    return offset.total_seconds() / 60 if offset else 0.0


def _afternoons(
    columns: Mapping[str, TableColumn], clocks: Mapping[str, Floats], lists: Ints
) -> dict[str, Flags]:
    """By role, the rows whose time lacks its “pm”. No clinic sees patients at 1:30 at night and by day.

    `lists` is equal for one clinician's rows of one date.
    """
    every = np.concatenate([np.empty(0), *clocks.values()])
    early = (every >= 60) & (every < DAWN)
    if not early.any() or ((every > 0) & (every < 60)).any() or (every >= _NIGHT).any():
        return {}
    has_24_hours, found = bool((every >= NOON + 60).any()), {}
    for role, times in clocks.items():
        column = columns[role]
        is_open = ~column.where(_SAYS_WHICH_HALF.search)
        if has_24_hours:
            is_open &= ~column.where(lambda text: text.startswith("0"))
        found[role] = _with_evenings(times, is_open & (times >= 60) & (times < DAWN), is_open, lists)
    return found


def _with_evenings(times: Floats, rows: Flags, is_open: Flags, lists: Ints) -> Flags:
    """6:15 is in the evening if it follows an afternoon's time on its list: closely, or in a sorted file."""
    far = _following(times, rows.copy(), is_open, lists, NOON)
    known = np.flatnonzero(np.isfinite(times))
    known = known[np.argsort(lists[known], kind="stable")]
    steps = np.diff((times + NOON * far)[known])[np.diff(lists[known]) == 0]
    is_sorted = len(steps) >= _LEAST_SORTED and (steps >= 0).all()
    return far if is_sorted else _following(times, rows, is_open, lists, _LONGEST_PAUSE)


def _following(times: Floats, rows: Flags, is_open: Flags, lists: Ints, longest_pause: float) -> Flags:
    latest: dict[int, float] = {}
    for row in np.flatnonzero(is_open & (times < _NIGHT - NOON)).tolist():
        key, time = int(lists[row]), float(times[row])
        rows[row] |= 0 <= time - latest.get(key, -DAY) <= longest_pause
        if rows[row]:
            latest[key] = time
    return rows
