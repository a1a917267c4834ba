"""An exported week, read back into the roster."""

import math
from dataclasses import replace

from core.files.imports.day_list import DayList
from core.people import Clinician
from core.workspace.edits import adopt_types
from core.workspace.roster_edits import empty_session
from core.workspace.sessions import ClinicSession, in_time_order
from core.workspace.workspace import Workspace


def is_booked_week(listed: DayList) -> bool:
    """Whether every row has a date and a time, as an export has."""
    return all(
        date and each.time is not None
        for each, (date, _) in zip(listed.bookings, listed.sessions, strict=True)
    )


def with_booked_week(workspace: Workspace, listed: DayList) -> Workspace:
    """Appointments go to the session at their date and time, in place of its list, or to a new one."""
    workspace, bookings = adopt_types(workspace, listed.bookings)
    clinicians = {each.name.casefold(): each for each in workspace.clinicians}
    filled: dict[str, ClinicSession] = {}
    made = set()
    for booking, (date, name) in sorted(
        zip(bookings, listed.sessions, strict=True), key=lambda row: row[0].time or 0
    ):
        assert date and booking.time is not None
        name = name or workspace.clinicians[0].name
        clinician, time = clinicians.setdefault(name.casefold(), Clinician(name)).name, booking.time
        homes = [*filled.values(), *(replace(each, bookings=()) for each in workspace.diary.on(date))]
        begun = [
            each for each in homes if (each.clinician, each.date) == (clinician, date) and each.start <= time
        ]
        home = max(begun, key=lambda each: each.start, default=None)
        if home is None or time > home.end + 60:
            home = empty_session(workspace, clinician, date, time, time + 1)
            made.add(home.id)
        if home.id in made:
            home = replace(
                home, end=max(home.end, 30 * math.ceil((time + workspace.patient(booking).length.mean) / 30))
            )
        filled[home.id] = replace(home, bookings=(*home.bookings, booking))
    workspace = replace(
        workspace, clinicians=tuple(clinicians.values()), diary=workspace.diary.with_sessions(filled.values())
    )
    return workspace.showing(in_time_order(filled.values())[0])
