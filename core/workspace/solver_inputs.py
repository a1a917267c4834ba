"""Translating the book's sessions, places and bookings into the solver's sessions and patients."""

import datetime
from collections.abc import Iterator
from dataclasses import fields, replace

from core.clinic import (
    Break,
    Conditions,
    ConditionsWithHabits,
    Costs,
    ExtraPatients,
    Patient,
    Session,
    WalkIns,
)
from core.clock import today
from core.doubt import TypeDoubt
from core.durations import SHORTEST_VISIT, Duration
from core.errors import InputError, NothingToAnswer
from core.habits import NO_HABITS
from core.history.factors import NO_RECORD, OwnFigures, expected_patient
from core.people import TYPICAL_SPREAD, VisitType
from core.session import as_run
from core.session.as_run import SessionAsRun
from core.session.rules import Rule, RuleKind
from core.workspace.lines import Booking, Line, Place
from core.workspace.sessions import DatedSession, Status
from core.workspace.teams import list_worked_from, members_at_work, paces_of
from core.workspace.waiting import Since
from core.workspace.workspace import Workspace

_NO_TYPE = VisitType("None", 10, 10 * TYPICAL_SPREAD)  # gives its shape to a patient who has only minutes


def own_figures(workspace: Workspace, line: Line) -> OwnFigures | None:
    """Return what the records say of this patient, less what is switched off or overridden in the list."""
    if isinstance(line, Place):
        return None
    known = workspace.history.own_figures(line.patient_id)
    if line.overrides.minutes is not None:
        known = replace(known, length=1.0, spread=1.0)
    if line.overrides.no_show is not None:
        known = replace(known, no_show=1.0)
    return known if known.differs else None


def solver_patient(
    workspace: Workspace,
    line: Line,
    session: DatedSession | None = None,
    crowded: bool = True,
    position: int | None = None,
) -> Patient:
    """Return the length and no-show rate to plan this line with.

    `crowded` allows for the session's present size. `position` is the line's in the list, where that is
    settled.
    """
    kind = workspace.visit_type(line.type) if line.type else _NO_TYPE
    pace = 1.0
    if session:
        first, *others = members_at_work(workspace, session)
        # The simulator applies the paces of a team whose members are named.
        clinician_pace = 1.0 if any(others) else workspace.clinician(first).pace(line.type)
        pace = workspace.history.session_pace(clinician_pace, len(session.lines) if crowded else None)
    if session and position is not None:
        pace *= workspace.history.place_pace(position, len(session.lines))
    no_show = None
    if session and workspace.history.no_shows_by_lead and (booked_on := _date_of_booking(line)):
        no_show = workspace.history.no_show_rate(kind, (session.date - booked_on).days)
    elif isinstance(line, Place) and (given_up := workspace.history.late_cancellations):
        no_show = round(1 - (1 - kind.no_show) * (1 - given_up), 4)
    usual = expected_patient(kind, own_figures(workspace, line) or NO_RECORD, pace, no_show)
    length = usual.length if line.overrides.minutes is None else kind.lasting(line.overrides.minutes)
    if line.overrides.sd is not None:
        shape = "gamma" if kind.shape == "gamma" else "lognormal"
        length = Duration(line.overrides.minutes or length.mean, line.overrides.sd, shape)
    if line.overrides.no_show is not None:
        usual = expected_patient(kind, NO_RECORD, pace, line.overrides.no_show)
    return usual if length is usual.length else replace(usual, length=length)


def _date_of_booking(line: Line) -> datetime.date | None:
    """Return when this patient was booked, if that is known.

    One who has no time yet is being booked today.
    """
    if not isinstance(line, Booking):
        return None
    if line.wait and (line.wait.booked_on or line.wait.since is Since.BOOKING):
        return line.wait.booked_on or line.wait.date
    return today() if line.time is None and not line.wait else None


def current_rule(workspace: Workspace, session: DatedSession) -> Rule:
    """Return how the clinic would book this session without Slotwise."""

    if session.current.kind != RuleKind.AS_BOOKED:
        return session.current.rule(map(workspace.slot_of, session.lines))
    times, following = [], session.start
    for line in session.lines:  # whoever has no time follows the one before
        for pause in session.breaks:
            if pause.start <= following < pause.start + pause.minutes:
                following = pause.start + pause.minutes
        record = line.system.where if isinstance(line, Booking) else None
        time = following if line.time is None else line.time
        if record and (record.date, record.clinician) == (session.date, session.clinician):
            time = record.time
        times.append(max(time - session.start, 0))
        following = time + workspace.slot_of(line)
    return session.current.rule(times)


def solver_session(workspace: Workspace, session: DatedSession) -> Session:
    """Return the session as the solver takes it. Every stored time becomes a pin."""

    def offset(clock: float | None) -> float | None:
        return None if clock is None else round(clock - session.start, 9)

    if session.status is Status.CANCELLED:
        raise NothingToAnswer(
            "This session is cancelled. To open it again, change its status in the Roster tab."
        )
    if session.status is Status.NEEDS_COVER and not session.lines:
        raise NothingToAnswer("This session needs cover. Find that with “Cover with…”, in the Roster tab.")
    if session.is_assisting and not session.lines:
        if team := list_worked_from(workspace, session):
            raise NothingToAnswer(
                f"{session.clinician} sees patients from the list of {team.clinician} then. "
                "Open that session to see its plan."
            )
        raise NothingToAnswer(
            f"{session.clinician} assists a colleague then. Open that session to see its plan."
        )
    if not session.lines:
        raise InputError("This session has no places. Enter a number under Places, or open or paste a list.")
    patients = []
    for position, (line, name) in enumerate(zip(session.lines, session.names, strict=True)):
        patients.append(
            replace(
                solver_patient(workspace, line, session, position=None if session.reorder else position),
                name=name,
                time=offset(line.time),
                not_before=offset(line.overrides.not_before),
                not_after=offset(line.overrides.not_after),
            )
        )
    conditions = solver_conditions(workspace, session)
    length, patients = session.end - session.start, _seen_together(workspace, session, patients)
    problem = Session(tuple(patients), length, session.slot, workspace.costs, conditions, session.wait_limit)
    return (
        problem
        if workspace.own_priorities and not workspace.history.mismatch
        else _as_run(workspace, session, problem)
    )


def solver_conditions(workspace: Workspace, session: DatedSession) -> Conditions:
    """Return all that the solver is told of a session besides its own patients."""
    extras = session.extras
    same_day = workspace.visit_type(extras.held_type).length
    conditions = replace(
        extras.conditions(session.start, session.end, session.slot),
        breaks=tuple(Break(pause.start - session.start, pause.minutes) for pause in session.breaks),
        held=tuple(
            Patient(same_day, 1 - extras.held_use, "Held slot", round(clock - session.start, 9))
            for clock in session.held
        ),
        walk_ins=tuple(_beyond_the_places(workspace, session)),
        clinicians=len(members_at_work(workspace, session)),
    )
    has_work_ups = any(kind.work_up and kind.name in session.mix for kind in workspace.visit_types)
    habits = extras.habits(paces_of(workspace, session), has_work_ups)
    if habits == NO_HABITS:
        return conditions
    plain = {each.name: getattr(conditions, each.name) for each in fields(conditions)}
    return ConditionsWithHabits(**plain, habits=habits)


def _beyond_the_places(workspace: Workspace, session: DatedSession) -> Iterator[WalkIns]:
    """Yield the session's walk-ins and emergencies, and those still to be booked on top of others."""
    extras = session.extras
    for stream in (extras.walk_ins, extras.emergencies):
        kind = workspace.visit_type(stream.type)
        if stream.per_hour and (stream.priority or stream.defer is None):
            yield WalkIns(stream.per_hour, kind.length, stream.priority)
        elif stream.per_hour:
            yield ExtraPatients(
                stream.per_hour,
                kind.length,
                defer=stream.defer or 0,
                stops=stream.stops,
                work_up=kind.work_up,
            )
    if to_come := session.still_to_be_overbooked:
        kind, per_hour = (
            workspace.visit_type(extras.overbooked.type),
            60 * to_come / (session.end - session.start),
        )
        yield ExtraPatients(
            min(per_hour, 30), kind.length, are_overbooked=True, no_show=kind.no_show, work_up=kind.work_up
        )


def _doubt_in(workspace: Workspace, session: DatedSession, line: Line) -> TypeDoubt:
    """Return the doubt in this line's figures.

    A clinician's own pace is less sure than the type's average.
    """
    if not line.type or line.overrides.minutes is not None:
        return TypeDoubt()
    doubt = workspace.visit_type(line.type).doubt
    paces = workspace.clinician(session.clinician).paces if session.extras.clinicians == 1 else ()
    own = [pace.doubt for pace in paces if pace.type == line.type and workspace.history.use_clinician_pace]
    return replace(doubt, mean=own[0]) if own and own[0] > doubt.mean else doubt


def _as_run(workspace: Workspace, session: DatedSession, problem: Session) -> SessionAsRun:
    """Return the problem of leaving nothing worse, in which the clinician is paid to the end."""
    rule, options = current_rule(workspace, session), workspace.template
    times = rule.slots if rule.kind == RuleKind.AS_BOOKED else rule.times(problem)
    places = tuple(
        as_run.VisitAsRun(
            line.type,
            time,
            rule.every if rule.kind == RuleKind.INTERVAL else workspace.slot_of(line),
            workspace.allowed_slots(line) if options.allowed_only else (),
            _doubt_in(workspace, session, line),
        )
        for line, time in zip(session.lines, times, strict=True)
    )
    return SessionAsRun(
        problem.patients,
        problem.length,
        problem.slot,
        Costs(),
        replace(problem.conditions, stays_to_end=True),
        problem.wait_limit,
        places=places,
        step=options.step or max(session.slot, 1 if session.slot else 5),
        overlap=options.overlap,
        spread=options.spread,
        doubt=workspace.history.doubt,
        is_at_odds=bool(workspace.history.mismatch),
    )


def _seen_together(workspace: Workspace, session: DatedSession, patients: list[Patient]) -> list[Patient]:
    """Return the patients with each class as one visit: its last seat takes all the time, and always does."""
    classes: dict[tuple[str, float], list[int]] = {}
    for position, line in enumerate(session.lines):
        if line.time is not None and workspace.is_class(line):
            classes.setdefault((line.type, line.time), []).append(position)
    patients = list(patients)
    for *others, last in classes.values():
        for position in others:
            patients[position] = replace(patients[position], length=Duration(SHORTEST_VISIT), no_show=1.0)
        if others:
            patients[last] = replace(patients[last], no_show=0.0)
    return patients
