"""Working out the diary that agrees with an export's rows, and the changes that lead to it."""

import datetime
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

from core.clock import Dates, today
from core.progress import checkpoint
from core.steps.shape import Entry, entries_of
from core.steps.sync.housing import housed
from core.steps.sync.matching import match
from core.workspace.diary import Diary
from core.workspace.edits.dated import without_people
from core.workspace.lines import NOT_IN_THE_EXPORT, Line, Unplaced, Whereabouts
from core.workspace.listed import Listed, Listing
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

ADDED, MOVED, GONE = "New", "Moved", "Cancelled"


class Change(NamedTuple):
    kind: str
    name: str
    before: Entry | None
    after: Listed | None


class Reconciliation:
    """Compares an export's rows with the roster. Calling `diary` also fills `changes` and `notes`."""

    def __init__(self, workspace: Workspace, listing: Listing, rows: list[Listed]) -> None:
        self._workspace, self._listing, self._rows = workspace, listing, rows
        everything = (*rows, *listing.empty_slots, *listing.cancelled)
        self._dates = {row.date for row in everything if row.date}
        self._clinicians = {row.clinician for row in everything}
        self._entries = self._entries_within_reach()
        self._matched = match([*rows, *listing.hidden], self._entries)
        self.changes: list[Change] = []
        self.notes: list[str] = []

    def _covers(self, entry: Entry) -> bool:
        return entry.date in self._dates and entry.clinician in self._clinicians

    def _entries_within_reach(self) -> list[Entry]:
        """The roster's lines that a row could be.

        A patient on a date between the export's may have moved from it, but is never cancelled.
        """
        workspace, diary = self._workspace, self._workspace.diary
        if not self._dates:
            return []
        span, ids = Dates(min(self._dates), max(self._dates)), {row.line.id for row in self._rows}
        with_places = {(row.date, row.clinician) for row in self._rows if not row.line.is_booking}
        entries = []
        for date in sorted(self._dates | {session.date for session in diary.sessions}):
            for session in diary.on(date):
                checkpoint()
                if date in span and session.clinician in self._clinicians:
                    entries += entries_of(workspace, session, (date, session.clinician) in with_places)
                elif any(booking.id in ids for booking in session.bookings):
                    entries += [
                        entry for entry in entries_of(workspace, session, False) if entry.line.id in ids
                    ]
        waiting = (lost for lost in diary.needing_a_time if lost.line.is_booking)
        return entries + [Entry(lost.line, lost.date, lost.clinician, lost.line.time) for lost in waiting]

    def diary(self) -> Diary:
        staying: dict[Entry, Line] = {}
        arriving: dict[tuple[datetime.date | None, str], list[Listed]] = {}
        leaving = self._missing()
        for k, row in enumerate(self._rows):
            entry = self._matched.get(k)
            line = self._updated(entry.line, row) if entry else self._recorded(row.line, row)
            if entry and entry.is_at(row):
                staying[entry] = line
                continue
            name = line.shown_name or line.type
            self.changes.append(Change(MOVED if entry else ADDED, name, entry, row))
            arriving.setdefault((row.date, row.clinician), []).append(replace(row, line=line))
            leaving += [entry] if entry else []
        sessions = self._without(leaving, staying, arriving.keys())
        diary = without_people(
            self._workspace.diary, {entry.line.id for entry in leaving if not entry.session}
        )
        for (date, clinician), rows in arriving.items():
            checkpoint()
            assert date
            there = [
                diary.whole(sessions.get(session.id, session))
                for session in _able_to_take_rows(diary, date, clinician)
            ]
            filled = housed(self._workspace, rows, there, self._listing.empty_slots)
            sessions |= {session.id: session for session in filled}
        return self._stored(diary, sessions.values(), leaving)

    def _missing(self) -> list[Entry]:
        """Those whom the export should have, and has not."""
        seen = set(self._matched.values())
        absent = [entry for entry in self._entries if entry not in seen and entry.line.is_booking]
        gone = [entry for entry in absent if self._covers(entry) and (entry.session or entry.line.on_record)]
        self.changes += [Change(GONE, entry.line.shown_name, entry, None) for entry in gone]
        if between := sum(entry.date not in self._dates and entry.session is not None for entry in absent):
            self.notes.append(
                f"Left as they are, on dates for which the export has no rows: {between} of the patients."
            )
        return gone

    def _recorded(self, line: Line, row: Listed) -> Line:
        """The line at the row's time, told and on record if it is a patient's."""
        time = row.line.time
        if time is None or row.date is None or not line.is_booking:
            return replace(line.untimed(), time=time)
        return replace(line, time=time, told=True, on_record=Whereabouts(row.date, row.clinician, time))

    def _updated(self, line: Line, row: Listed) -> Line:
        """The roster's line with what the row adds or changes."""
        new = row.line
        kept = {cell.heading: cell for cell in (*line.kept, *new.kept)}
        line = replace(line, patient_id=line.patient_id or new.patient_id, kept=tuple(kept.values()))
        if self._listing.has_types and new.type and new.type != line.type:
            line = replace(line, type=new.type, minutes=new.minutes, sd=new.sd)
        return self._recorded(line, row)

    def _without(
        self, leaving: list[Entry], staying: dict[Entry, Line], arriving: Collection[object]
    ) -> dict[str, DatedSession]:
        """The sessions that change when those `leaving` are taken out and those `staying` are updated.

        Slotwise's own export tells nothing new of the times in a session that does not change otherwise.
        """
        disturbed = {entry.session.id for entry in leaving if entry.session}
        lists: dict[str, dict[int, Line | None]] = {}
        sessions = {entry.session.id: entry.session for entry in self._entries if entry.session}
        for entry, updated in staying.items():
            if session := entry.session:
                changes_anyway = session.id in disturbed or (session.date, session.clinician) in arriving
                timed = updated.time is not None and (changes_anyway or not self._listing.is_from_slotwise)
                lists.setdefault(session.id, {})[entry.position] = (
                    updated if timed else replace(entry.line, kept=updated.kept)
                )
        for entry in leaving:
            if session := entry.session:
                lists.setdefault(session.id, {})[entry.position] = (
                    entry.line.as_place() if session.pattern_id else None
                )
        changed = {}
        for key, lines in lists.items():
            kept = [new for k, old in enumerate(sessions[key].lines) if (new := lines.get(k, old))]
            if all(line.time is not None for line in kept):
                kept.sort(key=lambda line: line.time or 0)
            if tuple(kept) != sessions[key].lines:
                changed[key] = replace(sessions[key], lines=tuple(kept))
        return changed

    def _stored(self, diary: Diary, sessions: Iterable[DatedSession], leaving: list[Entry]) -> Diary:
        """The diary with these sessions in it.

        Someone booked only in Slotwise may not have been entered yet, so they are listed, not lost.
        """
        called_off = set(match(self._listing.cancelled, leaving).values())
        gone = (change.before for change in self.changes if change.kind == GONE and change.before)
        unentered = [
            Unplaced(entry.line, entry.date, entry.clinician, NOT_IN_THE_EXPORT)
            for entry in gone
            if not entry.line.on_record and entry not in called_off and (entry.date or today()) >= today()
        ]
        diary = diary.with_sessions(sessions)
        known = {entry.line.id for entry in leaving}  # the booking system needs no word of these
        removed = tuple(
            replace(lost, line=replace(lost.line, on_record=None)) if lost.line.id in known else lost
            for lost in diary.removed
        )
        return replace(diary, unplaced=(*diary.unplaced, *unentered), removed=removed)


def _able_to_take_rows(diary: Diary, date: datetime.date, clinician: str) -> list[DatedSession]:
    """The clinician's sessions, those under their leave too: a new one would double them if it went."""
    is_closed = bool(diary.absences.of("", date))
    sessions = diary.on(date) if is_closed else diary.drawn_on(date)
    return [session for session in sessions if session.clinician == clinician]
