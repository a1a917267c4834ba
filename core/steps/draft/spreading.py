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
from core.steps.draft.kinds import kind_of, numbered, with_newcomers
from core.workspace.edits.dated import without_people
from core.workspace.edits.day_list import adopt_listed
from core.workspace.lines import Line, Unplaced
from core.workspace.listed import Listed
from core.workspace.open_book import has_template
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def spread_demand(workspace: Workspace) -> Workspace:
    """Shares the week's demand over its sessions, as free places.

    Lines that stay, and named patients not yet placed, count towards the demand for their type.
    """
    week = workspace.sessions_of_the_week
    if week and all(_has_set_places(workspace, session) for session in week):
        raise InputError(
            "That week's sessions have templates, so their places are set. To change them, enter the "
            "requests and apply the draft."
        )
    waiting = [unplaced.line.untimed() for unplaced in _waiting(workspace)]
    counted = Counter(line.type for session in workspace.sessions_of_the_week for line in _staying(session))
    counted.update(line.type for line in waiting)
    for demand in workspace.roster.demand:
        waiting += [Line(type=demand.type)] * (demand.places - counted[demand.type])
    if not any(demand.patients for demand in workspace.roster.demand) and not waiting:
        raise InputError("Enter the week's demand for at least one visit type first.")
    return _spread(workspace, waiting)


def spread_list(workspace: Workspace, listed: Sequence[Listed]) -> Workspace:
    """Shares a list of patients over the week's sessions. Those who are booked already stay so."""
    workspace, lines = adopt_listed(workspace, listed)
    waiting = [unplaced.line.untimed() for unplaced in _waiting(workspace)]
    present = [
        *waiting,
        *(line for session in workspace.sessions_of_the_week for line in session.lines if line.is_booking),
    ]
    already = Counter((line.name, line.patient_id, line.type) for line in present)
    for newcomer in lines:
        already[key := (newcomer.name, newcomer.patient_id, newcomer.type)] -= 1
        if already[key] < 0:
            waiting.append(newcomer.untimed())
    return _spread(workspace, waiting)


def _waiting(workspace: Workspace) -> list[Unplaced]:
    """The people who need a time, but for those who lost one in another week."""
    listed = (unplaced for unplaced in workspace.diary.needing_a_time if unplaced.line.is_booking)
    return [unplaced for unplaced in listed if unplaced.date is None or unplaced.date in workspace.week]


def _has_set_places(workspace: Workspace, session: DatedSession) -> bool:
    return workspace.keeps_slots and has_template(workspace, session)


def _staying(session: DatedSession) -> tuple[Line, ...]:
    return tuple(line for line in session.lines if line.is_booking or line.time is not None)


def _spread(workspace: Workspace, patients: list[Line]) -> Workspace:
    if not workspace.sessions_of_the_week:
        raise InputError("This week has no sessions to spread patients over.")
    sessions = [replace(session, lines=_staying(session)) for session in workspace.sessions_of_the_week]
    queues: dict[Line, list[Line]] = {}  # patients who differ only in who they are
    for patient in patients:
        if not _took_a_timed_place(sessions, patient):
            nameless = replace(
                patient, name="", patient_id="", kept=(), on_record=None, passed_on=None, earlier=()
            )
            queues.setdefault(nameless, []).append(patient)
    roomy = [
        k
        for k, session in enumerate(workspace.sessions_of_the_week)
        if not _has_set_places(workspace, session)
    ]
    if queues and roomy:
        kinds, numbers = numbered(kind_of(workspace, sessions[k], list(queues)) for k in roomy)
        week = Week(
            tuple(Candidate(number, must_open=True) for number in numbers), tuple(map(len, queues.values()))
        )
        for k, mix in zip(roomy, Drafter(kinds, workspace.costs).draft(week).mixes, strict=True):
            newcomers = [
                queue.pop(0)
                for queue, count in zip(queues.values(), mix or (), strict=True)
                for _ in range(count)
            ]
            sessions[k] = with_newcomers(workspace, sessions[k], newcomers)
    left_over = [patient for queue in queues.values() for patient in queue]
    diary = without_people(
        workspace.diary, {patient.id for patient in patients} - {patient.id for patient in left_over}
    )
    listed = {unplaced.line.id for unplaced in diary.needing_a_time if unplaced.line.is_booking}
    still_listed = (unplaced for unplaced in diary.unplaced if unplaced.line.is_booking)
    diary = replace(
        diary,
        unplaced=(*still_listed, *(Unplaced(patient) for patient in left_over if patient.id not in listed)),
    )
    return replace(workspace, diary=diary.with_sessions(sessions))


def _took_a_timed_place(sessions: list[DatedSession], patient: Line) -> bool:
    """Puts a named patient in the first free place of their type that has a stored time, if one suits.

    Such a place stays in its session anyway. It changes `sessions`, and returns whether it did.
    """
    for k, session in enumerate(sessions) if patient.is_booking else ():
        for position, place in enumerate(session.lines):
            suits = (patient.not_before or 0) <= (place.time or 0) <= (patient.not_after or math.inf)
            if suits and not place.is_booking and place.type == patient.type:
                lines = list(session.lines)
                lines[position] = replace(patient, time=place.time)
                sessions[k] = replace(session, lines=tuple(lines))
                return True
    return False
