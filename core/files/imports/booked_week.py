"""An exported week, read back into the roster."""

import math
from dataclasses import replace

from core.errors import InputError
from core.files.imports.day_list import DayList
from core.people import Clinician
from core.workspace.edits import adopt_types
from core.workspace.roster_edits import empty_session, replace_sessions
from core.workspace.sessions import ClinicSession
from core.workspace.workspace import Workspace


def is_booked_week(listed: DayList) -> bool:
    """Whether every row has a date and a time, as an export has."""
    return all(
        date and each.time is not None
        for each, (date, _) in zip(listed.bookings, listed.sessions, strict=True)
    )


def with_booked_week(workspace: Workspace, listed: DayList) -> Workspace:
    """Read an exported week back. Appointments go to the session at their time, or to a new one."""
    dates = sorted({date for date, _ in listed.sessions if date})
    if dates[0].isocalendar()[:2] != dates[-1].isocalendar()[:2]:
        raise InputError(
            f"The list runs from {dates[0]} to {dates[-1]}, but a roster is one week, Monday to Sunday."
        )
    workspace, bookings = adopt_types(workspace, listed.bookings)
    clinicians = {each.name.casefold(): each for each in workspace.clinicians}
    homes = list(workspace.sessions)
    filled: dict[str, ClinicSession] = {}
    for booking, (date, name) in sorted(
        zip(bookings, listed.sessions, strict=True), key=lambda row: row[0].time or 0
    ):
        assert date and booking.time is not None
        name = name or workspace.clinicians[0].name
        clinician, time = clinicians.setdefault(name.casefold(), Clinician(name)).name, booking.time
        begun = [
            each
            for each in homes
            if (each.clinician, each.day) == (clinician, date.weekday()) and each.start <= time
        ]
        home = max(begun, key=lambda each: each.start, default=None)
        if home is None or time > filled.get(home.id, home).end + 60:
            homes.append(home := empty_session(workspace, clinician, date.weekday(), time, time + 1))
        session = filled.get(home.id, replace(home, bookings=()))
        end = (
            home.end
            if home in workspace.sessions
            else 30 * math.ceil((time + workspace.patient(booking).length.mean) / 30)
        )
        filled[home.id] = replace(session, end=max(end, session.end), bookings=(*session.bookings, booking))
    workspace = replace(
        workspace, clinicians=tuple(clinicians.values()), roster=replace(workspace.roster, week=dates[0])
    )
    return replace_sessions(workspace, filled.values(), list(filled.values()))
