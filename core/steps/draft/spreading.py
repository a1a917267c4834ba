"""Spreading demand, or a list of patients, over the sessions of the week on show.

Named patients who are booked already, and anyone with a stored time, stay where they are.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from core.errors import InputError
from core.roster.draft.problem import Candidate, Problem
from core.roster.draft.search import Drafter
from core.steps.draft.kinds import kind_of, numbered, with_newcomers
from core.steps.draft.rulebook import Rulebook
from core.workspace.demand import weekly_demand
from core.workspace.edits.adding import with_patients
from core.workspace.edits.dated import without_people
from core.workspace.edits.day_list import adopt_listed
from core.workspace.edits.session_list import with_line
from core.workspace.free_time import is_stand_in
from core.workspace.lines import Booking, Line, Place, id_of
from core.workspace.list_rows import ListRow
from core.workspace.modes import as_open_book
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.showing import sessions_of_the_week, shown_week
from core.workspace.unplaced import Unplaced
from core.workspace.workspace import Workspace


def spread_demand(workspace: Workspace) -> Workspace:
    """Shares the week's demand over its sessions, as free places.

    Lines that stay, and named patients not yet placed, count towards the demand for their type.
    """
    week = sessions_of_the_week(workspace)
    if week and all(not _takes_more(session) for session in week):
        raise InputError(
            "That week's sessions have templates, so their places are set. To change them, enter the "
            "requests and apply the draft."
        )
    waiting: list[Line] = [unplaced.booking.untimed() for unplaced in _waiting(workspace)]
    counted = Counter(
        line.type for session in sessions_of_the_week(workspace) for line in _staying(workspace, session)
    )
    counted.update(line.type for line in waiting)
    demand = weekly_demand(workspace)
    for kind, patients in demand.items():
        waiting += [Place(type=kind)] * (round(patients) - counted[kind])
    if not (demand or waiting):
        raise InputError("Enter the week's demand for at least one visit type first.")
    return _spread(workspace, waiting)


def spread_list(workspace: Workspace, listed: Sequence[ListRow]) -> Workspace:
    """Shares a list of patients over the week's sessions. Those who are booked already stay so."""
    workspace, lines = adopt_listed(workspace, listed)
    owed = [unplaced.booking.untimed() for unplaced in _waiting(workspace)]
    present = [*owed, *(each for session in sessions_of_the_week(workspace) for each in session.bookings)]
    already, waiting = Counter((each.name, each.patient_id, each.type) for each in present), list[Line](owed)
    for newcomer in lines:
        if isinstance(newcomer, Booking) and already[newcomer.name, newcomer.patient_id, newcomer.type]:
            already[newcomer.name, newcomer.patient_id, newcomer.type] -= 1
        else:
            waiting.append(newcomer.untimed())
    return _spread(workspace, waiting)


def _waiting(workspace: Workspace) -> list[Unplaced]:
    """The people who need a time, but for those who lost one in another week."""
    listed = workspace.diary.needing_a_time
    return [
        unplaced for unplaced in listed if unplaced.date is None or unplaced.date in shown_week(workspace)
    ]


def _takes_more(session: DatedSession) -> bool:
    return session.mode is not Mode.TEMPLATE and session.status is Status.OPEN


def _staying(workspace: Workspace, session: DatedSession) -> tuple[Line, ...]:
    """Return the patients, and the places that have a time of their own."""
    return tuple(
        line
        for line in session.lines
        if isinstance(line, Booking) or (line.time is not None and not is_stand_in(workspace, session, line))
    )


def _spread(workspace: Workspace, patients: list[Line]) -> Workspace:
    week = sessions_of_the_week(workspace)
    if not week:
        raise InputError("This week has no sessions to spread patients over.")
    sessions = [
        session.floating(_staying(workspace, session)) if _takes_more(session) else session
        for session in week
    ]
    queues: dict[Line, list[Line]] = {}  # patients who differ only in who they are
    for patient in patients:
        if not (isinstance(patient, Booking) and _took_a_timed_place(workspace, sessions, patient)):
            nameless = Place(type=patient.type, slot=patient.slot, overrides=patient.overrides)
            queues.setdefault(nameless, []).append(patient)
    roomy = [k for k, session in enumerate(week) if _takes_more(session)]
    if queues and roomy:
        book = Rulebook(workspace)
        kinds, numbers = numbered(
            kind_of(workspace, sessions[k], list(queues), most_places=book.most_places(sessions[k]))
            for k in roomy
        )
        problem = Problem(
            tuple(Candidate(number, must_open=True) for number in numbers), tuple(map(len, queues.values()))
        )
        for k, mix in zip(roomy, Drafter(kinds, workspace.costs).draft(problem).mixes, strict=True):
            newcomers = [
                queue.pop(0)
                for queue, count in zip(queues.values(), mix or (), strict=True)
                for _ in range(count)
            ]
            sessions[k] = with_newcomers(workspace, sessions[k], newcomers)
    for k in roomy:
        if week[k].mode is Mode.OPEN_BOOK:
            sessions[k] = _as_an_open_book(workspace, sessions[k])
    left_over = [patient for queue in queues.values() for patient in queue]
    diary = without_people(workspace.diary, set(map(id_of, patients)) - set(map(id_of, left_over)))
    listed = {unplaced.booking.id for unplaced in diary.needing_a_time}
    unlisted = (each for each in left_over if isinstance(each, Booking) and each.id not in listed)
    diary = replace(
        diary,
        unplaced=(*diary.unplaced, *map(Unplaced, unlisted)),
        places_left_over=tuple(each for each in left_over if isinstance(each, Place)),
    )
    return replace(workspace, diary=diary.with_sessions(sessions))


def _as_an_open_book(workspace: Workspace, session: DatedSession) -> DatedSession:
    """Return the session as the open book that it was, with its newcomers in whole slots."""
    newcomers = [booking for booking in session.bookings if booking.time is None]
    others = (line for line in session.lines if isinstance(line, Place) or line.time is not None)
    standing_in = (booking.as_place() for booking in newcomers)
    return with_patients(workspace, as_open_book(session.floating((*standing_in, *others))), newcomers)


def _took_a_timed_place(workspace: Workspace, sessions: list[DatedSession], patient: Booking) -> bool:
    """Put a patient in the first free place of their type that has a stored time, if one suits.

    Such a place stays in its session anyway. It changes `sessions`, and returns whether it did.
    """
    earliest, latest = patient.overrides.not_before or 0, patient.overrides.not_after or math.inf
    for k, session in enumerate(sessions):
        for position, place in enumerate(session.lines):
            is_alike = isinstance(place, Place) and place.type == patient.type
            if is_alike and place.time is not None and earliest <= place.time <= latest:
                sessions[k] = with_line(workspace, session, position, patient.at(place.time))
                return True
    return False
