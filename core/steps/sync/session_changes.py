"""Sessions that were opened, closed, covered or retimed here, and templates that were changed.

Each edit of the roster leaves `RosterNote`s in the workspace, and a note that undoes another cancels it. They
are paired into changes only when they are listed.
"""

import datetime
import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from core.clock import LAST_DATE, ONE_DAY, Dates, today
from core.roster.absence import Hours, hours_left
from core.roster.public_holidays import holiday_on
from core.workspace.blocked import joined
from core.workspace.diary import REMEMBERED, Diary
from core.workspace.edits.merging import with_the_same_names
from core.workspace.half_days import AWAY_HALF
from core.workspace.pattern import PatternSession
from core.workspace.roster_notes import RosterNote
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.workspace import Workspace

_LONGEST_CLOSURE = 366 * ONE_DAY  # of a longer one, only this much is listed


class RosterChangeKind(StrEnum):
    """What is to be done in the booking system. These are also the values of an export's `change` column."""

    OPENED = "session opened"
    CLOSED = "session closed"
    COVERED = "session covered"
    NEEDS_COVER = "session needs cover"
    RETIMED = "session retimed"
    OTHER_ROOM = "session moved to another room"
    NEW_TEMPLATE = "template changed"


class RosterChange(NamedTuple):
    """What the booking system has `before`, and should have `after`. Either may be missing."""

    kind: RosterChangeKind
    before: RosterNote | None
    after: RosterNote | None

    @property
    def notes(self) -> list[RosterNote]:
        return [note for note in (self.after, self.before) if note]


def with_changes_noted(before: Workspace, after: Workspace) -> Workspace:
    """Return the edited workspace, with notes of what the edit has done to the roster from today on."""
    if before.diary is after.diary:
        return after
    old, new = with_the_same_names(before, before, after)[0].diary, after.diary
    balance = Counter[RosterNote]()
    if old.pattern != new.pattern:
        kept = set(map(id, old.pattern)) & set(map(id, new.pattern))
        balance.update(_openings(each for each in new.pattern if id(each) not in kept))
        balance.subtract(_openings(each for each in old.pattern if id(each) not in kept))
    for date in sorted(date for date in set(_dates_that_differ(old, new)) if date >= today()):
        balance.update(_departures(new, date))
        balance.subtract(_departures(old, date))
    balance = Counter({note: count for note, count in balance.items() if count})
    if not balance:
        return after
    for note in after.roster_notes:
        if note.date >= today() - REMEMBERED:
            balance[replace(note, is_opened=True)] += 1 if note.is_opened else -1
    notes = (replace(note, is_opened=count > 0) for note, count in balance.items() for _ in range(abs(count)))
    return replace(after, roster_notes=tuple(notes))


def _openings(pattern: Iterable[PatternSession]) -> Counter[RosterNote]:
    """Return 1 for the date on which each series starts, and -1 for the first on which it no longer runs."""
    found = Counter[RosterNote]()
    for series in pattern:
        session, repeat = series.session, series.repeat
        endless = replace(series, repeat=replace(repeat, first=None, last=None), skipped=())
        places = sorted(
            (float(place.time or 0), place.type, float(place.slot or 0)) for place in session.all_places
        )
        digest = hashlib.sha256(
            repr((places, [(float(each.start), float(each.minutes)) for each in session.breaks])).encode()
        ).hexdigest()[:8]
        ends = [(repeat.first or today(), 1)]
        if repeat.last and repeat.last < LAST_DATE:
            ends.append((repeat.last + ONE_DAY, -1))
        for since, count in ends:
            if date := endless.next_date(max(since, today())):
                found[
                    RosterNote(
                        session.clinician,
                        date,
                        *session.hours,
                        True,
                        endless.repeat,
                        digest,
                        sum(_is_offered(session, session.hours, place.time) for place in session.all_places),
                        session.location,
                        series.history_id,
                    )
                ] += count
    return found


def _is_offered(session: DatedSession, hours: Hours, time: float | None) -> bool:
    """Return whether a place counts.

    A session that was made shorter keeps the others, but sets them aside.
    """
    return time is None or hours.holds(time) or (time >= session.end and session.extras.books_past_end)


def _dates_that_differ(old: Diary, new: Diary) -> Iterator[datetime.date]:
    for key in old.stored.keys() | new.stored.keys() if old.sessions is not new.sessions else ():
        versions = old.stored.get(key), new.stored.get(key)
        if versions[0] is not versions[1]:
            yield from (date for each in versions if each for date in (each.date, each.pattern_date) if date)
    if old.pattern is not new.pattern:
        was, now = (
            {(each.id, date) for each in side.pattern for date in each.skipped} for side in (old, new)
        )
        yield from (date for _, date in was ^ now)
    if old.absences is not new.absences:
        for spell in set(old.absences.leave) ^ set(new.absences.leave):
            if not spell.clinician:
                yield from Dates(spell.first, min(spell.last, spell.first + _LONGEST_CLOSURE))


def _departures(diary: Diary, date: datetime.date) -> Counter[RosterNote]:
    """Return 1 for the hours that this date has beyond the pattern's, and -1 for those that it lacks."""
    usual = (each for each in diary.pattern if each.repeat.falls_on(date, each.session.date))
    is_a_holiday = bool(holiday_on(diary.absences.holidays, date))
    found = Counter(_hours_worked(diary, date))
    if not is_a_holiday:
        found.subtract(_note_of(date, [each.session], each.session.hours, each.history_id) for each in usual)
    return found


def _hours_worked(diary: Diary, date: datetime.date) -> list[RosterNote]:
    """Return the hours that the booking system should have open. A session that needs cover still is."""

    parts: dict[tuple[str, str], list[tuple[DatedSession, Hours]]] = defaultdict(list)
    for session in diary.drawn_on(date):
        closures = [spell for spell in diary.leave_of(session) if not spell.clinician]
        if session.status is not Status.CANCELLED and (hours := hours_left(session.hours, closures)):
            parts[session.id.removesuffix(AWAY_HALF), session.clinician].append((session, hours))
    # To part a session in two, for half a day's leave, is no change as long as it keeps its clinician.
    return [
        _note_of(
            date, [session for session, own in halves if own.overlaps(hours)], hours, _identity(diary, key)
        )
        for (key, _), halves in parts.items()
        for hours in joined(own for _, own in halves)
    ]


def _identity(diary: Diary, session_id: str) -> str:
    """Return the id of the session's series, which outlasts changes to its template, or else its own."""
    session = diary.with_id(session_id)
    series = diary.pattern_of(session) if session else None
    return series.history_id if series else session_id


def _note_of(
    date: datetime.date, sessions: Sequence[DatedSession], hours: Hours, identity: str
) -> RosterNote:
    """Return a note of these hours. Only a template's places count, since bookings do not change those."""
    times = sorted(
        (float(place.time), place.type)
        for each in sessions
        if each.mode is Mode.TEMPLATE
        for place in each.template
    )
    digest = hashlib.sha256(repr(times).encode()).hexdigest()[:8]
    return RosterNote(
        sessions[0].clinician,
        date,
        *hours,
        is_opened=True,
        template=digest,
        places=sum(_is_offered(sessions[0], hours, time) for time, _ in times),
        room=sessions[0].location,
        session=identity,
    )


def roster_changes(workspace: Workspace) -> list[RosterChange]:
    """Return the changes of the roster that have yet to be entered: templates first, and then by date."""
    notes = [
        note
        for note in workspace.roster_notes
        if note.date >= (today() - REMEMBERED if note.repeat else today())
    ]
    opened, closed = (
        [note for note in notes if note.is_opened],
        [note for note in notes if not note.is_opened],
    )
    changes = []

    def pair(kind: RosterChangeKind, belong_together: Callable[[RosterNote, RosterNote], bool]) -> None:
        for new in list(opened):
            alike = (old for old in closed if old.date == new.date and bool(old.repeat) == bool(new.repeat))
            if old := next((old for old in alike if belong_together(old, new)), None):
                opened.remove(new)
                closed.remove(old)
                changes.append(RosterChange(kind, old, new))

    def is_theirs(old: RosterNote, new: RosterNote) -> bool:
        return old.clinician == new.clinician

    def is_only_in_another_room(old: RosterNote, new: RosterNote) -> bool:
        return replace(old, is_opened=True, room=new.room) == new

    def is_taken_over(old: RosterNote, new: RosterNote) -> bool:
        return old.session == new.session and not is_theirs(old, new) and old.hours.overlaps(new.hours)

    _drop_revised_endings(workspace.diary, opened, closed)
    pair(RosterChangeKind.COVERED, lambda old, new: is_taken_over(old, new) and old.hours == new.hours)
    pair(RosterChangeKind.OTHER_ROOM, is_only_in_another_room)
    pair(
        RosterChangeKind.NEW_TEMPLATE,
        lambda old, new: is_theirs(old, new) and (old.hours, old.repeat) == (new.hours, new.repeat),
    )
    pair(RosterChangeKind.RETIMED, lambda old, new: is_theirs(old, new) and old.hours.overlaps(new.hours))
    pair(RosterChangeKind.COVERED, is_taken_over)
    pair(RosterChangeKind.RETIMED, is_theirs)
    changes += [RosterChange(RosterChangeKind.OPENED, None, note) for note in opened]
    changes += [RosterChange(RosterChangeKind.CLOSED, note, None) for note in closed]
    waiting = (
        change._replace(kind=RosterChangeKind.NEEDS_COVER) if _has_nobody(workspace.diary, change) else change
        for change in changes
        if _still_holds(workspace.diary, change, notes) and not _is_in_an_export(workspace.diary, change)
    )
    return sorted(waiting, key=lambda change: _order_of(change.notes[0]))


def _drop_revised_endings(diary: Diary, opened: list[RosterNote], closed: list[RosterNote]) -> None:
    """Take out the pairs of notes that only say that a changed series still ends when it did before.

    Its old version no longer ends then, and its new one does. That is nothing to enter.
    """
    if not any(note.repeat for note in opened):
        return
    present = _openings(diary.pattern)
    for old in [note for note in opened if note.repeat and present[note] <= 0]:
        ends = (each for each in closed if present[replace(each, is_opened=True)] < 0)
        if new := next((each for each in ends if (each.date, each.session) == (old.date, old.session)), None):
            opened.remove(old)
            closed.remove(new)


def _order_of(note: RosterNote) -> tuple:
    return note.repeat is None, note.date, note.start, note.clinician


def _has_nobody(diary: Diary, change: RosterChange) -> bool:
    """Return whether the change would open a session, or hand one over, that nobody is there to take."""
    note = change.after
    if not note or note.repeat or change.kind not in (RosterChangeKind.OPENED, RosterChangeKind.COVERED):
        return False
    return any(
        (each.clinician, each.hours, each.status) == (note.clinician, note.hours, Status.NEEDS_COVER)
        for each in diary.listed_on(note.date)
    )


def _still_holds(diary: Diary, change: RosterChange, notes: Sequence[RosterNote]) -> bool:
    """Return whether the roster is still as the change says.

    A new template, an import or another desk may have changed it since.
    """
    note = change.notes[0]
    if note.repeat:
        return True
    worked = [
        each
        for each in _hours_worked(diary, note.date)
        if (each.clinician, each.hours) == (note.clinician, note.hours)
    ]
    if not note.is_opened:
        return not worked
    if note in worked:
        return True
    is_about_details = change.kind in (RosterChangeKind.OTHER_ROOM, RosterChangeKind.NEW_TEMPLATE)
    is_still_theirs = any(each.session == note.session for each in worked)
    return is_still_theirs and not is_about_details and not any(each in notes for each in worked)


def _is_in_an_export(diary: Diary, change: RosterChange) -> bool:
    """Return whether an export has shown that the booking system has this change."""
    note = change.notes[0]
    if note.repeat or change.kind not in (RosterChangeKind.CLOSED, RosterChangeKind.COVERED):
        return False
    sessions = [
        each
        for each in diary.drawn_on(note.date)
        if (each.clinician, each.hours) == (note.clinician, note.hours)
    ]
    if change.kind is RosterChangeKind.CLOSED:
        return any(session.cancelled_in_system for session in sessions)
    records = (booking.system.exported for session in sessions for booking in session.bookings)
    return any(where and (where.date, where.clinician) == (note.date, note.clinician) for where in records)


def as_entered(workspace: Workspace, changes: Sequence[RosterChange]) -> Workspace:
    """Take these changes off the list."""
    left = Counter(workspace.roster_notes) - Counter(note for change in changes for note in change.notes)
    return replace(workspace, roster_notes=tuple(left.elements()))
