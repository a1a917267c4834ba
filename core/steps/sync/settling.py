"""Bringing the sessions of an export's days into line with it, once it is known where each patient stands."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from core.clock import today
from core.progress import checkpoint
from core.steps.sync.days import DayKey, ExportedDay, rows_by_day
from core.steps.sync.housing import covered_here, housed
from core.steps.sync.reconciling import Reconciliation
from core.steps.sync.session_modes import with_empty_slots
from core.steps.sync.sites import at_their_sites
from core.workspace.diary import Diary
from core.workspace.free_time import FreeTime, Taken, with_free_places
from core.workspace.freed_places import with_places_freed
from core.workspace.identity import name_key
from core.workspace.lines import Booking, Place, has_time, id_of
from core.workspace.list_rows import ListRow
from core.workspace.ordering import places_in_the_gaps
from core.workspace.sessions import DatedSession, Mode
from core.workspace.system_record import Whereabouts
from core.workspace.unplaced import Reason, Unplaced
from core.workspace.workspace import Workspace


class Settling:
    """`workspace` has the reconciled diary, and `before` the old. Calling `diary` fills `conflicts`."""

    def __init__(self, workspace: Workspace, before: Diary, reconciliation: Reconciliation) -> None:
        self._workspace, self._before = workspace, before
        self._listing, self._coverage = reconciliation.listing, reconciliation.coverage
        arriving = [_with_whoever_covers(workspace.diary, row) for row in reconciliation.arriving]
        self._arriving, self._vacated = rows_by_day(arriving), rows_by_day(reconciliation.vacated)
        self._fresh = {id_of(row.line) for row in reconciliation.arriving} | reconciliation.lengthened
        self._turned_out: list[Unplaced] = []
        self.conflicts: list[str] = []

    def diary(self, days: dict[DayKey, ExportedDay]) -> Diary:
        diary, changed = self._workspace.diary, []
        stored = ((session.date, session.clinician) for session in diary.sessions)
        quiet = {key: ExportedDay(*key) for key in stored if key not in days and self._coverage.spans(*key)}
        quiet |= {key: ExportedDay(*key) for key in self._arriving if key not in days}
        for day in (days | quiet).values():
            checkpoint()
            changed += [session for session in self._sessions(day) if session != diary.with_id(session.id)]
        if not changed:
            return diary
        diary = diary.with_sessions(changed)
        return replace(diary, unplaced=(*diary.unplaced, *self._turned_out))

    def _sessions(self, day: ExportedDay) -> Iterator[DatedSession]:
        workspace, key = self._workspace, (day.date, day.clinician)
        lists_empty_slots = bool(self._listing.empty_slots)
        free = [row.line for row in day.empty_slots]
        free += [
            _place_at(row) for row in self._vacated.get(key, ()) if lists_empty_slots and row.whereabouts
        ]
        places = list(filter(has_time, free))
        for whole in housed(workspace, day, self._arriving.get(key, ())):
            if not self._coverage.has_site(whole.site) and not any(
                line.id in self._fresh for line in whole.bookings
            ):
                yield whole
                continue
            before = self._before.with_id(whole.id)
            for session in at_their_sites(workspace, whole, day):
                blocked = tuple(block for block in day.blocked if block.hours.overlaps(session.hours))
                if blocked != session.blocked_in_system and not self._listing.is_from_slotwise:
                    session = replace(session, blocked=blocked)
                session = self._without_the_overtaken(session, before)
                has_exported_places = any(place.slot for place in session.places)
                if day.empty_slots or (lists_empty_slots and (has_exported_places or day.patients)):
                    session = with_empty_slots(workspace, session, places)
                elif session != before:
                    if session.mode is Mode.FLOATING:  # only the places that are left need a gap
                        session = with_free_places(workspace, session)
                    session = places_in_the_gaps(workspace, session)
                has_rows = session.blocked_in_system or any(map(session.hours.holds, day.times))
                if has_rows and not self._listing.is_from_slotwise:
                    session = replace(session, imported=True)
                yield with_free_places(workspace, session)

    def _without_the_overtaken(self, session: DatedSession, before: DatedSession | None) -> DatedSession:
        """Someone who was booked here needs a new time if the export has just given theirs away."""
        booked_here = [
            line
            for line in session.timed_bookings
            if _is_unconfirmed(line, session) and line.id not in self._fresh
        ]
        if not booked_here or session.date < today():
            return session
        free_time, lost = FreeTime(self._workspace, session), set()
        for line in booked_here:
            met = free_time.in_the_way(line, line.time)
            if rival := next((stretch for stretch in met if self._is_new(stretch, before)), None):
                lost.add(line.id)
                self._turned_out.append(Unplaced(line, session.date, session.clinician, Reason.TIME_TAKEN))
                use = (
                    f"has given that time to {_told_from(line, rival.booking)}"
                    if rival.booking
                    else "has blocked that time"
                )
                when = Whereabouts(session.date, session.clinician, line.time).in_words
                self.conflicts.append(
                    f"{line.shown_name} was given {when} here, but the booking system {use}. "
                    "They need a new time."
                )
        if session.mode is Mode.OPEN_BOOK:
            return with_places_freed(self._workspace.diary, session, lost)
        lines = tuple(line for line in session.lines if id_of(line) not in lost)
        return replace(session, lines=lines) if lost else session

    def _is_new(self, stretch: Taken, before: DatedSession | None) -> bool:
        if stretch.booking:
            return stretch.booking.id in self._fresh
        return not before or all(block.hours != stretch.hours for block in before.blocked)


def _with_whoever_covers(diary: Diary, row: ListRow) -> ListRow:
    """Return the row for the clinician who was given its session here, if anyone was."""
    if not (row.date and row.line.time is not None):
        return row
    own = (each for each in diary.on(row.date) if each.clinician == row.clinician)
    for session in chain(own, covered_here(diary, ExportedDay(row.date, row.clinician))):
        if session.hours.holds(row.line.time):
            return row if session.clinician == row.clinician else replace(row, clinician=session.clinician)
    return row


def _told_from(ours: Booking, theirs: Booking) -> str:
    if name_key(ours.name) != name_key(theirs.name) or not (ours.patient_id and theirs.patient_id):
        return theirs.shown_name
    return f"someone of that name with the ID {theirs.patient_id}, not {ours.patient_id}"


def _is_unconfirmed(line: Booking, session: DatedSession) -> bool:
    record = line.system.exported
    is_on_record = record and (record.date, record.clinician, record.time) == (
        session.date,
        session.clinician,
        line.time,
    )
    return line.is_fixed and not is_on_record


def _place_at(row: ListRow) -> Place:
    place = row.line.as_place() if isinstance(row.line, Booking) else row.line
    return replace(place, pinned=True, slot=row.line.slot)
