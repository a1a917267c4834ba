"""Changing how sessions give out their times. No patient who has a time is moved by it."""

from collections.abc import Iterable
from dataclasses import replace

from core.clock import today
from core.errors import InputError
from core.progress import aside, checkpoint
from core.session import memo
from core.steps.shape.slot_rules import TemplateFitter
from core.steps.shape.templates import when_full
from core.workspace.edits.session_list import keep_times, with_places_of
from core.workspace.free_time import with_free_places
from core.workspace.lines import Booking, Line, by_time, id_of
from core.workspace.modes import as_floating, as_open_book, as_template
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.solver_inputs import solver_session
from core.workspace.workspace import Workspace


def with_mode(workspace: Workspace, session: DatedSession, mode: Mode) -> DatedSession:
    """Return the session in this mode. Where it needs times that were floating, it keeps the planned ones."""
    if mode is session.mode:
        return session
    status = session.status  # a session that is not open has set all of its places aside
    session = with_free_places(workspace, replace(session, status=Status.OPEN))
    if mode is Mode.FLOATING:
        lines = (_floated(workspace, session, line) for line in session.lines)
        changed = replace(as_floating(session), lines=tuple(lines))
    elif mode is Mode.TEMPLATE:
        changed = _with_a_template(workspace, session)
    else:
        changed = as_open_book(_with_its_patients_timed(workspace, session))
    return with_free_places(workspace, replace(changed, status=status))


def with_chosen_mode(workspace: Workspace, session: DatedSession, mode: Mode) -> DatedSession:
    """Return the session in the mode that the user has chosen, which no import will then change."""
    return replace(with_mode(workspace, session, mode), mode_is_chosen=True)


def with_one_mode(workspace: Workspace, mode: Mode) -> Workspace:
    """Return the workspace with this mode chosen for its pattern, and for every session from today on."""

    def changed(session: DatedSession) -> DatedSession:
        checkpoint()
        try:
            return with_chosen_mode(workspace, session, mode)
        except InputError as error:
            raise InputError(f"{session.label}: {error}") from error

    diary = workspace.diary
    pattern = (replace(series, session=changed(series.session)) for series in diary.pattern)
    sessions = (changed(session) if session.date >= today() else session for session in diary.sessions)
    return replace(workspace, diary=replace(diary, pattern=tuple(pattern), sessions=tuple(sessions)))


def _with_a_template(workspace: Workspace, session: DatedSession) -> DatedSession:
    """Return the session with its pattern's template, if that still suits it, or else with its own times."""
    pattern = workspace.diary.pattern_of(session)
    if pattern and pattern.session.mode is Mode.TEMPLATE and session.mode_is_chosen:
        usual, has_times = pattern.session, len(session.timed_bookings) == len(session.bookings)
        if has_times and (usual.hours, usual.full_mix) == (session.hours, session.full_mix):
            return with_places_of(session, usual)
    timed = _with_planned_times(workspace, session)
    return as_template(timed if timed is session else with_whole_slots(workspace, session, timed))


def with_whole_slots(workspace: Workspace, given: DatedSession, planned: DatedSession) -> DatedSession:
    """Return the `planned` times of the `given` session, moved as needed to make slots that can be entered.

    Patients who had a time keep it. If nothing needs to move, or nothing can, it returns `planned` itself.
    """
    staying = {booking.id for booking in given.timed_bookings if not booking.is_fixed}

    def with_pins(lines: Iterable[Line], pinned: bool) -> tuple[Line, ...]:
        return tuple(replace(line, pinned=pinned) if id_of(line) in staying else line for line in lines)

    wanted = replace(planned, lines=with_pins(by_time(planned.timed_lines), True), reorder=False)
    try:
        with aside():
            fitted = TemplateFitter(workspace, given).fitted(wanted, when_full(workspace, wanted).overtime)
    except InputError:  # a pin or a patient is in the way, which is the user's own doing
        return planned
    return planned if fitted is wanted else replace(planned, lines=with_pins(fitted.lines, False))


def _floated(workspace: Workspace, session: DatedSession, line: Line) -> Line:
    """A class keeps its time, and so does a pin of the user's. An export pins every slot that it lists."""
    is_own_pin = line.pinned and not session.imported
    return line if isinstance(line, Booking) or is_own_pin or workspace.is_class(line) else line.untimed()


def _with_planned_times(workspace: Workspace, session: DatedSession) -> DatedSession:
    if session.has_every_time:
        return session
    with aside():
        return keep_times(session, memo.planned(solver_session(workspace, session), session.reorder))


def _with_its_patients_timed(workspace: Workspace, session: DatedSession) -> DatedSession:
    """Return the session with a time for each patient and class, ready for its places to be laid out."""
    needs_a_plan = any(
        line.time is None and (isinstance(line, Booking) or workspace.is_class(line))
        for line in session.lines
    )
    return _with_planned_times(workspace, session) if needs_a_plan else session
