"""What a merge has decided about those already in the roster, and the diary that follows from it."""

import datetime
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

from core.steps.shape import Entry
from core.workspace.diary import Diary
from core.workspace.edits.dated import without_people
from core.workspace.freed_places import with_places_freed
from core.workspace.lines import Booking, Line, Place, by_time, id_of
from core.workspace.sessions import DatedSession, Mode
from core.workspace.unplaced import Reason, Removal, Unplaced

Days = Collection[tuple[datetime.date | None, str]]  # each with its clinician


@dataclass
class Verdicts:
    """`noted` stay as they are here, with what the export says. `settled` are cancelled in the system too.

    Both are by the booking's id. `places` are the free places that Slotwise's own export still has, as their
    times by position, for each session's id.
    """

    staying: dict[Entry, Booking] = field(default_factory=dict)
    leaving: list[Entry] = field(default_factory=list)
    still_owed: list[Entry] = field(default_factory=list)  # of those leaving: they need a new time
    noted: dict[str, Booking] = field(default_factory=dict)
    settled: set[str] = field(default_factory=set)
    places: dict[str, dict[int, float]] = field(default_factory=dict)

    def applied_to(self, diary: Diary, is_own: bool, filling: Days) -> Diary:
        """`is_own` says that the export is Slotwise's. `filling` has the days that gain someone."""
        diary = diary.with_sessions(self._changed_sessions(diary, is_own, filling))
        diary = without_people(diary, {entry.booking.id for entry in self.leaving if not entry.session})
        if self.still_owed:
            owed = (
                Unplaced(each.booking, each.date, each.clinician, Reason.NOT_IN_THE_EXPORT)
                for each in self.still_owed
            )
            diary = replace(diary, unplaced=(*diary.unplaced, *owed))
        if not self.noted and not self.settled:
            return diary

        diary = diary.with_each_booking(self._as_noted)
        removed = (
            replace(lost, reason=Removal.NOT_IN_THE_EXPORT) if lost.booking.id in self.settled else lost
            for lost in diary.removed
        )
        return replace(diary, removed=tuple(removed))

    def _as_noted(self, booking: Booking) -> Booking:
        if booking.id in self.settled:
            return booking.with_system(exported=None, passed_on=None)
        known = self.noted.get(booking.id)
        if known is None:
            return booking
        news = known.system
        noted = booking.with_system(exported=news.exported, attended=news.attended, passed_on=news.passed_on)
        noted = replace(noted, slot=known.slot)
        return booking if noted == booking else noted

    def _changed_sessions(self, diary: Diary, is_own: bool, filling: Days) -> Iterator[DatedSession]:
        staying = {entry.booking.id: booking for entry, booking in self.staying.items()}
        leaving = {entry.booking.id for entry in self.leaving if entry.session}
        sessions = {each.session.id: each.session for each in (*self.staying, *self.leaving) if each.session}
        for date, clinician in filling if self.places else ():
            own = (each for each in (diary.on(date) if date else ()) if each.clinician == clinician)
            sessions |= {session.id: session for session in own}
        for session in sessions.values():
            is_disturbed = any(booking.id in leaving for booking in session.bookings)
            # Slotwise's own export tells nothing new of the times in a session that is otherwise unchanged.
            takes_the_times = is_disturbed or (session.date, session.clinician) in filling
            times = self.places.get(session.id, {}) if takes_the_times else {}
            lines: list[Line] = []
            for position, line in enumerate(session.lines):
                if isinstance(line, Place):
                    lines.append(line.at(times[position]) if position in times else line)
                elif is_own and line.id in staying:
                    lines.append(_from_own_export(line, staying[line.id], takes_the_times))
                else:
                    lines.append(staying.get(line.id, line))
            changed = _without_those_leaving(diary, replace(session, lines=tuple(lines)), leaving)
            if changed.has_every_time:
                changed = replace(changed, lines=by_time(changed.timed_lines))
            if changed != session:
                yield changed


def _from_own_export(booking: Booking, row: Booking, takes_the_time: bool) -> Booking:
    """Return the booking after Slotwise's own export, which says nothing of what the booking system has."""
    if takes_the_time:
        return row.with_system(exported=booking.system.exported, passed_on=booking.system.passed_on)
    return booking.with_system(kept=row.system.kept)


def _without_those_leaving(diary: Diary, session: DatedSession, leaving: set[str]) -> DatedSession:
    """Return the session without these patients. One that is only a list of patients gains no places."""
    if session.pattern_id or (session.mode is Mode.OPEN_BOOK and session.all_places):
        return with_places_freed(diary, session, leaving)
    return replace(session, lines=tuple(line for line in session.lines if id_of(line) not in leaving))
