"""Spreading demand, or a list of patients, over the sessions of the week on show.

Named patients who are booked already, and anyone with a stored time, stay where they are.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.progress import aside, checkpoint
from core.roster.spread import Sharing, share_out
from core.session.engines.lineup import Job
from core.session.plan import solve
from core.session.search.placement import quick_cost
from core.workspace.bookings import Booking, Unplaced
from core.workspace.edits import adopt_listed
from core.workspace.listed import Listed
from core.workspace.roster_edits import without_people
from core.workspace.sessions import ClinicSession
from core.workspace.workspace import Workspace


def spread_demand(workspace: Workspace) -> Workspace:
    """Those who stay, and named patients not yet placed, count towards the demand for their type."""
    waiting = [each.booking.untimed() for each in _waiting(workspace)]
    counted = Counter(each.type for session in workspace.sessions_of_the_week for each in _staying(session))
    counted.update(each.type for each in waiting)
    for demand in workspace.roster.demand:
        waiting += [Booking(type=demand.type)] * (demand.patients - counted[demand.type])
    if not any(each.patients for each in workspace.roster.demand) and not waiting:
        raise InputError("Enter the week's demand for at least one visit type first.")
    return _spread(workspace, waiting)


def spread_list(workspace: Workspace, listed: Sequence[Listed]) -> Workspace:
    """Patients of the list who are booked already are not booked again."""
    workspace, bookings = adopt_listed(workspace, listed)
    waiting = [each.booking.untimed() for each in _waiting(workspace)]
    present = [
        *waiting,
        *(each for session in workspace.sessions_of_the_week for each in session.bookings if each.is_named),
    ]
    already = Counter((each.name, each.patient_id, each.type) for each in present)
    for booking in bookings:
        already[key := (booking.name, booking.patient_id, booking.type)] -= 1
        if already[key] < 0:
            waiting.append(booking.untimed())
    return _spread(workspace, waiting)


def _waiting(workspace: Workspace) -> list[Unplaced]:
    """The people who need a time, but for those who lost one in another week."""
    listed = (each for each in workspace.diary.needing_a_time if each.booking.is_named)
    return [each for each in listed if each.date is None or each.date in workspace.week]


def _staying(session: ClinicSession) -> tuple[Booking, ...]:
    return tuple(each for each in session.bookings if each.is_named or each.time is not None)


def _spread(workspace: Workspace, patients: list[Booking]) -> Workspace:
    if not workspace.sessions_of_the_week:
        raise InputError("This week has no sessions to spread patients over.")
    sessions = [replace(each, bookings=_staying(each)) for each in workspace.sessions_of_the_week]

    def joined(index: int, newcomers: list[int]) -> ClinicSession:
        return _with_newcomers(sessions[index], [patients[k] for k in newcomers])

    numbers: dict[Booking, int] = {}  # patients who differ only in name are of one kind
    kinds = [numbers.setdefault(replace(each, name=""), len(numbers)) for each in patients]
    minutes, loads = np.array([_free_minutes(workspace, each) for each in sessions]), _Loads(workspace)
    shares = share_out(
        Sharing(
            minutes=minutes,
            room=minutes * workspace.roster.most_load,
            booked=np.array([loads.booked(each) for each in sessions]),
            kinds=np.array(kinds, int),
            adds=np.array([[loads.added(kind, each) for each in sessions] for kind in numbers]),
            costs=workspace.costs,
            real_cost=lambda index, newcomers: _real_cost(workspace, joined(index, newcomers)),
        )
    )
    placed = {k for newcomers in shares for k in newcomers}
    diary = without_people(workspace.diary, {patients[k].id for k in placed if patients[k].is_named})
    listed = {each.booking.id for each in diary.needing_a_time if each.booking.is_named}
    left_over = (
        Unplaced(each) for k, each in enumerate(patients) if k not in placed and each.id not in listed
    )
    diary = replace(diary, unplaced=(*(each for each in diary.unplaced if each.booking.is_named), *left_over))
    return replace(workspace, diary=diary.with_sessions(joined(*each) for each in enumerate(shares)))


def _free_minutes(workspace: Workspace, session: ClinicSession) -> float:
    extras, length = session.extras, session.end - session.start
    paused = extras.late_start + sum(min(each.minutes, session.end - each.start) for each in session.breaks)
    others = [(len(session.held) * extras.held_use, extras.held_type)]
    others += [(each.per_hour * length / 60, each.type) for each in (extras.walk_ins, extras.emergencies)]
    taken = sum(count * (workspace.visit_type(kind).mean + extras.turnaround) for count, kind in others)
    return length - paused - taken / extras.clinicians


class _Loads:
    """What patients bring to sessions, as `Sharing` counts it. Alike cases are worked out once."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._known: dict[object, Floats] = {}

    def booked(self, session: ClinicSession) -> Floats:
        return sum((self._of(each, session) for each in session.bookings), np.zeros(4))

    def added(self, booking: Booking, session: ClinicSession) -> Floats:
        last = min(session.end - 1, session.extras.last_booking or math.inf)
        too_early = (booking.not_before or 0) > last
        too_late = booking.not_after is not None and booking.not_after < session.start
        unseen = booking.type in self._workspace.clinician(session.clinician).does_not_see
        return np.full(4, math.nan) if too_early or too_late or unseen else self._of(booking, session)

    def _of(self, booking: Booking, session: ClinicSession) -> Floats:
        turnaround, clinicians = session.extras.turnaround, session.extras.clinicians
        key = booking, session.clinician, turnaround, clinicians
        if key not in self._known:
            checkpoint()
            patient = self._workspace.patient(booking, session, crowded=False)
            job = Job(patient.length, patient.show_rate, turnaround)
            self._known[key] = np.array(
                [job.show_rate, job.work / clinicians, job.variance / clinicians**2, 1]
            )
        return self._known[key]


def _with_newcomers(session: ClinicSession, newcomers: list[Booking]) -> ClinicSession:
    """Limits on time are kept by ordering on the deadline."""
    bookings = [*session.bookings, *newcomers]
    if any(each.not_before or each.not_after for each in newcomers):
        bookings.sort(key=lambda each: (each.time or each.not_after or math.inf, each.not_before or 0))
    return replace(session, bookings=tuple(bookings))


def _real_cost(workspace: Workspace, session: ClinicSession) -> float:
    """NaN where the exact engine does not apply."""
    if not session.bookings:
        return 0.0
    try:
        problem = workspace.problem(session)
        with aside():
            return math.nan if problem.conditions.need_simulation else quick_cost(*solve(problem))
    except InputError:
        return math.inf
