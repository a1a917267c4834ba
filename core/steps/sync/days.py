"""An export's rows by clinician and date, and which of the roster's days they speak for."""

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from core.clock import DAY, LAST_DATE, ONE_DAY, Dates
from core.roster.absence import Hours
from core.workspace.blocked import Blocked, joined, outside
from core.workspace.list_rows import Listing, ListRow
from core.workspace.system_record import Whereabouts

_LAST_BLOCK = 60.0  # minutes, for blocked time that has no length and no row after it
_LONGEST_UNSAID = 60.0  # minutes from a row to the next that still count as its slot
_A_DAY_AWAY, _LATEST_MORNING = 360, 10 * 60
_LONGEST_LEAVE = 732  # days

DayKey = tuple[datetime.date, str]


@dataclass
class ExportedDay:
    """One clinician's rows of one date. `away` is the note of their leave, if it takes the whole day."""

    date: datetime.date
    clinician: str
    patients: list[ListRow] = field(default_factory=list)
    empty_slots: list[ListRow] = field(default_factory=list)
    blocked: list[Blocked] = field(default_factory=list)
    away: str | None = None

    @property
    def times(self) -> list[float]:
        """The times of its patients and empty slots."""
        return [row.line.time for row in (*self.patients, *self.empty_slots) if row.line.time is not None]


class Coverage:
    """An export is the whole truth for the dates, the clinicians and the sites that it has rows for.

    Leave that runs over several dates does not widen that.
    """

    def __init__(self, listing: Listing) -> None:
        rows = (*listing.patients, *listing.empty_slots, *listing.cancelled)
        self.dates = {row.date for row in rows if row.date}
        self.clinicians = {row.clinician for row in rows}
        self.sites = {row.site.casefold() for row in rows} - {""}
        short = (row for row in listing.blocked if row.date and (row.slot or 0) <= DAY)
        self.also = {(row.date, row.clinician) for row in short if row.date}
        every = self.dates | {date for date, _ in self.also}
        self.span = Dates(min(every), max(every)) if every else None

    def covers(self, date: datetime.date | None, clinician: str) -> bool:
        return (date in self.dates and clinician in self.clinicians) or (date, clinician) in self.also

    def has_site(self, site: str) -> bool:
        return not (site and self.sites) or site.casefold() in self.sites

    def spans(self, date: datetime.date | None, clinician: str) -> bool:
        """Whether it would have had this day's rows, had there been any."""
        is_within = self.span is not None and date is not None and date in self.span
        return (is_within and clinician in self.clinicians) or self.covers(date, clinician)

    def reaches(self, where: Whereabouts | None) -> bool:
        return where is not None and self.spans(where.date, where.clinician)


def with_implied_slots(listing: Listing) -> Listing:
    """Where every slot has a row, the empty ones too, one without a length lasts until the next."""
    if not listing.empty_slots or all(row.slot for row in (*listing.patients, *listing.empty_slots)):
        return listing
    starts = _starts((*listing.patients, *listing.empty_slots, *listing.blocked))
    gaps = {(key, start): later - start for key, times in starts.items() for start, later in pairwise(times)}
    usual = Counter(gap for gap in gaps.values() if gap <= _LONGEST_UNSAID).most_common(1)

    def with_slot(row: ListRow) -> ListRow:
        gap = DAY if row.line.time is None else gaps.get(((row.date, row.clinician), row.line.time), DAY)
        slot = gap if gap <= _LONGEST_UNSAID else usual[0][0] if usual else None
        return row if row.slot else replace(row, slot=slot)

    patients, empty = (tuple(map(with_slot, rows)) for rows in (listing.patients, listing.empty_slots))
    return replace(listing, patients=patients, empty_slots=empty)


def _starts(rows: Iterable[ListRow]) -> dict[tuple[datetime.date | None, str], list[float]]:
    starts: dict[tuple[datetime.date | None, str], set[float]] = {}
    for row in rows:
        if row.line.time is not None:
            starts.setdefault((row.date, row.clinician), set()).add(row.line.time)
    return {key: sorted(times) for key, times in starts.items()}


def days_of(listing: Listing) -> dict[DayKey, ExportedDay]:
    days: dict[DayKey, ExportedDay] = {}

    def day_of(date: datetime.date, clinician: str) -> ExportedDay:
        if (date, clinician) not in days:
            days[date, clinician] = ExportedDay(date, clinician)
        return days[date, clinician]

    for row in listing.patients:
        assert row.date
        day_of(row.date, row.clinician).patients.append(row)
    for row in listing.empty_slots:
        if row.date and row.line.time is not None:
            day_of(row.date, row.clinician).empty_slots.append(row)
    starts = _starts((*listing.patients, *listing.empty_slots, *listing.blocked)) if listing.blocked else {}
    for row in listing.blocked:
        for date, block in _blocks(row, starts.get((row.date, row.clinician), [])):
            day_of(date, row.clinician).blocked.append(block)
    for day in days.values():
        if day.blocked:
            _settle_blocks(day)
    return days


def _blocks(row: ListRow, starts: list[float]) -> Iterator[tuple[datetime.date, Blocked]]:
    """Yields the row's blocked time on each of its dates. Without a length it lasts until the next row."""
    if row.date is None or (row.line.time is None and not row.is_leave and (starts or row.slot)):
        return
    start = 0.0 if row.line.time is None else row.line.time  # without a time, it takes the whole day
    last = DAY if row.is_leave or row.line.time is None else start + _LAST_BLOCK
    end = start + row.slot if row.slot else next((time for time in starts if time > start), last)
    if row.line.time is None:
        end = max(end, DAY)
    for offset in range(min(int((end - 1) // DAY) + 1, _LONGEST_LEAVE, (LAST_DATE - row.date).days)):
        if (hours := Hours(max(start - offset * DAY, 0), min(end - offset * DAY, DAY))).start < hours.end:
            yield row.date + offset * ONE_DAY, Blocked(*hours, row.note)


def _settle_blocks(day: ExportedDay) -> None:
    """A day that is all blocked is leave. On any other, a patient who is booked in blocked time has it."""
    stretches = joined(block.hours for block in day.blocked)
    is_long = (
        sum(end - start for start, end in stretches) >= _A_DAY_AWAY and stretches[0].start <= _LATEST_MORNING
    )
    if is_long and not day.patients and not day.empty_slots:
        day.away, day.blocked = max(day.blocked, key=lambda block: block.end - block.start).note, []
        return
    booked = [
        Hours(row.line.time, row.line.time + (row.slot or 5.0))
        for row in day.patients
        if row.line.time is not None
    ]
    parts = (Blocked(*part, block.note) for block in day.blocked for part in outside(block.hours, booked))
    day.blocked = sorted(set(parts), key=lambda block: (block.hours, block.note))


def rows_by_day(rows: Iterable[ListRow]) -> dict[DayKey, list[ListRow]]:
    """Return the rows that have a date, by that date and their clinician."""
    found: dict[DayKey, list[ListRow]] = {}
    for row in rows:
        if row.date:
            found.setdefault((row.date, row.clinician), []).append(row)
    return found
