"""Looking up patients who are booked already, or who need a new time."""

import datetime
from collections.abc import Callable
from functools import partial

from core.clock import clock_text, today
from core.errors import InputError
from core.progress import checkpoint
from core.steps.shape import Entry, entries_of
from core.workspace.identity import is_same_person
from core.workspace.lines import Line
from core.workspace.workspace import Workspace

_MOST_FOUND = 200


def search(workspace: Workspace, wanted: Callable[[Line], bool], since: datetime.date) -> list[Entry]:
    """Those who need a new time, and then the bookings from this date on."""
    diary = workspace.diary
    found = [Entry(each.line, each.date, each.clinician, each.line.time) for each in diary.needing_a_time]
    found = [each for each in found if each.line.is_booking and wanted(each.line)]
    dates = {each.date for each in diary.sessions if each.date >= since and any(map(wanted, each.bookings))}
    for session in (each for date in sorted(dates) for each in diary.on(date)):
        checkpoint()
        if any(map(wanted, session.bookings)) and len(found) < _MOST_FOUND:
            found += [each for each in entries_of(workspace, session, False) if wanted(each.line)]
    return found


def the_one_booking(
    workspace: Workspace, who: Line, date: datetime.date | None, time: float | None = None
) -> Entry:
    """On this date, or else from today on. None, or several, is an error."""
    found = [
        each
        for each in search(workspace, partial(is_same_person, who), date or today())
        if date in (None, each.date) and time in (None, each.time)
    ]
    name = who.name or who.patient_id
    if not found:
        raise InputError(f"{name} has no appointment {f'on {date}' if date else 'from today on'}.")
    if found[1:]:
        listed = ", ".join(f"{each.date} {clock_text(each.time or 0)}" for each in found[:6])
        raise InputError(
            f"{name} has {len(found)} appointments: {listed}. Say which, by its date, time or patient ID."
        )
    return found[0]
