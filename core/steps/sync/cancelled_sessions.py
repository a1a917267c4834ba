"""Cancelling the sessions whose every booking the clinic has cancelled, and opening those that are back."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from core.clock import clock_text, date_text, today
from core.roster.absence import MIDDAY
from core.steps.sync.days import rows_by_day
from core.workspace.catalogue import Catalogue
from core.workspace.diary import Diary
from core.workspace.lines import Booking
from core.workspace.list_rows import Listing, ListRow
from core.workspace.sessions import DatedSession, Status

_ENOUGH_TO_MENTION = 3  # cancellations that empty a session, when the export does not say whose they were
_OUTWEIGHING_EMPTY_SLOTS = 2  # cancellations by the clinic; after just one, listed slots mean that it runs
_MOST_NAMED = 4  # sessions in one note


def with_cancelled_sessions(catalogue: Catalogue, diary: Diary, listing: Listing) -> tuple[Diary, list[str]]:
    """Return the diary with its coming sessions cancelled or opened as the export shows, and notes on that.

    A session that the user has opened again stays open, though later exports still show its cancellations.
    """
    cancelled, live = rows_by_day(listing.cancelled), rows_by_day((*listing.patients, *listing.hidden))
    empty = rows_by_day(listing.empty_slots)
    closed_before = {(each.date, each.clinician) for each in diary.sessions if each.cancelled_in_system}
    closed, confirmed, emptied, opened = [], [], [], _those_that_ran(diary)
    parts: list[str] = []
    for day in sorted(key for key in cancelled.keys() | closed_before if key[0] >= today()):
        for session in (each for each in diary.drawn_on(day[0]) if each.clinician == day[1]):
            if session.status is not Status.OPEN and _has_run(session):
                continue
            rows, has_slots = (
                _within(session, cancelled.get(day, ())),
                bool(_within(session, empty.get(day, ()))),
            )
            by_clinic = sum(row.cancelled_by_clinic for row in rows)
            has_patients = bool(_within(session, live.get(day, ())))
            if has_patients and session.status is Status.OPEN:
                parts += _cancelled_parts(catalogue, session, rows, _within(session, live.get(day, ())))
            if session.cancelled_in_system:
                if has_patients or (has_slots and not by_clinic):
                    opened.append(replace(session, status=Status.OPEN, cancelled_in_system=False))
            elif has_patients or _has_exported_bookings(session):
                continue
            elif not diary.running_part(session):
                if by_clinic and session.status is Status.CANCELLED:
                    confirmed.append(replace(session, cancelled_in_system=True))
            elif by_clinic >= (_OUTWEIGHING_EMPTY_SLOTS if has_slots else 1):
                closed.append(replace(session, status=Status.CANCELLED, cancelled_in_system=True))
            elif len(rows) >= _ENOUGH_TO_MENTION and not has_slots:
                emptied.append(session)
    notes = [
        *_note(
            "The clinic has cancelled every booking of these, but their times are still offered. If they are "
            "off, add half a day's leave or a break",
            parts,
        ),
        *_note("Cancelled, since the clinic has cancelled all of their bookings", _labels(closed)),
        *_note("Open again, since the export has appointments in them", _labels(opened)),
        *_note(
            "Every booking is cancelled in these, so cancel them in the Roster tab if they are off",
            _labels(emptied),
        ),
    ]
    if not (closed or confirmed or opened):
        return diary, notes
    return diary.with_whole_sessions([*closed, *confirmed, *opened]), notes


def _those_that_ran(diary: Diary) -> list[DatedSession]:
    """Return the sessions that went ahead though they were cancelled or needed cover, as open ones."""
    return [
        replace(session, status=Status.OPEN, cancelled_in_system=False)
        for session in diary.sessions
        if session.status is not Status.OPEN and _has_run(session)
    ]


def _has_run(session: DatedSession) -> bool:
    """Return whether all of its patients were seen in it. A clinician may have gone home after some."""
    seen = [each.system.attended and _is_exported_in(each, session) for each in session.bookings]
    return bool(seen) and all(seen)


def _is_exported_in(booking: Booking, session: DatedSession) -> bool:
    record = booking.system.exported
    return record is not None and (record.date, record.clinician) == (session.date, session.clinician)


def _within(session: DatedSession, rows: Iterable[ListRow]) -> list[ListRow]:
    return [row for row in rows if row.line.time is None or session.hours.holds(row.line.time)]


def _has_exported_bookings(session: DatedSession) -> bool:
    """Return whether the booking system may still have someone in it, such as a patient filtered out."""
    return any(_is_exported_in(booking, session) for booking in session.bookings)


def _cancelled_parts(
    catalogue: Catalogue, session: DatedSession, cancelled: list[ListRow], live: list[ListRow]
) -> Iterator[str]:
    """Yield a half day, a class or the end of a running session, if the clinic has cancelled all of it."""

    def part_of(row: ListRow) -> Iterator[str]:
        if (time := row.line.time) is not None:
            yield "the morning" if time < MIDDAY else "the afternoon"
            if catalogue.is_class(row.line):
                yield f"“{row.line.type}” at {clock_text(time)}"

    booked = {part for row in live for part in part_of(row)}
    counts = Counter(part for row in cancelled if row.cancelled_by_clinic for part in part_of(row))
    for part, count in counts.items():
        if count > 1 and part not in booked:
            yield f"{part} of {date_text(session.date)}, {session.clinician}"
            return
    last = max((row.line.time for row in live if row.line.time is not None), default=session.end)
    times = (row.line.time for row in cancelled if row.cancelled_by_clinic and row.line.time is not None)
    if len(later := [time for time in times if time > last]) > 1:
        yield f"{date_text(session.date)}, {session.clinician}, from {clock_text(min(later))}"


def _labels(sessions: list[DatedSession]) -> list[str]:
    return [session.label for session in sessions]


def _note(what: str, names: list[str]) -> list[str]:
    more = f"; and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
    return [f"{what}: {'; '.join(names[:_MOST_NAMED])}{more}."] if names else []
