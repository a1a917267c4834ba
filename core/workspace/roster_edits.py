"""Edits of the week. A named patient whose session goes is listed as not placed, never dropped."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations

from core.clock import DAY
from core.errors import InputError
from core.waitlist.inputs import CycleSession
from core.workspace.sessions import Booking, ClinicSession, new_id
from core.workspace.workspace import Workspace


def overlapping(sessions: Sequence[ClinicSession]) -> set[str]:
    """The ids of sessions that share time with another of the same clinician."""
    spans = defaultdict(list)
    for each in sessions:
        spans[each.clinician].append((each.day * DAY + each.start, each.day * DAY + each.end, each.id))
    pairs = (pair for own in spans.values() for pair in combinations(sorted(own), 2))
    return {each[2] for first, second in pairs if second[0] < first[1] for each in (first, second)}


def add_session(workspace: Workspace, session: ClinicSession) -> Workspace:
    return replace(workspace, sessions=(*workspace.sessions, session), open_session=len(workspace.sessions))


def empty_session(workspace: Workspace, clinician: str, day: int, start: float, end: float) -> ClinicSession:
    """It books as the open session does."""
    like = workspace.session
    return ClinicSession(
        new_id(), clinician, day, start, end, like.slot, current=like.current, wait_limit=like.wait_limit
    )


def copy_of(session: ClinicSession) -> ClinicSession:
    """The same hours and mix of visits, without the people, who cannot come twice."""
    return replace(
        session,
        id=new_id(),
        bookings=tuple(
            Booking("", each.type, each.minutes, each.sd, each.no_show) for each in session.bookings
        ),
    )


def replace_sessions(
    workspace: Workspace, gone: Iterable[ClinicSession], new: Sequence[ClinicSession] = ()
) -> Workspace:
    ids = {each.id for each in gone}
    kept = (*(each for each in workspace.sessions if each.id not in ids), *new)
    if not kept:
        raise InputError("The week needs at least one session. Add another before deleting this one.")
    staying = {(each.name, each.patient_id) for session in new for each in session.bookings}
    displaced = tuple(
        replace(each, time=None, pinned=False)
        for session in workspace.sessions
        for each in session.bookings
        if session.id in ids and each.is_named and (each.name, each.patient_id) not in staying
    )
    roster = replace(workspace.roster, unplaced=workspace.roster.unplaced + displaced)
    return replace(
        workspace, sessions=kept, open_session=min(workspace.open_session, len(kept) - 1), roster=roster
    )


def as_waiting_list(workspace: Workspace) -> Workspace:
    """The week becomes the waiting list's cycle, with a place for each patient booked."""
    booked = [each for each in workspace.sessions if each.bookings]
    if not booked:
        raise InputError("Nobody is booked this week, so there are no places to offer.")
    cycle = tuple(CycleSession(each.day, each.start, each.end, len(each.bookings)) for each in booked)
    commonest = Counter(each.type for session in booked for each in session.bookings).most_common(1)[0][0]
    return replace(
        workspace, waiting_list=replace(workspace.waiting_list, weeks=1, sessions=cycle, type=commonest)
    )


def from_capacity_plan(workspace: Workspace, plan: Sequence[CycleSession], clinician: str) -> Workspace:
    """The plan takes the place of that clinician's sessions."""
    booking = Booking(type=workspace.visit_type(workspace.waiting_list.type).name)
    new = [
        replace(
            empty_session(workspace, clinician, each.day, each.start, each.end),
            bookings=(booking,) * each.places,
        )
        for each in plan
    ]
    return replace_sessions(
        workspace, (each for each in workspace.sessions if each.clinician == clinician), new
    )
