"""Which times suit one caller: their wishes and other visits, classes with a seat, and open held slots."""

import datetime
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from core.booking.option import NOBODY, Figures, figures_of
from core.roster.absence import Hours
from core.steps.fill.wish import Wish, minutes_into
from core.steps.shape import booked_in
from core.workspace.duties import duties_of
from core.workspace.free_time import FreeTime
from core.workspace.identity import is_same_person
from core.workspace.lines import Booking, Line, Place
from core.workspace.sessions import DatedSession, Mode
from core.workspace.solver_inputs import solver_patient, solver_session
from core.workspace.workspace import Workspace


def free_time_in(workspace: Workspace, session: DatedSession) -> FreeTime:
    """Return the session's free time, less what the clinician's other sessions of that date have taken."""
    others = [
        other
        for other in workspace.diary.on(session.date)
        if other.clinician == session.clinician and other.id != session.id
    ]
    return FreeTime(workspace, session, others)


def classes_with_a_seat(workspace: Workspace, session: DatedSession, booking: Booking) -> list[float]:
    """The times of the session's classes of the caller's type that are not full."""
    if not workspace.is_class(booking):
        return []
    seats = [line for line in session.timed_lines if line.type == booking.type]
    booked, most = (
        Counter(line.time for line in seats if isinstance(line, Booking)),
        workspace.visit_type(booking.type).seats,
    )
    return sorted({line.time for line in seats if booked[line.time] < most or isinstance(line, Place)})


def open_held_slots(session: DatedSession) -> list[float]:
    """The times of the session's held slots, once it is near enough for them to be given to callers."""
    if not session.extras.held:
        return []
    hours_to_go = (session.start - minutes_into(session.date)) / 60
    return session.held if hours_to_go <= session.extras.held_opens else []


def without_held_slot(session: DatedSession, time: float) -> DatedSession:
    held = tuple(each for each in session.extras.held if abs(each - time) >= (session.slot or 1))
    return replace(session, extras=replace(session.extras, held=held))


def clashing_starts(workspace: Workspace, date: datetime.date, booking: Booking) -> list[Hours]:
    """The stretches in which this visit cannot start, because it would overlap another of the patient's."""

    def minutes(line: Line, session: DatedSession) -> float:
        return max(
            solver_patient(workspace, line).length.mean,
            workspace.slot_of(line) if session.mode is not Mode.FLOATING else 0,
        )

    theirs = (
        session
        for session in workspace.diary.on(date)
        if any(is_same_person(booking, other) for other in session.bookings)
    )
    return [
        Hours(
            entry.time - workspace.early(entry.booking) - minutes(booking, session),
            entry.time + minutes(entry.booking, session) + workspace.early(booking),
        )
        for session in theirs
        for entry in booked_in(workspace, session)
        if entry.time is not None and is_same_person(booking, entry.booking)
    ]


def taken_elsewhere(workspace: Workspace, session: DatedSession, booking: Booking) -> list[Hours]:
    """The stretches in which the clinician has a patient in another session that overlaps this one."""
    minutes = solver_patient(workspace, booking).length.mean
    return [
        Hours(patient.time - minutes, patient.time + solver_patient(workspace, patient).length.mean)
        for other in workspace.diary.on(session.date)
        if other.id != session.id and other.clashes_with(session)
        for patient in other.timed_bookings
    ]


def suiting(workspace: Workspace, session: DatedSession, wish: Wish) -> Callable[[float], bool]:
    """A test of whether the caller can come at a time in this session."""
    booking, most = wish.booking, workspace.clinician(session.clinician).most_places
    if most is not None and sum(each.id != booking.id for each in session.bookings) >= most:
        return lambda _: False
    earliest = wish.earliest_on(session.date) + workspace.early(booking)
    latest = min(
        wish.not_after, math.inf if booking.overrides.not_after is None else booking.overrides.not_after
    )
    clashing = clashing_starts(workspace, session.date, booking) + taken_elsewhere(
        workspace, session, booking
    )
    for duty in duties_of(workspace, session.clinician, session.date):
        clashing.append(Hours(duty.start - max(workspace.slot_of(booking), 1), duty.end))
    was = wish.not_at
    present = was.time if was and (was.date, was.clinician) == (session.date, session.clinician) else None
    return lambda time: (
        earliest <= time <= latest
        and time != present
        and not any(start < time < end for start, end in clashing)
    )


def figures_in(workspace: Workspace, session: DatedSession) -> Figures:
    """Return the session's waits and overtime, which are nil if it is empty."""
    return figures_of(solver_session(workspace, session)) if session.lines else NOBODY
