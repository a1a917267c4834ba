"""The workspace's sessions as day sheets, ready to hand to an exporter. What is not yet solved is solved."""

from collections.abc import Sequence
from dataclasses import replace

from core.clock import Dates
from core.errors import InputError, check_limit
from core.progress import aside, checkpoint
from core.session import memo
from core.session.schedule import Schedule
from core.workspace.appointments import Appointment, DaySheet
from core.workspace.sessions import DatedSession, in_time_order
from core.workspace.solver_inputs import solver_patient, solver_session
from core.workspace.workspace import Workspace

LONGEST_EXPORT = 732  # days


def sessions_to_export(workspace: Workspace, dates: Dates) -> list[DatedSession]:
    check_limit("An export", len(dates), LONGEST_EXPORT, "days", "Choose a shorter range.")
    return workspace.diary.between(dates)


def left_out(workspace: Workspace, dates: Dates) -> str:
    """A warning, if patients who were booked on these dates have lost their session."""
    lost = sum(lost.date is not None and lost.date in dates for lost in workspace.diary.needing_a_time)
    return f"Left out, because they need a new time: {lost} of the patients." if lost else ""


def day_sheet(workspace: Workspace, session: DatedSession, schedule: Schedule) -> DaySheet:
    patients = solver_session(workspace, session).patients
    patients = tuple(  # the solver takes a class as one visit
        replace(solver_patient(workspace, line, session), name=patient.name)
        if workspace.is_class(line)
        else patient
        for line, patient in zip(session.lines, patients, strict=True)
    )
    slots = [
        0.0 if line.overrides.minutes and not line.slot else workspace.slot_of(line) for line in session.lines
    ]
    appointments = (
        Appointment.of(
            session.lines[index],
            patients[index],
            session.start + time,
            None if workspace.history.mismatch else wait,
            slots[index],
            workspace.early(session.lines[index]),
        )
        for index, time, wait in zip(schedule.order, schedule.times, schedule.waits, strict=True)
    )
    return DaySheet(tuple(appointments), session)


def day_sheets(
    workspace: Workspace, sessions: Sequence[DatedSession], may_be_none: bool = False
) -> list[DaySheet]:
    """Sheets for those of the sessions that have patients, by date and time."""
    booked = in_time_order(session for session in sessions if session.lines)
    if not booked and not may_be_none:
        raise InputError("There are no places or bookings on these dates, so there is nothing to export.")
    sheets: list[DaySheet] = []
    for session in booked:
        checkpoint(len(sheets) / len(booked))
        try:
            with aside():
                schedule = memo.planned(solver_session(workspace, session), session.reorder)
        except InputError as error:
            raise InputError(f"{session.label}: {error}") from error
        sheets.append(day_sheet(workspace, session, schedule))
    return sheets
