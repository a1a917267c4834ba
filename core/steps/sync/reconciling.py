"""Working out the diary that agrees with an export's rows, and the changes that lead to it."""

import datetime
import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from core.clock import DAY, Dates
from core.errors import TooLarge
from core.progress import checkpoint
from core.roster.stretches import session_starts
from core.session.rules import AS_BOOKED
from core.steps.shape import Entry, entries_of
from core.steps.sync.matching import match
from core.workspace.diary import Diary
from core.workspace.edits.dated import empty_session, without_people
from core.workspace.edits.places import places_in_the_gaps, with_patients
from core.workspace.lines import Line, Unplaced, Whereabouts
from core.workspace.listed import Listed, Listing
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

ADDED, MOVED, GONE = "New", "Moved", "Cancelled"
_REACH = 60  # minutes from a session's hours within which a booking belongs to it


class Change(NamedTuple):
    kind: str
    name: str
    before: Entry | None
    after: Listed | None


class Reconciliation:
    def __init__(self, workspace: Workspace, listing: Listing, rows: list[Listed]) -> None:
        self._workspace, self._listing, self._rows = workspace, listing, rows
        everything = (*rows, *listing.empty_slots, *listing.cancelled)
        self._dates = {each.date for each in everything if each.date}
        self._clinicians = {each.clinician for each in everything}
        self._entries = self._entries_within_reach()
        self._matched = match([*rows, *listing.hidden], self._entries)
        self.changes: list[Change] = []
        self.notes: list[str] = []

    def _covers(self, entry: Entry) -> bool:
        return entry.date in self._dates and entry.clinician in self._clinicians

    def _entries_within_reach(self) -> list[Entry]:
        """A patient on a date between the export's may have moved from it, but is never cancelled."""
        workspace, diary = self._workspace, self._workspace.diary
        if not self._dates:
            return []
        span, ids = Dates(min(self._dates), max(self._dates)), {each.line.id for each in self._rows}
        with_places = {(each.date, each.clinician) for each in self._rows if not each.line.is_booking}
        entries = []
        for date in sorted(self._dates | {each.date for each in diary.sessions}):
            for session in diary.on(date):
                checkpoint()
                if date in span and session.clinician in self._clinicians:
                    entries += entries_of(workspace, session, (date, session.clinician) in with_places)
                elif any(each.id in ids for each in session.bookings):
                    entries += [each for each in entries_of(workspace, session, False) if each.line.id in ids]
        waiting = (each for each in diary.needing_a_time if each.line.is_booking)
        return entries + [Entry(each.line, each.date, each.clinician, each.line.time) for each in waiting]

    def diary(self) -> Diary:
        staying: dict[Entry, Line] = {}
        arriving: dict[tuple[datetime.date | None, str], list[Listed]] = {}
        leaving = self._missing()
        for k, row in enumerate(self._rows):
            entry = self._matched.get(k)
            booking = self._updated(entry.line, row) if entry else self._recorded(row.line, row)
            if entry and entry.is_at(row):
                staying[entry] = booking
                continue
            self.changes.append(
                Change(
                    MOVED if entry else ADDED, booking.name or booking.patient_id or booking.type, entry, row
                )
            )
            arriving.setdefault((row.date, row.clinician), []).append(replace(row, line=booking))
            leaving += [entry] if entry else []
        sessions = self._without(leaving, staying, arriving.keys())
        for (date, clinician), rows in arriving.items():
            checkpoint()
            assert date
            there = [
                sessions.get(each.id, each)
                for each in self._workspace.diary.on(date)
                if each.clinician == clinician
            ]
            sessions |= {each.id: each for each in self._housed(rows, there)}
        return self._stored(sessions.values(), leaving)

    def _missing(self) -> list[Entry]:
        """Those whom the export should have, and has not."""
        seen = set(self._matched.values())
        absent = [each for each in self._entries if each not in seen and each.line.is_booking]
        gone = [each for each in absent if self._covers(each) and (each.session or each.line.on_record)]
        self.changes += [Change(GONE, each.line.name or each.line.patient_id, each, None) for each in gone]
        if between := sum(each.date not in self._dates and each.session is not None for each in absent):
            self.notes.append(
                f"Left as they are, on dates for which the export has no rows: {between} of the patients."
            )
        return gone

    def _recorded(self, booking: Line, row: Listed) -> Line:
        time = row.line.time
        if time is None or row.date is None or not booking.is_booking:
            return replace(booking.untimed(), time=time)
        return replace(booking, time=time, told=True, on_record=Whereabouts(row.date, row.clinician, time))

    def _updated(self, booking: Line, row: Listed) -> Line:
        new = row.line
        kept = {each.heading: each for each in (*booking.kept, *new.kept)}
        booking = replace(booking, patient_id=booking.patient_id or new.patient_id, kept=tuple(kept.values()))
        if self._listing.has_types and new.type and new.type != booking.type:
            booking = replace(booking, type=new.type, minutes=new.minutes, sd=new.sd)
        return self._recorded(booking, row)

    def _without(
        self, leaving: list[Entry], staying: dict[Entry, Line], arriving: Collection[object]
    ) -> dict[str, DatedSession]:
        """The sessions that change. Slotwise's own export tells nothing new of those that do not."""
        disturbed = {each.session.id for each in leaving if each.session}
        lists: dict[str, dict[int, Line | None]] = {}
        sessions = {each.session.id: each.session for each in self._entries if each.session}
        for entry, booking in staying.items():
            if session := entry.session:
                changes_anyway = session.id in disturbed or (session.date, session.clinician) in arriving
                timed = booking.time is not None and (changes_anyway or not self._listing.is_from_slotwise)
                lists.setdefault(session.id, {})[entry.position] = (
                    booking if timed else replace(entry.line, kept=booking.kept)
                )
        for entry in leaving:
            if session := entry.session:
                lists.setdefault(session.id, {})[entry.position] = (
                    entry.line.as_place() if session.pattern_id else None
                )
        changed = {}
        for key, lines in lists.items():
            bookings = [each for k, old in enumerate(sessions[key].lines) if (each := lines.get(k, old))]
            if all(each.time is not None for each in bookings):
                bookings.sort(key=lambda each: each.time or 0)
            if tuple(bookings) != sessions[key].lines:
                changed[key] = replace(sessions[key], lines=tuple(bookings))
        return changed

    def _housed(self, rows: list[Listed], sessions: list[DatedSession]) -> list[DatedSession]:
        """One clinician's sessions on one date, with these patients in them, and new ones as needed."""
        homes: dict[int | None, list[Listed]] = {}
        for row in sorted(rows, key=lambda each: math.inf if each.line.time is None else each.line.time):
            time = row.line.time
            away = [
                0 if time is None else max(each.start - time, time - each.end + 1, 0) for each in sessions
            ]
            homes.setdefault(away.index(min(away)) if away and min(away) <= _REACH else None, []).append(row)
        filled = [self._filled(sessions[k], some) for k, some in homes.items() if k is not None]
        return filled + [self._filled(*each) for each in self._new_sessions(homes.get(None, []))]

    def _new_sessions(self, rows: list[Listed]) -> Iterator[tuple[DatedSession, list[Listed]]]:
        if not rows:
            return
        date, clinician, workspace = rows[0].date, rows[0].clinician, self._workspace
        assert date
        untimed = [each for each in rows if each.line.time is None]
        empty = [
            each for each in self._listing.empty_slots if (each.date, each.clinician) == (date, clinician)
        ]
        timed = sorted(
            (each for each in (*rows, *empty) if each.line.time is not None),
            key=lambda each: each.line.time or 0,
        )
        starts = [each.line.time or 0.0 for each in timed]
        ends = [start + self._slot(each) for start, each in zip(starts, timed, strict=True)]
        if not timed:
            end = 480 + 30 * math.ceil(sum(map(self._slot, untimed)) / 30)
            yield empty_session(workspace, clinician, date, 480.0, min(end, 2 * DAY)), untimed
            return
        for first, last in pairwise([*session_starts(starts, ends), len(timed)]):
            if patients := [each for each in timed[first:last] if each not in empty] + untimed:
                session = empty_session(
                    workspace,
                    clinician,
                    date,
                    min(starts[first], DAY - 1),
                    min(max(ends[first:last]), 2 * DAY),
                )
                yield (
                    replace(
                        session,
                        despite_closure=any(not each.clinician for each in workspace.diary.absences.on(date)),
                    ),
                    patients,
                )
                untimed = []

    def _slot(self, row: Listed) -> float:
        booking = row.line
        return row.slot or booking.minutes or self._workspace.visit_type(booking.type).booked_for or 5.0

    def _filled(self, session: DatedSession, rows: list[Listed]) -> DatedSession:
        """The booking system is the record, so a break or a held slot gives way to a patient booked in it."""
        times = [each.line.time for each in rows if each.line.time is not None]
        extras = replace(
            session.extras,
            breaks=tuple(
                each
                for each in session.extras.breaks
                if not any(0 <= t - each.start < each.minutes for t in times)
            ),
            held=tuple(
                each
                for each in session.extras.held
                if not any(0 <= t - each < (session.slot or 1) for t in times)
            ),
        )
        rooms = {each.room for each in rows}
        session = replace(
            session,
            start=min([session.start, *times]),
            extras=extras,
            room=session.room or (rooms.pop() if len(rooms) == 1 else ""),
            current=replace(session.current, kind=AS_BOOKED)
            if any(each.line.told for each in rows)
            else session.current,
        )
        try:
            session = with_patients(self._workspace, session, [each.line for each in rows])
            return places_in_the_gaps(self._workspace, session)
        except TooLarge as error:
            raise TooLarge(f"{session.label}: {error} Is the clinician's column the right one?") from error

    def _stored(self, sessions: Iterable[DatedSession], leaving: list[Entry]) -> Diary:
        """Someone booked only in Slotwise may not have been entered yet, so they are listed, not lost."""
        diary = without_people(self._workspace.diary, {each.line.id for each in leaving if not each.session})
        called_off = set(match(self._listing.cancelled, leaving).values())
        unentered = [
            Unplaced(entry.line, entry.date, entry.clinician, "Not in the export")
            for kind, _, entry, _ in self.changes
            if kind == GONE and entry and not entry.line.on_record and entry not in called_off
        ]
        diary = diary.with_sessions(sessions)
        known = {each.line.id for each in leaving}  # the booking system needs no word of these
        removed = tuple(
            replace(each, line=replace(each.line, on_record=None)) if each.line.id in known else each
            for each in diary.removed
        )
        return replace(diary, unplaced=(*diary.unplaced, *unentered), removed=removed)
