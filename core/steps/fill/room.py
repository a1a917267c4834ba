"""Where a caller can go: in time that is not taken, a class with a seat, or a held slot that has opened."""

import datetime
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from core.booking.option import NOBODY, Figures, figures_of
from core.roster.absence import Hours
from core.steps.fill.wish import Wish, minutes_into
from core.steps.shape import entries_of
from core.workspace.identity import is_same_person
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.taken import Taken, hours_of, in_the_way, not_shared_with, taken_in
from core.workspace.workspace import Workspace


class Room:
    """The room for one caller in one session. The clinician's other sessions of that date count too."""

    def __init__(self, workspace: Workspace, session: DatedSession, booking: Line) -> None:
        self._workspace, self._session, self._booking = workspace, session, booking
        own = (other for other in workspace.diary.on(session.date) if other.clinician == session.clinician)
        self._taken = [stretch for other in own for stretch in taken_in(workspace, other)]

    def is_free(self, time: float) -> bool:
        return not self._in_the_way(time)

    def can_squeeze_in(self, time: float) -> bool:
        """A squeeze-in may share an ordinary visit's time. It stays out of long visits and blocked time."""
        met, own = self._in_the_way(time), self._workspace.slot_of(self._booking)
        is_shared = any(abs(stretch.hours.start - time) < 1e-6 for stretch in met)
        return not met or (is_shared and all(self._is_ordinary(stretch, own) for stretch in met))

    def _is_ordinary(self, stretch: Taken, own: float) -> bool:
        booking, (start, end) = stretch.booking, stretch.hours
        return booking is not None and not self._workspace.is_class(booking) and end - start < 2 * own

    def _in_the_way(self, time: float) -> list[Taken]:
        if not self._taken:
            return []
        hours = hours_of(self._workspace, self._booking, time, self._session)
        others = not_shared_with(self._workspace, self._session, self._booking, time, self._taken)
        return in_the_way(hours, others, self._session.extras.clinicians)


def classes_with_a_seat(workspace: Workspace, session: DatedSession, booking: Line) -> list[float]:
    """The times of the session's classes of the caller's type that are not full."""
    if not workspace.is_class(booking):
        return []
    seats = [line for line in session.lines if line.type == booking.type and line.time is not None]
    booked, most = (
        Counter(line.time for line in seats if line.is_booking),
        workspace.visit_type(booking.type).seats,
    )
    return sorted({line.time or 0.0 for line in seats if booked[line.time] < most or not line.is_booking})


def open_held_slots(session: DatedSession) -> list[float]:
    """The times of the session's held slots, once it is near enough for them to be given to callers."""
    if not session.extras.held:
        return []
    hours_to_go = (session.start - minutes_into(session.date)) / 60
    return session.held if hours_to_go <= session.extras.held_opens else []


def without_held_slot(session: DatedSession, time: float) -> DatedSession:
    held = tuple(each for each in session.extras.held if abs(each - time) >= (session.slot or 1))
    return replace(session, extras=replace(session.extras, held=held))


def clashing_starts(workspace: Workspace, date: datetime.date, booking: Line) -> list[Hours]:
    """The stretches in which this visit cannot start, because it would overlap another of the patient's."""

    def minutes(line: Line) -> float:
        return max(
            workspace.patient(line).length.mean, workspace.slot_of(line) if workspace.keeps_slots else 0
        )

    theirs = (
        session
        for session in workspace.diary.on(date)
        if any(is_same_person(booking, other) for other in session.bookings)
    )
    return [
        Hours(
            entry.time - workspace.early(entry.line) - minutes(booking),
            entry.time + minutes(entry.line) + workspace.early(booking),
        )
        for session in theirs
        for entry in entries_of(workspace, session, with_places=False)
        if entry.time is not None and is_same_person(booking, entry.line)
    ]


def taken_elsewhere(workspace: Workspace, session: DatedSession, booking: Line) -> list[Hours]:
    """The stretches in which the clinician has a patient in another session that overlaps this one."""
    minutes = workspace.patient(booking).length.mean
    return [
        Hours(patient.time - minutes, patient.time + workspace.patient(patient).length.mean)
        for other in workspace.diary.on(session.date)
        if other.id != session.id and other.clashes_with(session)
        for patient in other.bookings
        if patient.time is not None
    ]


def suiting(workspace: Workspace, session: DatedSession, wish: Wish) -> Callable[[float], bool]:
    """A test of whether the caller can come at a time in this session."""
    booking = wish.booking
    earliest = wish.earliest_on(session.date) + workspace.early(booking)
    latest = min(wish.not_after, math.inf if booking.not_after is None else booking.not_after)
    clashing = clashing_starts(workspace, session.date, booking) + taken_elsewhere(
        workspace, session, booking
    )
    was = wish.not_at
    present = was.time if was and (was.date, was.clinician) == (session.date, session.clinician) else None
    return lambda time: (
        earliest <= time <= latest
        and time != present
        and not any(start < time < end for start, end in clashing)
    )


def figures_in(workspace: Workspace, session: DatedSession) -> Figures:
    """An empty session has them too."""
    return figures_of(workspace.problem(session)) if session.lines else NOBODY
