"""A session and some kinds of patient, as the drafting model takes them."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.clinic import MOST_PATIENTS
from core.clock import FIRST_DATE
from core.errors import InputError
from core.progress import aside
from core.roster.draft.problem import Mix, SessionKind
from core.session.engines.lineup import Job
from core.session.plan import solve
from core.session.search.placement import quick_cost
from core.workspace.lines import Line
from core.workspace.ordering import balanced
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import solver_patient, solver_session
from core.workspace.workspace import Workspace


def kind_of(
    workspace: Workspace,
    session: DatedSession,
    patients: Sequence[Line],
    hour_cost: float = 0.0,
    most_places: int | None = None,
) -> SessionKind:
    """The session as the drafting model sees it: its room, and what each of `patients` would add.

    A mix counts each of `patients`, on top of those whom the session has.
    """

    def load(line: Line) -> Floats:
        patient, clinicians = (
            solver_patient(workspace, line, session, crowded=False),
            session.extras.clinicians,
        )
        job = Job(patient.length, patient.show_rate, session.extras.turnaround)
        return np.array([job.show_rate, job.work / clinicians, job.variance / clinicians**2, 1])

    def added(line: Line) -> Floats:
        too_early = (line.overrides.not_before or 0) > min(session.end - 1, session.extras.latest_time)
        too_late = line.overrides.not_after is not None and line.overrides.not_after < session.start
        unseen = not workspace.takes(session, line.type)
        return np.full(4, math.nan) if too_early or too_late or unseen else load(line)

    def cost_of(mix: Mix) -> float:
        newcomers = [patient for patient, count in zip(patients, mix, strict=True) for _ in range(count)]
        return real_cost(workspace, with_newcomers(workspace, session, newcomers))

    minutes = _free_minutes(workspace, session)
    has_limits = any(patient.overrides.not_before or patient.overrides.not_after for patient in patients)
    at_midnight = session if has_limits or session.lines else session.moved(session.date, 0)
    return SessionKind(
        minutes=minutes,
        most_work=minutes * workspace.roster.most_load,
        opening_cost=hour_cost * (session.end - session.start) / 60,
        booked=sum(map(load, session.lines), np.zeros(4)),
        adds=np.array([added(patient) for patient in patients]),
        family=family_of(workspace, at_midnight),
        real_cost=cost_of,
        most_places=MOST_PATIENTS if most_places is None else most_places,
    )


def family_of(workspace: Workspace, session: DatedSession) -> Hashable:
    """Return what sessions have in common if they run alike, whoever has them, and on whatever date."""
    nobodys = replace(
        session,
        id="",
        clinician="",
        date=FIRST_DATE,
        room="",
        site="",
        does_not_see=(),
        pattern_id="",
        pattern_date=None,
        mode_is_chosen=False,
        imported=False,
    )
    return hash((nobodys, workspace.clinician(session.clinician).paces))


def numbered(kinds: Iterable[SessionKind]) -> tuple[list[SessionKind], list[int]]:
    """The different kinds, and each given one's number among them. Alike sessions are then priced once."""
    different: list[SessionKind] = []
    known: dict[tuple[object, bytes, int], int] = {}
    numbers = []
    for kind in kinds:
        key = kind.family, kind.adds.tobytes(), kind.most_places
        if key not in known:
            known[key] = len(different)
            different.append(kind)
        numbers.append(known[key])
    return different, numbers


def with_newcomers(workspace: Workspace, session: DatedSession, newcomers: Sequence[Line]) -> DatedSession:
    """The session with these lines added, the steadiest visits first.

    Limits on time are kept by ordering on the deadline.
    """
    spreads = {
        newcomer: solver_patient(workspace, newcomer, session, crowded=False).length.sd
        for newcomer in set(newcomers)
    }
    lines = [*session.lines, *sorted(newcomers, key=spreads.__getitem__)]
    if any(newcomer.overrides.not_before or newcomer.overrides.not_after for newcomer in newcomers):
        lines.sort(
            key=lambda line: (
                line.time or line.overrides.not_after or math.inf,
                line.overrides.not_before or 0,
            )
        )
    return balanced(workspace, replace(session, lines=tuple(lines)))


def real_cost(workspace: Workspace, session: DatedSession) -> float:
    """The cost of the session's best plan: NaN if that needs simulation, and infinity if there is none."""
    if not session.lines:
        return 0.0
    try:
        problem = solver_session(workspace, session)
        with aside():
            return math.nan if problem.conditions.need_simulation else quick_cost(*solve(problem))
    except InputError:
        return math.inf


def _free_minutes(workspace: Workspace, session: DatedSession) -> float:
    """The session's minutes, less its late start, breaks, held slots and walk-ins."""
    extras, length = session.extras, session.end - session.start
    paused = extras.starts_late_by + sum(
        min(pause.minutes, session.end - pause.start) for pause in session.breaks
    )
    others = [(len(session.held) * extras.held_use, extras.held_type)]
    others += [
        (stream.per_hour * length / 60, stream.type) for stream in (extras.walk_ins, extras.emergencies)
    ]
    others.append((extras.overbooked.a_session, extras.overbooked.type))
    taken = sum(count * (workspace.visit_type(kind).mean + extras.turnaround) for count, kind in others)
    return length - paused - taken / extras.clinicians
