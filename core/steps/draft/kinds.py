"""A session and some kinds of patient, as the drafting model takes them."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.clock import FIRST_DATE
from core.errors import InputError
from core.progress import aside
from core.roster.draft.problem import Kind, Mix
from core.session.engines.lineup import Job
from core.session.plan import solve
from core.session.search.placement import quick_cost
from core.workspace.edits.places import balanced
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def kind_of(
    workspace: Workspace,
    session: DatedSession,
    patients: Sequence[Line],
    hour_cost: float = 0.0,
    only: Collection[str] = (),
) -> Kind:
    """A mix counts each of `patients`, on top of those whom the session has."""

    def load(booking: Line) -> Floats:
        patient, clinicians = workspace.patient(booking, session, crowded=False), session.extras.clinicians
        job = Job(patient.length, patient.show_rate, session.extras.turnaround)
        return np.array([job.show_rate, job.work / clinicians, job.variance / clinicians**2, 1])

    def added(booking: Line) -> Floats:
        too_early = (booking.not_before or 0) > min(session.end - 1, session.extras.last_booking or math.inf)
        too_late = booking.not_after is not None and booking.not_after < session.start
        unseen = booking.type in clinician.does_not_see or (only and booking.type not in only)
        return np.full(4, math.nan) if too_early or too_late or unseen else load(booking)

    def cost_of(mix: Mix) -> float:
        newcomers = [each for each, count in zip(patients, mix, strict=True) for _ in range(count)]
        return real_cost(workspace, with_newcomers(workspace, session, newcomers))

    clinician, minutes = workspace.clinician(session.clinician), _free_minutes(workspace, session)
    has_limits = any(each.not_before or each.not_after for each in patients)
    at_midnight = session if has_limits or session.lines else session.moved(session.date, 0)
    family = replace(
        at_midnight, id="", clinician="", date=FIRST_DATE, room="", pattern_id="", pattern_date=None
    )
    return Kind(
        minutes=minutes,
        room=minutes * workspace.roster.most_load,
        opening_cost=hour_cost * (session.end - session.start) / 60,
        booked=sum(map(load, session.lines), np.zeros(4)),
        adds=np.array([added(each) for each in patients]),
        family=hash((family, clinician.paces)),
        real_cost=cost_of,
    )


def with_newcomers(workspace: Workspace, session: DatedSession, newcomers: Sequence[Line]) -> DatedSession:
    """The steadiest visits go first. Limits on time are kept by ordering on the deadline."""
    spreads = {each: workspace.patient(each, session, crowded=False).length.sd for each in set(newcomers)}
    bookings = [*session.lines, *sorted(newcomers, key=spreads.__getitem__)]
    if any(each.not_before or each.not_after for each in newcomers):
        bookings.sort(key=lambda each: (each.time or each.not_after or math.inf, each.not_before or 0))
    return balanced(workspace, replace(session, lines=tuple(bookings)))


def real_cost(workspace: Workspace, session: DatedSession) -> float:
    """NaN where the exact engine does not apply, and infinity where there is no plan."""
    if not session.lines:
        return 0.0
    try:
        problem = workspace.problem(session)
        with aside():
            return math.nan if problem.conditions.need_simulation else quick_cost(*solve(problem))
    except InputError:
        return math.inf


def _free_minutes(workspace: Workspace, session: DatedSession) -> float:
    extras, length = session.extras, session.end - session.start
    paused = extras.late_start + sum(min(each.minutes, session.end - each.start) for each in session.breaks)
    others = [(len(session.held) * extras.held_use, extras.held_type)]
    others += [(each.per_hour * length / 60, each.type) for each in (extras.walk_ins, extras.emergencies)]
    taken = sum(count * (workspace.visit_type(kind).mean + extras.turnaround) for count, kind in others)
    return length - paused - taken / extras.clinicians
