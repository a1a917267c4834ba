"""The changes made in Slotwise that have yet to be entered in the booking system."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from core.clock import today
from core.errors import InputError
from core.progress import checkpoint
from core.steps.shape import booked_in
from core.steps.sync.days import ExportedDay
from core.steps.sync.housing import housed
from core.steps.sync.reconciling import ChangeKind
from core.workspace.diary import Diary
from core.workspace.edits.dated import without_people
from core.workspace.free_time import FreeTime
from core.workspace.identity import is_same_person
from core.workspace.lines import Booking
from core.workspace.list_rows import ListRow
from core.workspace.sessions import DatedSession
from core.workspace.system_record import PassedOn, Whereabouts
from core.workspace.unplaced import Removed, Unplaced
from core.workspace.workspace import Workspace


class Amendment(NamedTuple):
    """A change to pass on. `before` is None for a new booking, and `after` for a cancelled one.

    Someone who `needs_a_time` has lost this one, and is still to be given another. The patient is to come
    `early` by so many minutes, and `slot` is the length to book if it is not their type's.
    """

    booking: Booking
    before: Whereabouts | None
    after: Whereabouts | None
    needs_a_time: bool = False
    early: float = 0.0
    slot: float | None = None

    @property
    def come_at(self) -> float | None:
        return max(self.after.time - self.early, 0) if self.after and self.early else None

    @property
    def kind(self) -> ChangeKind:
        if self.before is None:
            return ChangeKind.NEW
        return ChangeKind.CANCELLED if self.after is None else ChangeKind.MOVED


def _present(workspace: Workspace) -> Iterator[tuple[Booking, Whereabouts]]:
    """Yields each booking that may not be where the system has it, with where it is now."""
    since, diary = today(), workspace.diary

    def matters(booking: Booking, session: DatedSession) -> bool:
        there = booking.system.where
        return max(session.date, there.date if there else session.date) >= since and not _is_entered(
            booking, session
        )

    unsettled = (
        session for session in diary.sessions if any(matters(line, session) for line in session.bookings)
    )
    for date in sorted({session.date for session in unsettled}):
        for session in diary.on(date):
            checkpoint()
            for entry in booked_in(workspace, session):
                if entry.whereabouts and matters(entry.booking, session):
                    yield entry.booking, entry.whereabouts


def _is_entered(booking: Booking, session: DatedSession) -> bool:
    there = booking.system.where
    return bool(
        there and (there.date, there.clinician, there.time) == (session.date, session.clinician, booking.time)
    )


def called_off(diary: Diary) -> list[Unplaced | Removed]:
    """Those who had a time and now have none: cancelled, or needing a new one."""
    listed: tuple[Unplaced | Removed, ...] = (*diary.removed, *diary.needing_a_time)
    return list({lost.booking.id: lost for lost in listed if lost.date}.values())


def amendments(workspace: Workspace) -> list[Amendment]:
    """The bookings that are not where the booking system has them, from today on.

    Cancellations come first, and then moves, since they free the times that the others need.
    """
    waiting = {lost.booking.id for lost in workspace.diary.needing_a_time}
    cancelled = [
        Amendment(lost.booking, there, None, lost.booking.id in waiting)
        for lost in called_off(workspace.diary)
        if (there := lost.booking.system.where) and there.date >= today() and not lost.booking.system.attended
    ]
    booked = [
        Amendment(line, line.system.where, now, False, workspace.early(line), _unusual_slot(workspace, line))
        for line, now in _present(workspace)
    ]
    booked = [change for change in booked if change.before != change.after]
    return _netted([*cancelled, *sorted(booked, key=lambda change: change.before is None)])


def _unusual_slot(workspace: Workspace, booking: Booking) -> float | None:
    return booking.slot if booking.slot != workspace.visit_type(booking.type).booked_for else None


def _netted(changes: list[Amendment]) -> list[Amendment]:
    """To cancel a patient and book them again at the same time changes nothing."""
    cancelled = {change.before: change for change in changes if change.after is None}
    for new in [change for change in changes if change.before is None]:
        old = cancelled.get(new.after)
        if (
            old in changes
            and old
            and is_same_person(old.booking, new.booking)
            and old.booking.type == new.booking.type
        ):
            changes = [change for change in changes if change is not old and change is not new]
    return changes


def as_passed_on(workspace: Workspace, changes: Sequence[Amendment]) -> Workspace:
    """Takes these changes off the list. One that the next export lacks comes back on it."""
    sent = {change.booking.id: change.after for change in changes}

    def noted(line: Booking) -> Booking:
        if line.id not in sent:
            return line
        record, where = line.system.exported, sent[line.id]
        return line.with_system(passed_on=None if where == record else PassedOn(where))

    return replace(workspace, diary=workspace.diary.with_each_booking(noted))


def dropped(workspace: Workspace, changes: Sequence[Amendment]) -> Workspace:
    """Puts these patients back as the booking system has them. Refuses if such a time has gone since."""
    ids = {change.booking.id for change in changes}
    workspace = replace(workspace, diary=without_people(workspace.diary, ids))
    for booking, before, *_ in changes:
        if before:
            workspace = _put_back(
                workspace, replace(booking, time=before.time, told=True, pinned=False), before
            )
    return workspace


def _put_back(workspace: Workspace, booking: Booking, where: Whereabouts) -> Workspace:
    diary, start = workspace.diary, f"{booking.shown_name} cannot go back to {where.in_words}"
    sessions = [session for session in diary.on(where.date) if session.clinician == where.clinician]
    for session in sessions:
        for other in FreeTime(workspace, session).in_the_way(booking, where.time):
            is_new_there = other.booking is not None and not _is_entered(other.booking, session)
            if other.booking and is_new_there:
                raise InputError(f"{start}: {other.booking.shown_name} has been booked there since.")
    row = ListRow(booking, where.date, where.clinician)
    diary = diary.with_sessions(housed(workspace, ExportedDay(where.date, where.clinician, [row]), [row]))
    if any(lost.booking.id == booking.id for lost in diary.needing_a_time):
        raise InputError(f"{start}, which is now leave or cancelled. Find them a new time, or change that.")
    return replace(workspace, diary=diary)
