"""Spreading demand, or a list of patients, over the sessions of the week on show.

Named patients who are booked already, and anyone with a stored time, stay where they are.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from core.errors import InputError
from core.roster.draft.problem import Candidate, Week
from core.roster.draft.search import Drafter
from core.steps.draft.kinds import kind_of, with_newcomers
from core.workspace.edits.dated import without_people
from core.workspace.edits.day_list import adopt_listed
from core.workspace.lines import Line, Unplaced
from core.workspace.listed import Listed
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def spread_demand(workspace: Workspace) -> Workspace:
    """Those who stay, and named patients not yet placed, count towards the demand for their type."""
    waiting = [each.line.untimed() for each in _waiting(workspace)]
    counted = Counter(each.type for session in workspace.sessions_of_the_week for each in _staying(session))
    counted.update(each.type for each in waiting)
    for demand in workspace.roster.demand:
        waiting += [Line(type=demand.type)] * (demand.patients - counted[demand.type])
    if not any(each.patients for each in workspace.roster.demand) and not waiting:
        raise InputError("Enter the week's demand for at least one visit type first.")
    return _spread(workspace, waiting)


def spread_list(workspace: Workspace, listed: Sequence[Listed]) -> Workspace:
    """Patients of the list who are booked already are not booked again."""
    workspace, bookings = adopt_listed(workspace, listed)
    waiting = [each.line.untimed() for each in _waiting(workspace)]
    present = [
        *waiting,
        *(each for session in workspace.sessions_of_the_week for each in session.lines if each.is_booking),
    ]
    already = Counter((each.name, each.patient_id, each.type) for each in present)
    for booking in bookings:
        already[key := (booking.name, booking.patient_id, booking.type)] -= 1
        if already[key] < 0:
            waiting.append(booking.untimed())
    return _spread(workspace, waiting)


def _waiting(workspace: Workspace) -> list[Unplaced]:
    """The people who need a time, but for those who lost one in another week."""
    listed = (each for each in workspace.diary.needing_a_time if each.line.is_booking)
    return [each for each in listed if each.date is None or each.date in workspace.week]


def _staying(session: DatedSession) -> tuple[Line, ...]:
    return tuple(each for each in session.lines if each.is_booking or each.time is not None)


def _spread(workspace: Workspace, patients: list[Line]) -> Workspace:
    if not workspace.sessions_of_the_week:
        raise InputError("This week has no sessions to spread patients over.")
    sessions = [replace(each, lines=_staying(each)) for each in workspace.sessions_of_the_week]
    queues: dict[Line, list[Line]] = {}  # patients who differ only in who they are
    for patient in patients:
        if not _took_a_timed_place(sessions, patient):
            queues.setdefault(replace(patient, name="", patient_id="", kept=(), on_record=None), []).append(
                patient
            )
    if queues:
        kinds = [kind_of(workspace, each, list(queues)) for each in sessions]
        alike: dict[object, int] = {}
        numbers = [alike.setdefault((each.family, each.adds.tobytes()), k) for k, each in enumerate(kinds)]
        week = Week(
            tuple(Candidate(each, must_open=True) for each in numbers), tuple(map(len, queues.values()))
        )
        for k, mix in enumerate(Drafter(kinds, workspace.costs).draft(week).mixes):
            newcomers = [
                queue.pop(0)
                for queue, count in zip(queues.values(), mix or (), strict=True)
                for _ in range(count)
            ]
            sessions[k] = with_newcomers(workspace, sessions[k], newcomers)
    left_over = [each for queue in queues.values() for each in queue]
    diary = without_people(workspace.diary, {each.id for each in patients} - {each.id for each in left_over})
    listed = {each.line.id for each in diary.needing_a_time if each.line.is_booking}
    still_listed = (each for each in diary.unplaced if each.line.is_booking)
    diary = replace(
        diary, unplaced=(*still_listed, *(Unplaced(each) for each in left_over if each.id not in listed))
    )
    return replace(workspace, diary=diary.with_sessions(sessions))


def _took_a_timed_place(sessions: list[DatedSession], patient: Line) -> bool:
    """A free place with a stored time stays in its session, so a named patient of its type goes in it."""
    for k, session in enumerate(sessions) if patient.is_booking else ():
        for position, place in enumerate(session.lines):
            suits = (patient.not_before or 0) <= (place.time or 0) <= (patient.not_after or math.inf)
            if suits and not place.is_booking and place.type == patient.type:
                bookings = list(session.lines)
                bookings[position] = replace(patient, time=place.time)
                sessions[k] = replace(session, lines=tuple(bookings))
                return True
    return False
